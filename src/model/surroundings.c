/* Warns of sources and receivers whose surroundings are not what the case seems to mean: those on
 * an absorbing boundary, and those in one material that may be meant for another. */
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "model/layout.h"
#include "model/review.h"

/* What is found at a site; the greatest over the ranks. A material is given by 1 + its number, and
 * is 0 if there is no other than the site's own. */
typedef struct {
    double absorbing; /* 1 if it lies on such a face */
    double touching;  /* the material of another cell that it lies on */
    double typed;     /* the material that the regions as typed give its point */
} surroundings;

typedef struct {
    const bw_model *model;
    bw_layout layout;
    surroundings *found; /* by site */
} survey;

/* The faces behind a PML absorb too, but sites in a PML have their own warning. */
static bool absorbs_at(const bw_model *model, bw_index cell, const double point[3]) {
    const bw_mesh *mesh = &model->mesh;
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces; f++) {
        double normal[3];
        if (bw_sides(mesh, cell)[f].neighbour != BW_NO_CELL ||
            bw_joint_at(model, cell, f)->boundary != BW_ABSORBING ||
            bw_distance_beyond(mesh, cell, f, point, normal) <
                -1e-3 * bw_cell_thickness(mesh, cell, f))
            continue;
        const int side = bw_box_side_of(mesh, cell, f);
        if (side < 0 || !model->layers[side].rule)
            return true;
    }
    return false;
}

static void look_around(void *user, bw_index cell, const bw_search_point *point) {
    survey *s = user;
    const bw_model *model = s->model;
    const bw_location *site = &model->location[point->number];
    surroundings *found = &s->found[point->number];
    if (bw_distance_outside(&model->mesh, cell, point->position) >
        BW_ON_A_FACE * bw_cell_size(&model->mesh, cell))
        return;
    found->absorbing = found->absorbing > 0 || absorbs_at(model, cell, point->position);
    if (model->material[cell] != site->material)
        found->touching = fmax(found->touching, 1 + model->material[cell]);
    if (site->rank != model->team->rank || site->cell != cell)
        return;
    bw_focus_layout(&s->layout, cell);
    const int typed = bw_material_of_region(&s->layout, bw_region_at(&s->layout, point->position));
    found->typed = typed == site->material ? 0 : 1 + typed;
}

/* Across an interface the motion of two solids is the same, and so is the pressure of two fluids,
 * free or in pores. The strain, on which a moment works, is not. A solid beside a fluid is where a
 * force or a geophone is meant to be. */
static bool side_matters(const bw_model *model, bw_index site, int other) {
    const bw_case *input = model->input;
    const bw_material_kind own = input->materials[model->location[site].material].recipe.kind;
    const bw_material_kind beyond = input->materials[other].recipe.kind;
    const bool slides = own == BW_ACOUSTIC && input->motion.dimension > 1;
    if (site >= input->source_count) {
        const bool *traced = input->record.traced;
        return (traced[BW_PRESSURE] && (own == BW_ELASTIC || beyond == BW_ELASTIC)) ||
               ((traced[BW_VELOCITY] || traced[BW_DISPLACEMENT]) && slides);
    }
    const bw_source *source = &input->sources[site].source;
    const bool has_moment = bw_length(source->moment) + bw_length(source->moment + 3) > 0;
    return has_moment || (slides && bw_length(source->force) > 0);
}

/* A case that never says "absorbing" may have forgotten its free surface. */
static bool absorbs_unasked(const bw_case *input) {
    bool unasked = input->default_boundary.node->defaulted;
    for (int k = 0; k < input->boundary_count; k++)
        unasked &= input->boundaries[k].joint.boundary != BW_ABSORBING;
    return unasked;
}

typedef enum { ABSORBED, ON_AN_INTERFACE, MISPLACED, FAULTS } fault;

static bool has_fault(const bw_model *model, bw_index site, const surroundings *found, fault f) {
    const bw_case *input = model->input;
    if (f == ABSORBED) /* which is exact in 1D */
        return found->absorbing > 0 && input->motion.dimension > 1 && absorbs_unasked(input);
    if (bw_site_numbered(input, site)->material != BW_ANY_MATERIAL)
        return false;
    if (f == ON_AN_INTERFACE)
        return found->touching > 0 && side_matters(model, site, (int)found->touching - 1);
    if (found->touching > 0 || found->typed == 0)
        return false;
    const int typed = (int)found->typed - 1;
    return side_matters(model, site, typed) || input->materials[typed].recipe.kind == BW_ACOUSTIC;
}

static void warn_of(const bw_model *model, bw_index site, const surroundings *found, fault f,
                    bw_index count) {
    const bw_context *context = model->team->context;
    const bw_named_material *materials = model->input->materials;
    const char *own = materials[model->location[site].material].node->key;
    bw_phrase who = bw_site_title(bw_site_numbered(model->input, site));
    if (count > 1)
        bw_append(&who, ", like %d more,", count - 1);
    if (f == ABSORBED)
        bw_warn(context,
                "%s lies on a boundary that absorbs by default; if that is the ground, add "
                "boundaries: {top: free}, and otherwise widen the mesh or name it as absorbing",
                who.text);
    else if (f == ON_AN_INTERFACE)
        bw_warn(context,
                "%s lies between '%s' and '%s', and is taken to be in '%s'; the other side would "
                "give another seismogram, so choose with its key 'material'",
                who.text, own, materials[(int)found->touching - 1].node->key, own);
    else
        bw_warn(context,
                "%s lies in '%s' as the regions are typed, but its cell has '%s'; let faces of the "
                "cells lie on the region's edge",
                who.text, materials[(int)found->typed - 1].node->key, own);
}

bw_status bw_review_sites(const bw_model *model) {
    bw_context *context = model->team->context;
    const bw_index count = model->location_count;
    const uint64_t mark = bw_memory_mark(context);
    survey s = {.model = model};
    BW_TRY(bw_open_layout(model, &s.layout));
    BW_NEW(context, s.found, count);
    BW_TRY(bw_search_locations(model, BW_ON_A_FACE, look_around, &s));
    bw_max(model->team, (double *)s.found, (size_t)count * sizeof *s.found / sizeof(double));
    for (fault f = 0; f < FAULTS; f++) {
        bw_index first = 0, faulty = 0;
        for (bw_index k = 0; k < count; k++)
            if (has_fault(model, k, &s.found[k], f) && !faulty++)
                first = k;
        if (faulty)
            warn_of(model, first, &s.found[first], f, faulty);
    }
    bw_release_since(context, mark);
    return BW_OK;
}
