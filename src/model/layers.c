/* Lays out the perfectly matched layers. */
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "model/model.h"

#include <string.h>

/* On the least sideways share for stability, whose worst direction the search may miss. */
#define MARGIN 1.2
/* A gridded material's anisotropy is tried in about so many cells of a layer, in 3D and otherwise.
 */
enum { TRIALS_IN_3D = 40, TRIALS = 400 };

/* In thicknesses of a side's layer, rounded so that a row of cells is alike. */
static double depth_in(const bw_model *model, int side, double x) {
    const bw_mesh_summary *whole = &model->mesh.whole;
    const double inwards = side % 2 ? whole->max[side / 2] - x : x - whole->min[side / 2];
    return ldexp(round(ldexp(1 - inwards / model->layers[side].rule->thickness, 22)), -22);
}

/* Whether the cell reaches into the side's layer, and between which depths it lies. */
static bool find_depths(const bw_model *model, bw_index cell, int side, double depths[2]) {
    double bounds[2][3];
    if (!model->layers[side].rule)
        return false;
    bw_cell_bounds(&model->mesh, cell, bounds[!(side % 2)], bounds[side % 2]);
    for (int k = 0; k < 2; k++)
        depths[k] = depth_in(model, side, bounds[k][side / 2]);
    depths[1] = fmax(depths[1], depths[0] + 1e-6);
    return depths[1] > 0.02 * (depths[1] - depths[0]);
}

bool bw_lies_in_layer(const bw_model *model, bw_index cell, int side) {
    double depths[2];
    return find_depths(model, cell, side, depths);
}

double bw_lowest_dominant_frequency(const bw_model *model) {
    const bw_case *input = model->input;
    double lowest = model->frequency;
    for (int k = 0; k < input->source_count && input->record.samples; k++)
        lowest = fmin(lowest, bw_wavelet_dominant_frequency(&input->sources[k].source.wavelet));
    return lowest;
}

bool bw_has_layers(const bw_model *model) {
    bool any = false;
    for (int side = 0; side < BW_MAX_FACES; side++)
        any |= model->layers[side].rule != NULL;
    return any;
}

static bw_stretch stretch_of(const bw_model *model, bw_index cell, bool sideways) {
    bw_stretch stretch = {{0}, {0}};
    double frequency = 0;
    unsigned guided = 0;
    for (int side = 0; side < bw_face_stride(&model->mesh); side++) {
        double depths[2];
        if (!find_depths(model, cell, side, depths))
            continue;
        bw_profile profile = model->layers[side].profile;
        profile.sideways *= sideways;
        bw_add_damping(&stretch, &profile, depths);
        frequency = model->layers[side].frequency;
        guided |= (unsigned)profile.guided << profile.axis;
    }
    bw_choose_shifts(&stretch, frequency, guided);
    return stretch;
}

bw_stretch bw_stretch_of(const bw_model *model, bw_index cell) {
    return stretch_of(model, cell, true);
}

bw_stretch bw_stretch_across(const bw_model *model, bw_index cell) {
    return stretch_of(model, cell, false);
}

bw_stretch bw_stretch_of_face(const bw_model *model, bw_index cell, int face, bool sideways) {
    const bw_index next = bw_sides(&model->mesh, cell)[face].neighbour;
    const bw_stretch own = stretch_of(model, cell, sideways);
    const bw_stretch other = next == BW_NO_CELL ? own : stretch_of(model, next, sideways);
    if (!bw_stretched_axes(&own) && !bw_stretched_axes(&other))
        return own;
    return bw_face_stretch(&own, &other, bw_measure_face(&model->mesh, cell, face).area);
}

/* The greatest of each, by side. */
typedef struct {
    double speed[BW_MAX_FACES], sideways[BW_MAX_FACES], cell[BW_MAX_FACES];
    double cut[BW_MAX_FACES],
        ragged[BW_MAX_FACES]; /* 1 if its edge cuts a cell; or as in bw_layer */
} survey;

/* `cells` counts those of the cell's material in the layer. */
static void survey_material(const bw_model *model, bw_index cell, int side, double cells,
                            survey *most) {
    const bw_motion motion = model->input->motion;
    const bw_material material = bw_variant_material(model, model->variant[cell]);
    const bw_medium front = bw_medium_with(&material, motion, 1, &(bw_factors){1, 1, 1, {0}});
    const double chance = (double)(bw_mix((uint64_t)model->mesh.cell[cell].id) >> 11) * 0x1p-53;
    const double speed = bw_highest_speed(&front);
    const bw_profile steep = {.axis = side / 2,
                              .dimension = motion.dimension,
                              .crossing = model->layers[side].rule->thickness / speed,
                              .reflection = 1e-7,
                              .power = 2};
    most->speed[side] = fmax(most->speed[side], speed);
    if (!bw_gridded_values(model, cell) ||
        chance * cells < (motion.dimension == 3 ? TRIALS_IN_3D : TRIALS))
        most->sideways[side] =
            fmax(most->sideways[side],
                 bw_least_sideways(&material, &steep, motion, model->frequency,
                                   model->largest_cell_size[model->material[cell]]));
}

static bool is_ragged(const bw_model *model, bw_index cell, int side, const double depths[2]) {
    for (int f = 0; f < bw_shape_of(&model->mesh, cell)->faces; f++) {
        const bw_index next = bw_sides(&model->mesh, cell)[f].neighbour;
        double beyond[2];
        if (next == BW_NO_CELL)
            continue;
        find_depths(model, next, side, beyond);
        const double slack = 1e-3 * (depths[1] - depths[0]);
        const bool beside = fabs(beyond[0] - depths[0]) + fabs(beyond[1] - depths[1]) < slack;
        if (!beside && fmin(beyond[1], depths[1]) - fmax(beyond[0], depths[0]) > slack)
            return true;
    }
    return false;
}

static void survey_layer(const bw_model *model, int side, double *cells, survey *most) {
    const size_t materials = (size_t)model->input->material_count;
    double depths[2];
    memset(cells, 0, materials * sizeof *cells);
    for (bw_index c = 0; c < model->mesh.cell_count; c++)
        cells[model->material[c]] += find_depths(model, c, side, depths);
    bw_sum(model->team, cells, materials);
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        double *count = &cells[model->material[c]];
        if (!find_depths(model, c, side, depths))
            continue;
        if (*count > 0)
            survey_material(model, c, side, *count, most);
        if (!bw_gridded_values(model, c))
            *count = 0; /* the rest are alike */
        most->cell[side] = fmax(most->cell[side], depths[1] - depths[0]);
        most->cut[side] = fmax(most->cut[side], depths[0] < -0.02 * (depths[1] - depths[0]));
        most->ragged[side] = most->ragged[side] > 0 || is_ragged(model, c, side, depths);
    }
}

static bw_status survey_layers(const bw_model *model, survey *most) {
    double *cells;
    BW_NEW(model->team->context, cells, model->input->material_count);
    for (int side = 0; side < BW_MAX_FACES; side++)
        if (model->layers[side].rule)
            survey_layer(model, side, cells, most);
    bw_free(model->team->context, cells);
    bw_max(model->team, (double *)most, sizeof *most / sizeof(double));
    return BW_OK;
}

static bw_status check_room(const bw_model *model) {
    const bw_mesh_summary *whole = &model->mesh.whole;
    for (int side = 0; side < bw_face_stride(&model->mesh); side++) {
        const bw_boundary_rule *rule = model->layers[side].rule,
                               *opposite = model->layers[side ^ 1].rule;
        const double extent = whole->max[side / 2] - whole->min[side / 2];
        if (rule && rule->thickness + (opposite ? opposite->thickness : 0) >= extent)
            return BW_REFUSE(model->team->context, bw_optional(rule->node, "thickness"),
                             "the layers would fill all %g m of the mesh along %c; they lie inside "
                             "it, so widen the mesh or make them thinner",
                             extent, 'x' + side / 2);
    }
    return BW_OK;
}

static bw_status check_sites(const bw_model *model) {
    const bw_case *input = model->input;
    for (bw_index k = 0; k < model->location_count; k++)
        for (int side = 0; side < bw_face_stride(&model->mesh); side++) {
            if (!model->layers[side].rule ||
                depth_in(model, side, model->location[k].position[side / 2]) <= 0)
                continue;
            if (k < input->source_count)
                return BW_REFUSE(model->team->context, input->sources[k].site.position.node,
                                 "the source lies in the PML at %s, which is the outermost %g m of "
                                 "the mesh; move it, or widen the mesh",
                                 bw_box_side_name(side), model->layers[side].rule->thickness);
            bw_warn(model->team->context,
                    "receiver '%s' lies in the PML at %s, so its traces are damped",
                    input->receivers[k - input->source_count].name, bw_box_side_name(side));
            return BW_OK;
        }
    return BW_OK;
}

/* Solids in the nonconforming element get a loss in the layer, which is felt less if it starts
 * gently. */
static bool has_checkerboard(const bw_model *model) {
    return !model->input->solver.degree && bw_motions_of(model).components > 1;
}

/* Where the echo comes from a layer's own imperfection it grows with the damping, so less is
 * better. */
static double usual_reflection(const bw_model *model, bool ragged, bool imperfect) {
    return ragged ? 1e-3 : imperfect || has_checkerboard(model) ? 1e-4 : 1e-7;
}

/* A stretch that is constant in each cell is a change of coordinates only if it jumps on planes.
 * Among cells that lie anyhow, the layer's edge may be the only one; cells of a high degree can
 * take the whole jump there. */
static void shape_layer(const bw_model *model, int side, const survey *most, bw_layer *layer) {
    const bw_boundary_rule *rule = layer->rule;
    const bw_solver_choice *solver = &model->input->solver;
    const bool released = solver->revision == BW_FIRST_REVISION;
    const bool guided = !released && bw_layer_crosses_guide(model, side);
    const double needed = fmax(guided * BW_GUIDED_SIDEWAYS, fmin(1, MARGIN * most->sideways[side]));
    const double sideways = rule->sideways >= 0 ? rule->sideways : needed;
    const bool uniform =
        most->ragged[side] > 0 && most->cut[side] == 0 && sideways == 0 && solver->degree > 2;
    layer->frequency = released ? model->frequency : bw_lowest_dominant_frequency(model);
    layer->cells = 1 / most->cell[side];
    layer->ragged = most->ragged[side] > 0 && !uniform;
    layer->profile =
        (bw_profile){.axis = side / 2,
                     .dimension = model->mesh.whole.dimension,
                     .crossing = rule->thickness / most->speed[side],
                     .reflection = rule->reflection ? rule->reflection
                                                    : usual_reflection(model, layer->ragged,
                                                                       sideways > 0 || uniform),
                     .sideways = sideways,
                     .guided = guided,
                     .power = uniform                   ? 0
                              : has_checkerboard(model) ? 4
                                                        : 2};
}

bw_status bw_design_layers(bw_model *model) {
    survey most = {.speed = {0}};
    BW_TRY(check_room(model));
    BW_TRY(check_sites(model));
    BW_TRY(survey_layers(model, &most));
    for (int side = 0; side < BW_MAX_FACES; side++) {
        bw_layer *layer = &model->layers[side];
        if (!layer->rule)
            continue;
        if (most.cell[side] == 0 || most.cell[side] > 1.01)
            return BW_REFUSE(model->team->context, bw_optional(layer->rule->node, "thickness"),
                             "%g m is thinner than the cells at %s; it is in metres, and should "
                             "hold several of them",
                             layer->rule->thickness, bw_box_side_name(side));
        shape_layer(model, side, &most, layer);
        if (layer->profile.sideways < most.sideways[side])
            bw_warn(model->team->context,
                    "%s: the anisotropy at %s needs at least %.2g, so the layer may blow up",
                    bw_node_place(bw_optional(layer->rule->node, "sideways")).text,
                    bw_box_side_name(side), most.sideways[side]);
        else if (layer->profile.guided && layer->profile.sideways < BW_LEAST_GUIDED_SIDEWAYS)
            bw_warn(model->team->context,
                    "%s: the waves that are guided into the PML at %s may grow there and spoil the "
                    "traces; give at least %g, or leave the key out",
                    bw_node_place(bw_optional(layer->rule->node, "sideways")).text,
                    bw_box_side_name(side), BW_LEAST_GUIDED_SIDEWAYS);
    }
    return BW_OK;
}
