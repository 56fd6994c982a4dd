/* How far the edges of the regions' boxes moved when whole cells were given out by their centres,
 * and what that does to a seismogram.
 *
 * In a cell that an edge cuts, the corners beyond the edge from the centre have the wrong material,
 * and their distance from it is the move d. That delays the reflection by 2 d / c and the
 * transmitted wave by d (1 / c1 - 1 / c2), so against the incident wave the misfit is about
 *
 *     omega d max(2 R / c, |1 / c1 - 1 / c2|),
 *
 * for the reflection coefficient R and the lesser speed c. Among cells that lie anyhow the moves
 * have both signs. Their mean then counts in full, and their scatter as far as the waves can see
 * it. */
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "model/layout.h"
#include "model/review.h"

#include <string.h>

/* In sizes of a cell: a move that is less is rounding. */
#define ROUNDING 1e-6

/* One side of a region's box, over the cut cells that the record can see. Each is weighted by the
 * area of its cut. */
typedef struct {
    double area;
    double misfit, square; /* of the cell's move, with its sign; and that squared */
    double seen;           /* the share of the moves' variance that the waves feel */
    double wavelength;     /* m */
} edge_sums;

/* What a material on each side of an edge makes of a move. */
typedef struct {
    bw_index variants[2];
    int axis;
    double misfit;     /* 1/m */
    bool slips;        /* one is a fluid, which slides along a smooth edge but not a toothed one */
    double wavelength; /* m, of the wave that feels it most */
} contrast;

typedef struct {
    const bw_model *model;
    bw_horizon horizon;
    bw_layout typed;
    contrast last;                    /* kept, since most cut cells are alike */
    edge_sums (*sums)[BW_MAX_FACES];  /* by region and side */
    double (*furthest)[BW_MAX_FACES]; /* m, likewise */
} survey;

/* The cell itself or a neighbour that has the material, or if `other` is set that has not. */
static bw_index cell_nearby(const bw_model *model, bw_index cell, int material, bool other) {
    if ((model->material[cell] == material) != other)
        return cell;
    for (int f = 0; f < bw_shape_of(&model->mesh, cell)->faces; f++) {
        const bw_index next = bw_sides(&model->mesh, cell)[f].neighbour;
        if (next != BW_NO_CELL && (model->material[next] == material) != other)
            return next;
    }
    return BW_NO_CELL;
}

/* A gridded material has values only in its own cells; failing one nearby, its slowest serves. */
static bw_index variant_nearby(const bw_model *model, bw_index cell, int material) {
    const bw_index nearby = cell_nearby(model, cell, material, false);
    return nearby == BW_NO_CELL ? material : model->variant[nearby];
}

static bool travels(const bw_wave *wave) {
    return wave->exists && fabs(wave->q) >= BW_LEAST_Q_OF_A_WAVE;
}

static void weigh_contrast(const bw_model *model, contrast *c) {
    const double frequency = bw_resolved_frequency(model), omega = 2 * M_PI * frequency;
    double direction[3] = {0}, density[2];
    bw_wave waves[2][BW_WAVE_KINDS];
    bool solid[2];
    direction[c->axis] = 1;
    for (int k = 0; k < 2; k++) {
        const bw_material material = bw_variant_material(model, c->variants[k]);
        const bw_medium medium = bw_medium_at(&material, model->input->motion, omega * I);
        bw_waves_along(&medium, direction, waves[k]);
        density[k] = material.density;
        solid[k] = medium.solid;
    }
    c->slips = solid[0] != solid[1];
    for (int kind = 0; kind < BW_WAVE_KINDS; kind++) {
        /* A wave that one side lacks has no impedance there, and is reflected whole. */
        double complex slowness[2] = {0, 0}, impedance[2] = {0, 0};
        for (int k = 0; k < 2; k++)
            if (travels(&waves[k][kind])) {
                slowness[k] = (1 - I / (2 * waves[k][kind].q)) / waves[k][kind].speed;
                impedance[k] = density[k] / slowness[k];
            }
        const double slowest = fmax(creal(slowness[0]), creal(slowness[1]));
        if (slowest == 0)
            continue;
        const double reflection =
            cabs((impedance[0] - impedance[1]) / (impedance[0] + impedance[1]));
        const double misfit =
            omega * fmax(2 * reflection * slowest, cabs(slowness[0] - slowness[1]));
        if (misfit >= c->misfit) {
            c->misfit = misfit;
            c->wavelength = 1 / (slowest * frequency);
        }
    }
}

/* Whether the region's edge shows at a point on one side of its box, with another material beyond
 * it. If so, `last` is the contrast there. */
static bool find_contrast(survey *s, bw_index cell, int region, int side, const double point[3]) {
    const bw_model *model = s->model;
    const int axis = side / 2, inside = model->input->regions[region].material;
    const double step =
        (side % 2 ? 1e-8 : -1e-8) * (model->mesh.whole.max[axis] - model->mesh.whole.min[axis]);
    double within[3], without[3];
    memcpy(within, point, sizeof within);
    memcpy(without, point, sizeof without);
    within[axis] -= step;
    without[axis] += step;
    const int beyond = bw_region_at(&s->typed, without);
    if (bw_region_at(&s->typed, within) != region || beyond >= region)
        return false;
    int outside = bw_material_of_region(&s->typed, beyond);
    if (outside == BW_ANY_MATERIAL) { /* a gap between boxes, which holds no cell's centre */
        const bw_index other = cell_nearby(model, cell, inside, true);
        outside = other == BW_NO_CELL ? inside : model->material[other];
    }
    if (outside == inside)
        return false;
    const contrast c = {
        .variants = {variant_nearby(model, cell, inside), variant_nearby(model, cell, outside)},
        .axis = axis};
    if (c.variants[0] != s->last.variants[0] || c.variants[1] != s->last.variants[1] ||
        axis != s->last.axis) {
        s->last = c;
        /* A gridded material without cells has no constants, and is warned of as it is. */
        if (model->input->materials[outside].material.density > 0 &&
            model->input->materials[inside].material.density > 0)
            weigh_contrast(model, &s->last);
    }
    return true;
}

static double plane_of(const bw_region *region, int side) {
    return (side % 2 ? region->inside.max : region->inside.min).x[side / 2];
}

static void survey_cut(survey *s, bw_index cell, const bw_bounds *bounds, int region, int side) {
    const bw_mesh *mesh = &s->model->mesh;
    const int axis = side / 2, corners = bw_shape_of(mesh, cell)->corners;
    const double plane = plane_of(&s->model->input->regions[region], side);
    const double extent = bounds->max[axis] - bounds->min[axis];
    const double slack =
        fmax(ROUNDING * extent, 1e-8 * (mesh->whole.max[axis] - mesh->whole.min[axis]));
    if (plane < bounds->min[axis] + slack || plane > bounds->max[axis] - slack)
        return;
    double centre[3], misfit = 0, wavelength = 0;
    const double volume = bw_measure_cell(mesh, cell, centre);
    /* A box that ends on a cell's centre takes the cell. */
    const bool centre_below =
        fabs(centre[axis] - plane) <= 0.1 * slack ? side % 2 : centre[axis] < plane;
    for (int k = 0; k < corners; k++) {
        const double *corner = mesh->vertex[bw_corners(mesh, cell)[k]];
        const double move = corner[axis] - plane;
        if (centre_below ? move < slack : move > -slack)
            continue;
        /* Where the line from the centre to the corner crosses the plane. */
        double crossing[3];
        for (int i = 0; i < 3; i++)
            crossing[i] =
                corner[i] + (centre[i] - corner[i]) * move / (corner[axis] - centre[axis]);
        if (!find_contrast(s, cell, region, side, crossing))
            continue;
        s->furthest[region][side] = fmax(s->furthest[region][side], fabs(move));
        misfit += s->last.misfit * move / (0.5 * corners);
        wavelength = fmax(wavelength, s->last.wavelength);
    }
    if (wavelength == 0 || !bw_is_in_sight(s->model, &s->horizon, cell))
        return;
    edge_sums *sums = &s->sums[region][side];
    const double area = volume / extent;
    sums->area += area;
    sums->misfit += area * misfit;
    sums->square += area * misfit * misfit;
    /* Bumps that are narrower than a wavelength scatter in proportion to their area. */
    const double width = s->last.slips ? 1 : fmin(1, bw_cell_size(mesh, cell) / wavelength);
    sums->seen += area * pow(width, mesh->whole.dimension - 1);
    sums->wavelength += area * wavelength;
}

static void survey_cells(survey *s) {
    const bw_mesh *mesh = &s->model->mesh;
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        bw_bounds bounds;
        bw_cell_bounds(mesh, c, bounds.min, bounds.max);
        bw_focus_layout(&s->typed, c);
        for (int k = 0; k < s->typed.near_count; k++)
            for (int side = 0; side < bw_face_stride(mesh); side++)
                if (s->model->input->regions[s->typed.near[k]].inside.min.node)
                    survey_cut(s, c, &bounds, s->typed.near[k], side);
    }
}

/* An edge that is narrower than a wavelength counts in proportion to its area. */
static double misfit_of(const edge_sums *sums, int dimension) {
    if (sums->area == 0)
        return 0;
    const double mean = sums->misfit / sums->area;
    const double variance = fmax(0, sums->square / sums->area - mean * mean);
    const double seen = sums->seen / sums->area;
    const double breadth = sums->area / pow(sums->wavelength / sums->area, dimension - 1);
    return fmin(1, fmin(1, breadth) * sqrt(mean * mean + seen * variance));
}

static void warn_of_move(const survey *s, int r, int side) {
    const bw_model *model = s->model;
    const bw_region *region = &model->input->regions[r];
    bw_warn(model->team->context,
            "%s: the edge at %c = %g cuts through cells, which go by their centres, so it moves by "
            "up to %.3g m; that may change the seismograms by about %.0f %%. %s",
            bw_node_place(bw_optional(region->node, "inside")).text, 'x' + side / 2,
            plane_of(region, side), s->furthest[r][side], 100 * model->region_move[r].misfit,
            model->input->mesh.file
                ? "Mesh the edge as a surface of the model, so that faces lie on it"
                : "Choose the box and its cells so that faces lie on the edge");
}

static void judge_regions(bw_model *model, const survey *s) {
    const bw_case *input = model->input;
    const bool excited = input->source_count || input->initial_count;
    int warnings = 0;
    for (int r = 0; r < input->region_count; r++) {
        bw_move *move = &model->region_move[r];
        int worst = 0;
        for (int side = 0; side < bw_face_stride(&model->mesh); side++) {
            const double misfit =
                excited ? misfit_of(&s->sums[r][side], input->motion.dimension) : 0;
            worst = misfit > move->misfit ? side : worst;
            move->misfit = fmax(move->misfit, misfit);
            move->distance = fmax(move->distance, s->furthest[r][side]);
        }
        model->moved_edge_misfit = fmax(model->moved_edge_misfit, move->misfit);
        if (move->misfit > BW_MISFIT_THAT_MATTERS && ++warnings <= BW_MOST_WARNINGS)
            warn_of_move(s, r, worst);
    }
    if (warnings > BW_MOST_WARNINGS)
        bw_warn(model->team->context, "the edges of %d more regions move enough to matter",
                warnings - BW_MOST_WARNINGS);
}

bw_status bw_measure_region_moves(bw_model *model) {
    const bw_case *input = model->input;
    bw_context *context = model->team->context;
    const size_t count = (size_t)input->region_count;
    survey s = {.model = model, .horizon = bw_horizon_of(model), .last.axis = -1};
    BW_NEW(context, model->region_move, count);
    if (!count)
        return BW_OK;
    const uint64_t mark = bw_memory_mark(context);
    BW_TRY(bw_open_layout(model, &s.typed));
    BW_NEW(context, s.sums, count);
    BW_NEW(context, s.furthest, count);
    survey_cells(&s);
    bw_sum(model->team, (double *)s.sums, count * sizeof *s.sums / sizeof(double));
    bw_max(model->team, *s.furthest, count * BW_MAX_FACES);
    judge_regions(model, &s);
    bw_release_since(context, mark);
    return BW_OK;
}
