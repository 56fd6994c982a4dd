/* The choice of method, as far as the case leaves it open. It is written into the case as defaults.
 */
#include "case/sections.h"
#include "element/basis.h"

#include <math.h>
#include <string.h>

/* For each point of a cell in the time solver, with memory variables. */
#define BYTES_PER_POINT 220

/* Cells that were nearly small enough for second order are too many for the usual degree. */
enum { USUAL_DEGREE = 4, DEGREE_FOR_FINE_CELLS = 3 };

typedef struct {
    bw_context *context;
    const bw_mesh_summary *mesh;
    double resolution, memory; /* the last in bytes, of all ranks */
    const bw_case *input;
    bw_node *node;
    bw_phrase *reason;
} adviser;

double bw_points_wanted(bool in_time, int degree) {
    static const double points[2][BW_MAX_DEGREE + 1] = {{10, 80, 24, 16, 14, 13, 12},
                                                        {0, 36, 16, 11, 9, 8, 7, 7}};
    return points[in_time][degree];
}

static bool says(const adviser *a, const char *key, const char *word) {
    const bw_node *value = bw_optional(a->node, key);
    return value && value->kind == BW_SCALAR && !strcmp(value->text, word);
}

/* `why` may be NULL. */
static void pick(const adviser *a, const char *key, const char *word, const char *why) {
    if (bw_optional(a->node, key))
        return;
    bw_defaulted(a->context, a->node, key, word);
    if (why)
        bw_append(a->reason, "%s%s: %s, since %s", *a->reason->text ? "; " : "", key, word, why);
}

static bool fits_in_time(const adviser *a, int degree) {
    const bw_global simplices =
        a->mesh->cells_of_shape[BW_TRIANGLE] + a->mesh->cells_of_shape[BW_TETRAHEDRON];
    const double boxes =
        (double)(a->mesh->cells - simplices) + (double)simplices / a->mesh->dimension;
    return BYTES_PER_POINT * boxes * pow(degree + 1, a->mesh->dimension) < a->memory;
}

/* Whether the case has keys that only the red-black iteration takes. */
static bool wants_red_black(const adviser *a) {
    return bw_has_any(a->node, BW_ITERATION_KEYS " kernel") || says(a, "precision", "single") ||
           says(a, "linear_solver", "red-black");
}

static bool is_coarse(const adviser *a) {
    return a->resolution < 0.99 * bw_points_wanted(false, 0);
}

/* Why the nonconforming element cannot serve, or with `well` cannot serve well; else empty. */
static bw_phrase against_nonconforming(const adviser *a, bool well) {
    bw_phrase why = {""};
    for (bw_shape shape = 0; shape < BW_SHAPES && !*why.text; shape++)
        if (a->mesh->cells_of_shape[shape] && !bw_is_tensor_shape(shape))
            bw_append(&why, "the case has %s", bw_shapes[shape].plural);
    for (int m = 0; m < a->input->material_count && well && !*why.text; m++)
        if (a->input->materials[m].recipe.kind == BW_ACOUSTIC)
            bw_append(&why, "the case has an acoustic material");
    if (well && !*why.text && is_coarse(a) && fits_in_time(a, DEGREE_FOR_FINE_CELLS))
        bw_append(&why, "%.2g cells to a wavelength need a high degree", a->resolution);
    return why;
}

static void pick_domain(const adviser *a) {
    const bw_global *cells = a->mesh->cells_of_shape;
    const bw_phrase against = against_nonconforming(a, true);
    if (bw_has_any(a->node, BW_FREQUENCY_KEYS))
        pick(a, "domain", "frequency",
             bw_optional(a->node, "petsc_options") ? "the case has options for PETSc" : NULL);
    if (bw_has_any(a->node, BW_TIME_KEYS))
        pick(a, "domain", "time", NULL);
    if (a->input->initial_count || a->input->record.energy)
        pick(a, "domain", "time",
             a->input->initial_count ? "the case has an initial state"
                                     : "the case has an energy history");
    if (a->input->record.spectrum_count)
        pick(a, "domain", "frequency", "the case asks for spectra");
    if (cells[BW_PRISM] || cells[BW_PYRAMID] || (cells[BW_TETRAHEDRON] && cells[BW_HEXAHEDRON]))
        pick(a, "domain", "frequency", "only it takes this mix of cells");
    if (bw_optional(a->node, "degree"))
        pick(a, "domain", "time", NULL);
    if (*against.text || bw_is_periodic(a->input))
        pick(a, "domain", "time",
             *against.text ? against.text : "the case has periodic boundaries");
    pick(a, "domain", "frequency",
         is_coarse(a) ? "a degree that resolves the waves would not fit in memory"
                      : "the cells are small enough for the nonconforming element");
}

/* The lowest from `least` that resolves the waves, with a margin. */
static void pick_degree(const adviser *a, bool in_time, int least) {
    const int most = in_time ? BW_MAX_DEGREE : BW_MAX_PENALTY_DEGREE;
    int degree = least;
    while (degree < most && fits_in_time(a, degree + 1) &&
           a->resolution * (degree + 1) < 1.25 * bw_points_wanted(in_time, degree))
        degree++;
    pick(a, "degree", bw_phrase_number(degree).text,
         degree > least ? "a lower one would not resolve the waves" : NULL);
}

static void pick_element(const adviser *a, bool left_open) {
    const bw_phrase against =
        against_nonconforming(a, left_open || a->input->record.spectrum_count);
    if (bw_has_any(a->node, "degree penalty"))
        pick(a, "element", "sipg", NULL);
    if (*against.text && !wants_red_black(a))
        pick(a, "element", "sipg", against.text);
    pick(a, "element", "nonconforming", NULL);
}

static void pick_linear_solver(const adviser *a, bool left_open) {
    const bool nonconforming = says(a, "element", "nonconforming");
    const bw_node *groups = bw_optional(a->node, "groups");
    if (nonconforming && wants_red_black(a))
        pick(a, "linear_solver", "red-black",
             a->input->record.spectrum_count ? "the case has keys that only it takes" : NULL);
    if (bw_has_any(a->node, "method petsc_options"))
        pick(a, "linear_solver", "petsc", NULL);
    if (bw_is_periodic(a->input))
        pick(a, "linear_solver", "petsc", "the case has periodic boundaries");
    if (a->mesh->dimension == 1 && (!groups || bw_is_auto(groups)) &&
        (left_open || !nonconforming || a->input->record.spectrum_count))
        pick(a, "linear_solver", "tridiagonal", "the mesh is 1D");
    if (nonconforming && a->input->record.spectrum_count)
        pick(a, "linear_solver", "petsc", "sweeps converge slowly at a real frequency");
    pick(a, "linear_solver", nonconforming ? "red-black" : "petsc",
         nonconforming && left_open ? "it is the fastest for that element" : NULL);
}

void bw_suggest_solver(bw_context *context, const bw_mesh_summary *mesh, bw_prospect prospect,
                       bw_case *input) {
    const adviser a = {context,
                       mesh,
                       prospect.resolution,
                       prospect.memory,
                       input,
                       bw_optional(input->root, "solver"),
                       &input->solver.reason};
    const bool left_open = !bw_has_any(a.node, "domain degree " BW_FREQUENCY_KEYS " " BW_TIME_KEYS);
    pick_domain(&a);
    if (says(&a, "domain", "time")) {
        const bool for_resolution = !*against_nonconforming(&a, false).text && is_coarse(&a);
        if (left_open)
            pick_degree(&a, true, for_resolution ? DEGREE_FOR_FINE_CELLS : USUAL_DEGREE);
        return;
    }
    pick_element(&a, left_open);
    pick_linear_solver(&a, left_open);
    if (!says(&a, "element", "nonconforming"))
        pick_degree(&a, false, mesh->dimension == 3 ? 2 : 3);
}
