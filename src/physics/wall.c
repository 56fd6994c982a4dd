#include "physics/wall.h"

#include "base/vector3.h"

#include <string.h>

/* A corner of the bounding box has several normals. Elsewhere faces that meet at a small angle
 * stand for a smooth surface, and nothing is claimed of a sharp edge, where the fields may be
 * singular. */
static int normals_of(const bw_wall *w, double normals[3][3]) {
    const double length = bw_length(w->normal);
    int count = 0;
    memset(normals, 0, 3 * sizeof *normals);
    if (w->off_the_box == 0) {
        for (int i = 0; i < 3; i++)
            if (fabs(w->normal[i]) > 0.5)
                normals[count++][i] = 1;
    } else if (length > 0.98 * w->faces) {
        bw_add_scaled(normals[count++], 1 / length, w->normal);
    }
    return count;
}

double bw_norm_of_terms(const bw_combination *c, int first, int end) {
    double sum = 0;
    for (int k = first; k < end; k++)
        sum += c->of[k] * c->of[k];
    return sqrt(sum);
}

bw_combination bw_remainder_of(const bw_null_space *space, bw_combination c) {
    for (const bw_combination *b = space->basis; b < space->basis + space->count; b++) {
        double share = 0;
        for (int k = 0; k < BW_POINT_TERMS; k++)
            share += b->of[k] * c.of[k];
        for (int k = 0; k < BW_POINT_TERMS; k++)
            c.of[k] -= share * b->of[k];
    }
    return c;
}

static void add_vanishing(bw_null_space *space, bw_combination c) {
    bw_combination rest = bw_remainder_of(space, c);
    const double size = bw_norm_of_terms(&rest, 0, BW_POINT_TERMS);
    if (!(size > 1e-6 * bw_norm_of_terms(&c, 0, BW_POINT_TERMS)))
        return;
    for (int k = 0; k < BW_POINT_TERMS; k++)
        rest.of[k] /= size;
    space->basis[space->count++] = rest;
}

/* The motion and the strain have different units, so each is judged apart. */
bool bw_vanishes(const bw_null_space *space, bw_combination c) {
    const bw_combination rest = bw_remainder_of(space, c);
    return bw_norm_of_terms(&rest, 0, BW_FIRST_STRAIN) <=
               BW_NEGLIGIBLE_SHARE * bw_norm_of_terms(&c, 0, BW_FIRST_STRAIN) &&
           bw_norm_of_terms(&rest, BW_FIRST_STRAIN, BW_POINT_TERMS) <=
               BW_NEGLIGIBLE_SHARE * bw_norm_of_terms(&c, BW_FIRST_STRAIN, BW_POINT_TERMS);
}

bw_combination bw_single_term(int k) {
    bw_combination c = {{0}};
    c.of[k] = 1;
    return c;
}

static bw_combination motion_along(const double direction[3]) {
    return (bw_combination){{direction[0], direction[1], direction[2]}};
}

/* The strain a . strain . b. Its shears are the doubled ones. */
static bw_combination strain_between(const double a[3], const double b[3]) {
    bw_combination c = {{0}};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            c.of[BW_FIRST_STRAIN + bw_voigt(i, j)] += (i == j ? 1 : 0.5) * a[i] * b[j];
    return c;
}

static bw_combination traction_along(const bw_medium *medium, const double normal[3], int axis) {
    bw_combination c = {{0}};
    for (int j = 0; j < 3; j++)
        for (int k = 0; k < BW_STRAINS; k++)
            c.of[BW_FIRST_STRAIN + k] += normal[j] * creal(medium->stiffness[bw_voigt(axis, j)][k]);
    return c;
}

bw_combination bw_pressure_in(const bw_medium *medium) {
    double complex row[BW_STRAINS];
    bw_combination c = {{0}};
    bw_pressure_row(medium, row);
    for (int k = 0; k < BW_STRAINS; k++)
        c.of[BW_FIRST_STRAIN + k] = creal(row[k]);
    return c;
}

static bool moves_along(bw_motion motion, int axis) {
    return motion.anti_plane ? axis == 2 : axis < motion.dimension;
}

/* The components and strains that the motion, or the medium, does not have at all. */
static void add_missing(bw_null_space *space, const bw_medium *medium) {
    const bw_motion motion = medium->motion;
    for (int i = 0; i < 3; i++)
        if (!moves_along(motion, i))
            add_vanishing(space, bw_single_term(i));
    for (int k = 0; k < BW_VOIGT; k++)
        if (!medium->solid || !(bw_loaded_strains(motion) >> k & 1))
            add_vanishing(space, bw_single_term(BW_FIRST_STRAIN + k));
    if (!medium->porous)
        add_vanishing(space, bw_single_term(BW_FIRST_STRAIN + BW_FLUID_STRAIN));
}

/* A fluid moves along the gradient of its pressure, so only across its free surface. A solid that
 * is held has no strain within the wall. */
static void add_wall(bw_null_space *space, const bw_medium *medium, int kind,
                     const double normal[3]) {
    const bw_motion motion = medium->motion;
    double tangent[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int i = 0; i < 3; i++)
        bw_add_scaled(tangent[i], -normal[i], normal);
    if (!medium->solid && kind == BW_RIGID_WALL)
        add_vanishing(space, motion_along(normal));
    for (int axis = 0; axis < 3; axis++) {
        if (!moves_along(motion, axis))
            continue;
        if (medium->solid && kind != BW_RIGID_WALL)
            add_vanishing(space, traction_along(medium, normal, axis));
        if (bw_length(tangent[axis]) < BW_NEGLIGIBLE_SHARE)
            continue;
        if (!medium->solid && kind != BW_RIGID_WALL)
            add_vanishing(space, motion_along(tangent[axis]));
        for (int j = 0; j < 3 && medium->solid && kind == BW_RIGID_WALL; j++)
            if (j < motion.dimension && bw_length(tangent[j]) >= BW_NEGLIGIBLE_SHARE)
                add_vanishing(space, strain_between(tangent[axis], tangent[j]));
    }
}

bw_null_space bw_null_space_at(const bw_medium *medium, const bw_wall walls[BW_WALL_KINDS]) {
    bw_null_space space = {0};
    add_missing(&space, medium);
    for (int kind = 0; kind < BW_WALL_KINDS; kind++) {
        double normals[3][3];
        if (walls[kind].faces == 0)
            continue;
        const int count = normals_of(&walls[kind], normals);
        for (int n = 0; n < count; n++)
            add_wall(&space, medium, kind, normals[n]);
        if (medium->porous &&
            (kind == BW_DRAINED_WALL || (kind == BW_SEALED_WALL && !medium->solid)))
            add_vanishing(&space, bw_pressure_in(medium));
        /* Two rigid walls hold the strain between them too. */
        if (medium->solid && kind == BW_RIGID_WALL)
            for (int k = 0; k < (count > 1 ? BW_FIRST_STRAIN + BW_VOIGT : BW_FIRST_STRAIN); k++)
                add_vanishing(&space, bw_single_term(k));
    }
    return space;
}

bw_combination bw_work_of(const bw_source *source, const bw_medium *medium) {
    bw_null_space missing = {0};
    bw_combination c = motion_along(source->force);
    for (int k = 0; k < BW_STRAINS; k++)
        c.of[BW_FIRST_STRAIN + k] = bw_source_moment(source, medium->solid, k);
    add_missing(&missing, medium);
    return bw_remainder_of(&missing, c);
}
