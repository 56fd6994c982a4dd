/* Warns of initial states that are not what they seem: those that are zero throughout the mesh, and
 * plane ones that its sides spoil.
 *
 * A plane front stays plane only if it meets the condition of each side that it runs along.
 * Periodic sides always suit it. Rigid ones suit a fluid that moves along them, and free ones a
 * solid whose wave puts no traction on them. Any other side diffracts it. */
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/facet.h"
#include "mesh/geometry.h"
#include "model/review.h"

/* The cosine or sine of an angle, or the share of an amplitude, that counts as none. */
#define SLIGHT 0.01
/* An absorbing face reflects under 3 % of a wave that meets it with a greater cosine. */
#define HEAD_ON 0.94

/* In widths, the least distance from the state's peak to the points between two corners, or to a
 * face. It is measured along the state's direction, if that has one. */
static double widths_to(const bw_initial *initial, const bw_facet *facet, const double shift[3]) {
    double least = INFINITY, most = -INFINITY, min[3], max[3], gap[3];
    if (initial->wavelength)
        return 0;
    if (bw_length(initial->direction) == 0) {
        bw_facet_bounds(facet, min, max);
        for (int i = 0; i < 3; i++) {
            const double peak = initial->position[i] + shift[i];
            gap[i] = fmax(0, fmax(min[i] - peak, peak - max[i]));
        }
        return bw_length(gap) / initial->width;
    }
    for (int k = 0; k < facet->count; k++) {
        double offset[3];
        bw_subtract(facet->corner[k], initial->position, offset);
        bw_add_scaled(offset, -1, shift);
        least = fmin(least, bw_dot(offset, initial->direction));
        most = fmax(most, bw_dot(offset, initial->direction));
    }
    return fmax(0, fmax(least, -most)) / initial->width;
}

/* The stress of a wave that varies along its direction alone, times a normal. The last entry is the
 * pore pressure's negative. */
static void traction_of(const bw_medium *medium, const bw_initial *initial, const double normal[3],
                        double traction[4]) {
    double strain[BW_VOIGT] = {0}, stress[BW_STRAINS] = {0};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            strain[bw_voigt(i, j)] += initial->velocity[i] * initial->direction[j];
    for (int k = 0; k < BW_STRAINS; k++)
        for (int l = 0; l < BW_VOIGT; l++)
            stress[k] += creal(medium->stiffness[k][l]) * strain[l];
    for (int i = 0; i < 3; i++) {
        traction[i] = 0;
        for (int j = 0; j < 3; j++)
            traction[i] += stress[bw_voigt(i, j)] * normal[j];
    }
    traction[3] = stress[BW_FLUID_STRAIN];
}

/* For a face that the front runs along. */
static bool suits(const bw_model *model, const bw_initial *initial, bw_index cell,
                  bw_boundary boundary, const double normal[3]) {
    const double speed = bw_length(initial->velocity);
    const bool squeezes = initial->pressure != 0 ||
                          fabs(bw_dot(initial->velocity, initial->direction)) > SLIGHT * speed;
    /* No S wave enters a fluid head on. */
    if (bw_kind_of(model, cell) == BW_ACOUSTIC)
        return boundary == BW_RIGID || !squeezes;
    if (boundary != BW_FREE || initial->pressure != 0)
        return false;
    const bw_material material = bw_variant_material(model, model->variant[cell]);
    const bw_medium medium =
        bw_medium_with(&material, model->input->motion, 1, &(bw_factors){1, 1, 1, {0}});
    double on_face[4], on_front[4];
    traction_of(&medium, initial, normal, on_face);
    traction_of(&medium, initial, initial->direction, on_front);
    return hypot(bw_length(on_face), on_face[3]) <= SLIGHT * bw_length(on_front);
}

/* Whether the case also starts the wave's reflection from a face, as for a standing wave. */
static bool has_mirror_image(const bw_case *input, const bw_initial *initial,
                             const double normal[3]) {
    double mirrored[3] = {0};
    bw_add_scaled(mirrored, 1, initial->direction);
    bw_add_scaled(mirrored, -2 * bw_dot(initial->direction, normal), normal);
    for (int k = 0; k < input->initial_count; k++)
        if (&input->initial[k].initial != initial &&
            fabs(bw_dot(input->initial[k].initial.direction, mirrored)) > 1 - SLIGHT * SLIGHT)
            return true;
    return false;
}

/* A free or rigid face that is no side, like a hill or a cavity, scatters as the case means it to.
 */
static bool diffracts(const bw_model *model, const bw_initial *initial, bw_index cell, int face,
                      bw_aspect aspect) {
    const bw_mesh *mesh = &model->mesh;
    const bw_boundary boundary = bw_joint_at(model, cell, face)->boundary;
    const bw_face_geometry geometry = bw_measure_face(mesh, cell, face);
    double normal[3] = {0};
    bw_add_scaled(normal, 1 / bw_length(geometry.area), geometry.area);
    const double cosine = fabs(bw_dot(normal, initial->direction));
    if (boundary != BW_ABSORBING && aspect != BW_SIDEWAYS && bw_box_side_of(mesh, cell, face) < 0)
        return false;
    if (cosine < SLIGHT)
        return !suits(model, initial, cell, boundary, normal);
    if (boundary == BW_ABSORBING)
        return cosine < HEAD_ON;
    /* A front that starts on a slanting wall lacks the reflection that goes with it. */
    const bw_facet facet = bw_facet_of(mesh, cell, face);
    return 1 - cosine * cosine > SLIGHT * SLIGHT &&
           widths_to(initial, &facet, (double[3]){0}) < 3 &&
           !has_mirror_image(model->input, initial, normal);
}

/* Whether a pulse differs on the two sides that a periodic face joins. */
static bool jumps_across(const bw_mesh *mesh, const bw_initial *initial, bw_index cell, int face) {
    const bw_facet facet = bw_facet_of(mesh, cell, face);
    double shift[3];
    bw_face_shift(mesh, cell, face, shift);
    const double here = widths_to(initial, &facet, (double[3]){0});
    const double there = widths_to(initial, &facet, shift);
    return fabs(exp(-here * here / 2) - exp(-there * there / 2)) > BW_MISFIT_THAT_MATTERS;
}

/* Each is 1 if it is found on any rank. */
typedef struct {
    double diffracting[BW_MAX_FACES + 1][BW_BOUNDARIES]; /* by side of the box, and then off it */
    double jumping;
} findings;

static void survey_face(const bw_model *model, const bw_horizon *horizon, const bw_initial *initial,
                        bw_index cell, int face, bw_aspect aspect, findings *found) {
    const bw_mesh *mesh = &model->mesh;
    if (aspect == BW_INNER) {
        if (initial->width && bw_is_periodic(model->input) && bw_box_side_of(mesh, cell, face) >= 0)
            found->jumping = found->jumping > 0 || jumps_across(mesh, initial, cell, face);
        return;
    }
    if (bw_length(initial->direction) == 0)
        return;
    const bw_facet facet = bw_facet_of(mesh, cell, face);
    const double way = fmax(0, widths_to(initial, &facet, (double[3]){0}) - 3) * initial->width;
    if (way / horizon->speed + bw_least_time(model, horizon, cell, &horizon->receivers) >
            horizon->duration ||
        !diffracts(model, initial, cell, face, aspect))
        return;
    const int side = bw_box_side_of(mesh, cell, face);
    const bw_boundary boundary = bw_joint_at(model, cell, face)->boundary;
    const bool layered = boundary == BW_ABSORBING && side >= 0 && model->layers[side].rule;
    found->diffracting[side < 0 ? BW_MAX_FACES : side][layered ? BW_PML : boundary] = 1;
}

static void review_front(const bw_model *model, const bw_case_initial *entry,
                         const uint8_t *aspects) {
    const bw_mesh *mesh = &model->mesh;
    const bw_horizon horizon = bw_horizon_of(model);
    findings found = {.jumping = 0};
    bw_phrase sides = {""};
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            survey_face(model, &horizon, &entry->initial, c, f, aspects[bw_side_index(mesh, c, f)],
                        &found);
    bw_max(model->team, (double *)&found, sizeof found / sizeof(double));
    for (int side = 0; side <= BW_MAX_FACES; side++)
        for (int kind = 0; kind < BW_BOUNDARIES; kind++)
            if (found.diffracting[side][kind] > 0)
                bw_append(&sides, "%s%s (%s)", *sides.text ? ", " : "",
                          side < BW_MAX_FACES ? bw_box_side_name(side) : "faces off the box",
                          bw_boundary_name((bw_boundary)kind));
    if (*sides.text)
        bw_warn(
            model->team->context,
            "%s: this plane front runs along or across sides that do not suit it, which "
            "diffract it, so it will not stay plane: %s. Make those that it runs along periodic, "
            "or move them too far from the receivers to be heard within the record",
            bw_node_place(entry->node).text, sides.text);
    if (found.jumping > 0)
        bw_warn(model->team->context,
                "%s: this pulse differs on opposite periodic sides, so it jumps there; keep it "
                "clear of them, or let it run along them",
                bw_node_place(entry->node).text);
}

/* In widths, how near the state's peak comes to the cells that it is put in. */
static double nearest_approach(const bw_model *model, const bw_case_initial *entry) {
    const bw_mesh *mesh = &model->mesh;
    const bw_initial *initial = &entry->initial;
    double least = INFINITY;
    for (bw_index c = 0; c < mesh->cell_count && least > 0; c++) {
        double min[3], max[3];
        bw_facet diagonal = {.count = 2}; /* of the cell's bounds, most along the direction */
        if (!bw_initial_applies(model, entry, model->material[c]))
            continue;
        bw_cell_bounds(mesh, c, min, max);
        for (int i = 0; i < 3; i++) {
            diagonal.corner[0][i] = initial->direction[i] < 0 ? max[i] : min[i];
            diagonal.corner[1][i] = initial->direction[i] < 0 ? min[i] : max[i];
        }
        least = fmin(least, widths_to(initial, &diagonal, (double[3]){0}));
    }
    return -bw_max_of(model->team, -least);
}

bw_status bw_review_initial_states(const bw_model *model) {
    const bw_case *input = model->input;
    bw_context *context = model->team->context;
    uint8_t *aspects = NULL;
    for (const bw_case_initial *entry = input->initial;
         entry < input->initial + input->initial_count; entry++) {
        const bw_initial *initial = &entry->initial;
        if (bw_length(initial->velocity) == 0 && initial->pressure == 0) {
            bw_warn(context, "%s: this state has no strength", bw_node_place(entry->node).text);
        } else if (nearest_approach(model, entry) > 3) {
            bw_warn(context,
                    "%s: this pulse lies more than 3 widths outside the %s, so next to nothing of "
                    "it starts; move its 'position'",
                    bw_node_place(entry->node).text,
                    entry->material == BW_ANY_MATERIAL ? "mesh" : "cells of its 'material'");
        } else if (bw_length(initial->direction) > 0 || bw_is_periodic(input)) {
            if (!aspects)
                BW_TRY(bw_find_aspects(model, &aspects));
            review_front(model, entry, aspects);
        }
    }
    bw_free(context, aspects);
    return BW_OK;
}
