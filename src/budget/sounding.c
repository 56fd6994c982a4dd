#include "budget/sounding.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In 1D a stratum costs so little that there may be this many times as many. */
enum { FEW_STRATA = 12, MOST_STRATA = 48, MOST_FINE_STRATA = 96, FACTOR_IN_1D = 20 };

/* A cell whose slowness and density vary by less than this has lost nothing. */
#define UNIFORM 1e-4

static double lesser_eigenvalue(double a, double b, double coupling) {
    return (a + b) / 2 - hypot((a - b) / 2, coupling);
}

/* Over the directions in each of the mesh's planes, of a shear in that plane; or of one along z. */
static double least_shear_modulus(const bw_stiffness *stiffness, bw_motion motion) {
    const double(*c)[BW_VOIGT] = stiffness->c;
    const int xz = bw_voigt(0, 2), yz = bw_voigt(1, 2);
    double least = INFINITY;
    if (motion.anti_plane)
        return motion.dimension == 1 ? c[xz][xz]
                                     : lesser_eigenvalue(c[xz][xz], c[yz][yz], c[xz][yz]);
    for (int i = 0; i < motion.dimension && i < 3; i++)
        for (int j = 0; j < i; j++) {
            const int ij = bw_voigt(i, j);
            least = fmin(least, lesser_eigenvalue(c[ij][ij], (c[i][i] + c[j][j] - 2 * c[i][j]) / 4,
                                                  (c[i][ij] - c[j][ij]) / 2));
        }
    return least;
}

/* An isotropic material whose waves are about as slow as the given one's slowest. */
static bw_material isotropic_likeness(const bw_material *material, bw_motion motion) {
    bw_material likeness = *material;
    if (material->isotropic)
        return likeness;
    double shear_modulus = least_shear_modulus(&material->stiffness, motion), p_modulus = INFINITY;
    for (int i = 0; i < motion.dimension && i < 3; i++)
        p_modulus = fmin(p_modulus, material->stiffness.c[i][i]);
    p_modulus = motion.anti_plane ? 3 * shear_modulus : p_modulus;
    shear_modulus = fmin(shear_modulus, 0.7 * p_modulus);
    likeness.isotropic = true;
    likeness.stiffness = bw_isotropic_stiffness(p_modulus, shear_modulus);
    const double *alpha = material->biot_coefficient;
    for (int a = 0; a < 3; a++) {
        likeness.biot_coefficient[a] = (alpha[0] + alpha[1] + alpha[2]) / 3;
        likeness.biot_coefficient[3 + a] = 0;
        likeness.fluid_inertia[a] = material->fluid_inertia[motion.dimension - 1];
        likeness.resistivity[a] = material->resistivity[motion.dimension - 1];
    }
    return likeness;
}

static bw_material constants_of(const bw_model *model, int material, const double *values) {
    const bw_named_material *named = &model->input->materials[material];
    bw_material made = named->material;
    if (named->grid_count) {
        const bw_recipe recipe = bw_recipe_with(named, values);
        made = bw_make_material(&recipe, model->input->motion.dimension);
    }
    return isotropic_likeness(&made, model->input->motion);
}

static int scaled_for(const bw_model *model, int strata) {
    return model->mesh.whole.dimension == 1 ? FACTOR_IN_1D * strata : strata;
}

static double relative_gap(double a, double b) {
    return a == b ? 0 : fabs(a - b) / (fabs(a) + fabs(b));
}

static bool is_welded(const bw_joint *joint) {
    return !joint->sealed && !bw_slips(joint);
}

/* The cells that a sounding is made of. */
typedef struct {
    const bw_model *model;
    bw_crossings line;
    int *parts; /* by crossing: the strata that it is split in, or 0 if it may join others */
} column;

/* From 0 to 1; or 2 across a contact. Cells' sizes count for less than their properties. */
static double unlikeness(const column *c, bw_index first, bw_index next) {
    const bw_crossing *a = bw_crossing_at(&c->line, first), *b = bw_crossing_at(&c->line, next);
    double most = 0;
    if (c->parts[first] || c->parts[next])
        return INFINITY;
    if (a->material != b->material || !is_welded(&b->joint[0]))
        return 2;
    for (int k = 0; k < 2; k++)
        most = fmax(most, 0.05 * relative_gap(a->span.length[k], b->span.length[k]));
    for (int g = 0; g < c->line.grids; g++)
        most = fmax(most, relative_gap(a->values[g], b->values[g]));
    return most;
}

static bw_index end_of_stratum(const column *c, bw_index first, double threshold, bw_index least) {
    bw_index end = first + 1;
    while (end < c->line.count &&
           unlikeness(c, first, end) <= (end - first < least ? 2 : threshold))
        end++;
    return end;
}

static int count_strata(const column *c, double threshold, bw_index least) {
    int count = 0;
    for (bw_index k = 0; k < c->line.count; k = end_of_stratum(c, k, threshold, least))
        count += !c->parts[k];
    return count;
}

/* Its values are the means over the cells of its first one's material. The error grows as a high
 * power of a cell's size, and so does the mean of those. */
static bw_stratum join_cells(const column *c, bw_index first, bw_index end, double *values) {
    const bw_crossing *lowest = bw_crossing_at(&c->line, first);
    const bw_crossing *highest = bw_crossing_at(&c->line, end - 1);
    bw_stratum stratum = {.low = lowest->low,
                          .high = highest->high,
                          .material = lowest->material,
                          .span.simplex = lowest->span.simplex,
                          .above = highest->joint[1]};
    double total = 0;
    memset(values, 0, (size_t)c->line.grids * sizeof *values);
    for (bw_index k = first; k < end; k++) {
        const bw_crossing *cell = bw_crossing_at(&c->line, k);
        const double weight = cell->high - cell->low + 1e-9 * cell->span.length[BW_ACROSS];
        if (cell->material != stratum.material)
            continue;
        total += weight;
        for (int g = 0; g < c->line.grids; g++)
            values[g] += weight * cell->values[g];
        for (int i = 0; i < 2; i++)
            stratum.span.length[i] += weight * pow(cell->span.length[i], 4);
    }
    for (int g = 0; g < c->line.grids; g++)
        values[g] /= total;
    for (int i = 0; i < 2; i++)
        stratum.span.length[i] = pow(stratum.span.length[i] / total, 0.25);
    stratum.constants = constants_of(c->model, stratum.material, values);
    return stratum;
}

/* Both soundings take the mean along the line for the cell's value, so that what varies across the
 * line makes no difference between them. */
static bw_stratum part_of_cell(const column *c, bw_index number, int part, int parts,
                               double *values) {
    const int samples = BW_CELL_SAMPLES / parts;
    bw_stratum stratum = join_cells(c, number, number + 1, values);
    const double thickness = (stratum.high - stratum.low) / parts;
    for (int g = 0; g < c->line.grids; g++) {
        values[g] = 0;
        for (int n = part * samples; n < (part + 1) * samples; n++)
            values[g] += bw_crossing_sample(&c->line, number, n)[g] / samples;
    }
    stratum.constants = constants_of(c->model, stratum.material, values);
    stratum.low += part * thickness;
    if (part + 1 < parts) {
        stratum.high = stratum.low + thickness;
        stratum.above = (bw_joint){0};
    }
    return stratum;
}

static bw_status make_strata(const column *c, bool finely, bw_sounding *sounding) {
    bw_context *context = c->model->team->context;
    double threshold = 0.005, *values;
    bw_index least = 1;
    while (threshold < 1 && count_strata(c, threshold, least) > scaled_for(c->model, FEW_STRATA))
        threshold *= 1.5;
    while (least < c->line.count &&
           count_strata(c, threshold, least) > scaled_for(c->model, MOST_STRATA))
        least += 1 + least / 2;
    BW_NEW(context, values, c->line.grids);
    for (bw_index k = 0, end; k < c->line.count; k = end) {
        const int parts = finely && c->parts[k] ? c->parts[k] : 1;
        end = end_of_stratum(c, k, threshold, least);
        for (int part = 0; part < parts; part++) {
            BW_GROW(context, sounding->strata, sounding->count);
            sounding->strata[sounding->count++] = c->parts[k]
                                                      ? part_of_cell(c, k, part, parts, values)
                                                      : join_cells(c, k, end, values);
        }
    }
    bw_free(context, values);
    return BW_OK;
}

/* Leaves out what lies in a PML. Waves never leave through periodic ends, so those reflect. */
static void close_ends(const bw_model *model, bw_crossings *line, bw_sounding *sounding) {
    const int axis = sounding->axis;
    for (int upper = 0; upper < 2 && line->count; upper++) {
        const bw_boundary_rule *pml = model->layers[2 * axis + upper].rule;
        const double inwards = upper ? -1 : 1;
        const double side = (upper ? model->mesh.whole.max : model->mesh.whole.min)[axis];
        bw_crossing *last = bw_crossing_at(line, upper ? line->count - 1 : 0);
        sounding->end[upper] =
            model->input->periodic[axis] ? (bw_joint){.boundary = BW_RIGID} : last->joint[upper];
        sounding->at_pml[upper] =
            pml && inwards * ((upper ? last->high : last->low) - side) < pml->thickness;
        while (sounding->at_pml[upper] && line->count > 1 &&
               inwards * ((upper ? last->low : last->high) - side) < 1.000001 * pml->thickness) {
            line->records += upper ? 0 : line->record_size;
            line->count--;
            last = bw_crossing_at(line, upper ? line->count - 1 : 0);
        }
    }
}

static bw_status open_column(const bw_model *model, const double point[3], bool with_samples,
                             column *c, bw_sounding *sounding) {
    c->model = model;
    BW_TRY(bw_cross_mesh(model, sounding->axis, point, with_samples, &c->line));
    close_ends(model, &c->line, sounding);
    BW_NEW(model->team->context, c->parts, c->line.count);
    return BW_OK;
}

bw_status bw_take_sounding(const bw_model *model, int axis, const double point[3],
                           bw_sounding *sounding) {
    column c;
    *sounding = (bw_sounding){.axis = axis};
    BW_TRY(open_column(model, point, false, &c, sounding));
    return make_strata(&c, false, sounding);
}

/* How much a cell varies along the line, and whether it does so smoothly. */
typedef struct {
    double variance;
    bw_index number;
    bool smooth;
} variation;

static variation variation_of(const column *c, bw_index number) {
    const int material = bw_crossing_at(&c->line, number)->material;
    variation v = {.number = number};
    double logarithm[BW_CELL_SAMPLES][3], roughness = 0;
    if (!c->model->input->materials[material].grid_count)
        return v;
    for (int n = 0; n < BW_CELL_SAMPLES; n++) {
        const bw_material made =
            constants_of(c->model, material, bw_crossing_sample(&c->line, number, n));
        const bw_medium medium =
            bw_medium_at(&made, (bw_motion){2, false}, 2 * M_PI * c->model->frequency * I);
        double complex r[BW_WAVE_KINDS] = {0};
        bw_isotropic_slownesses(&medium, r);
        logarithm[n][0] = log(cabs(r[BW_FAST_P]));
        logarithm[n][1] = medium.solid ? log(cabs(r[BW_SHEAR])) : 0;
        logarithm[n][2] = log(made.density);
    }
    for (int k = 0; k < 3; k++) {
        double mean = 0;
        for (int n = 0; n < BW_CELL_SAMPLES; n++)
            mean += logarithm[n][k] / BW_CELL_SAMPLES;
        for (int n = 0; n < BW_CELL_SAMPLES; n++)
            v.variance += pow(logarithm[n][k] - mean, 2) / BW_CELL_SAMPLES;
        for (int n = 1; n + 1 < BW_CELL_SAMPLES; n++)
            roughness += fabs(logarithm[n - 1][k] - 2 * logarithm[n][k] + logarithm[n + 1][k]);
    }
    v.smooth = roughness < 0.5 * sqrt(v.variance);
    return v;
}

static int by_falling_variance(const void *a, const void *b) {
    const variation *x = a, *y = b;
    return x->variance != y->variance ? (x->variance < y->variance) - (x->variance > y->variance)
                                      : x->number - y->number;
}

bw_status bw_take_fine_soundings(const bw_model *model, int axis, const double point[3],
                                 bw_sounding pair[2], double *scale) {
    column c;
    variation *cells;
    double all = 0, split = 0;
    int strata = 0;
    pair[0] = (bw_sounding){.axis = axis};
    BW_TRY(open_column(model, point, true, &c, &pair[0]));
    pair[1] = pair[0];
    BW_NEW(model->team->context, cells, c.line.count);
    for (bw_index k = 0; k < c.line.count; k++)
        cells[k] = variation_of(&c, k);
    qsort(cells, (size_t)c.line.count, sizeof *cells, by_falling_variance);
    for (bw_index k = 0; k < c.line.count && cells[k].variance > UNIFORM * UNIFORM; k++) {
        all += cells[k].variance;
        if (strata >= scaled_for(model, MOST_FINE_STRATA))
            continue;
        split += cells[k].variance;
        strata += c.parts[cells[k].number] = cells[k].smooth ? 4 : BW_CELL_SAMPLES;
    }
    *scale = split > 0 ? sqrt(all / split) : 0;
    BW_TRY(make_strata(&c, false, &pair[0]));
    return make_strata(&c, true, &pair[1]);
}

static bool are_close(double a, double b, double share) {
    return relative_gap(a, b) <= share;
}

static bool joints_are_alike(const bw_joint *a, const bw_joint *b) {
    return a->boundary == b->boundary && a->sealed == b->sealed &&
           a->normal_compliance == b->normal_compliance &&
           a->tangential_compliance == b->tangential_compliance;
}

bool bw_soundings_are_alike(const bw_sounding *a, const bw_sounding *b) {
    bool alike = a->count == b->count && joints_are_alike(&a->end[0], &b->end[0]) &&
                 joints_are_alike(&a->end[1], &b->end[1]);
    for (int k = 0; k < a->count && alike; k++) {
        const bw_stratum *x = &a->strata[k], *y = &b->strata[k];
        alike = x->material == y->material && joints_are_alike(&x->above, &y->above) &&
                are_close(x->high - x->low, y->high - y->low, 0.02) &&
                are_close(x->span.length[BW_ALONG], y->span.length[BW_ALONG], 0.02) &&
                are_close(x->span.length[BW_ACROSS], y->span.length[BW_ACROSS], 0.02) &&
                are_close(x->constants.stiffness.c[0][0], y->constants.stiffness.c[0][0], 0.02) &&
                are_close(x->constants.stiffness.c[3][3], y->constants.stiffness.c[3][3], 0.02) &&
                are_close(x->constants.biot_modulus, y->constants.biot_modulus, 0.02);
    }
    return alike;
}
