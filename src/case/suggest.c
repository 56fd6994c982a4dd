/* The methods that a case leaves open, and the defaults that follow from one. */
#include "case/sections.h"
#include "element/basis.h"

#include <string.h>

static bool says(const bw_node *solver, const char *key, const char *word) {
    const bw_node *value = bw_optional(solver, key);
    return value && value->kind == BW_SCALAR && !strcmp(value->text, word);
}

void bw_add_solver_default(bw_solver_defaults *defaults, const char *key, const char *value,
                           const char *why) {
    bw_solver_default *entry = &defaults->entries[defaults->count++];
    *entry = (bw_solver_default){.key = key};
    bw_append(&entry->value, "%s", value);
    bw_append(&entry->why, "%s", why ? why : "");
}

/* Whether the case has keys that only the red-black iteration takes. */
static bool wants_red_black(const bw_node *solver) {
    return bw_has_any(solver, BW_ITERATION_KEYS " kernel") || says(solver, "precision", "single") ||
           says(solver, "linear_solver", "red-black");
}

/* Cells that the nonconforming element does not take; or NULL. */
static const char *other_shapes(const bw_mesh_summary *mesh) {
    for (bw_shape shape = 0; shape < BW_SHAPES; shape++)
        if (mesh->cells_of_shape[shape] && !bw_is_tensor_shape(shape))
            return bw_shapes[shape].plural;
    return NULL;
}

/* NULL if both are open. */
static const char *forced_domain(const bw_mesh_summary *mesh, const bw_case *input,
                                 bw_phrase *why) {
    const bw_node *solver = bw_optional(input->root, "solver");
    const bw_global *cells = mesh->cells_of_shape;
    if (bw_optional(solver, "domain"))
        return says(solver, "domain", "time") ? "time" : "frequency";
    if (bw_optional(solver, "petsc_options"))
        bw_append(why, "the case has options for PETSc");
    if (bw_has_any(solver, BW_FREQUENCY_KEYS))
        return "frequency";
    if (bw_has_any(solver, BW_TIME_KEYS))
        return "time";
    if (input->initial_count || input->record.energy) {
        bw_append(why, "the case has an %s",
                  input->initial_count ? "initial state" : "energy history");
        return "time";
    }
    if (input->record.spectrum_count) {
        bw_append(why, "the case asks for spectra");
        return "frequency";
    }
    if (cells[BW_PRISM] || cells[BW_PYRAMID] || (cells[BW_TETRAHEDRON] && cells[BW_HEXAHEDRON])) {
        bw_append(why, "only it takes this mix of cells");
        return "frequency";
    }
    if (bw_optional(solver, "degree"))
        return "time";
    if (!other_shapes(mesh) && !bw_is_periodic(input))
        return NULL;
    bw_append(why, "the case has %s",
              other_shapes(mesh) ? other_shapes(mesh) : "periodic boundaries");
    return "time";
}

static bw_method_family *add_family(bw_open_methods *open, const char *domain,
                                    const bw_phrase *why) {
    bw_method_family *family = &open->families[open->count++];
    *family = (bw_method_family){0};
    bw_add_solver_default(&family->defaults, "domain", domain, why->text);
    return family;
}

/* The frequency domain's keys were tuned for the usual element, and so keep it, unless the case
 * asks for an accuracy or for spectra. */
static bool keeps_usual_element(const bw_case *input) {
    const bw_node *solver = bw_optional(input->root, "solver");
    return wants_red_black(solver) ||
           (bw_has_any(solver, BW_FREQUENCY_KEYS) && !input->solver.accuracy_given &&
            !input->record.spectrum_count);
}

static void add_elements(const bw_mesh_summary *mesh, const bw_case *input, bool domain_is_open,
                         const bw_phrase *why, bw_open_methods *open) {
    const bw_node *solver = bw_optional(input->root, "solver");
    const bool named = bw_optional(solver, "element");
    const bool penalised = named ? !says(solver, "element", "nonconforming")
                                 : bw_has_any(solver, "degree penalty") ||
                                       (other_shapes(mesh) && !wants_red_black(solver));
    if (!penalised)
        bw_add_solver_default(&add_family(open, "frequency", why)->defaults, "element",
                              "nonconforming", NULL);
    if (!penalised && (named || domain_is_open || keeps_usual_element(input)))
        return;
    bw_method_family *family = add_family(open, "frequency", why);
    bw_phrase shapes = {""};
    if (other_shapes(mesh) && !bw_has_any(solver, "degree penalty"))
        bw_append(&shapes, "the case has %s", other_shapes(mesh));
    bw_add_solver_default(&family->defaults, "element", "sipg", shapes.text);
    family->highest_degree = bw_optional(solver, "degree") ? 0 : BW_MAX_PENALTY_DEGREE;
    family->usual_degree = mesh->dimension == 3 ? 2 : 3;
}

/* A step that is given suits one degree, which is the usual one unless that is given too. */
bw_open_methods bw_find_open_methods(const bw_mesh_summary *mesh, const bw_case *input) {
    const bw_node *solver = bw_optional(input->root, "solver");
    const bw_node *step = bw_optional(solver, "time_step");
    bw_open_methods open = {0};
    bw_phrase why = {""};
    const char *domain = forced_domain(mesh, input, &why);
    if (!domain || !strcmp(domain, "time")) {
        bw_method_family *family = add_family(&open, "time", &why);
        const bool fixed = bw_optional(solver, "degree") || (step && !bw_is_auto(step));
        family->highest_degree = fixed ? 0 : BW_MAX_DEGREE;
        family->usual_degree = 4;
    }
    if (!domain || !strcmp(domain, "frequency"))
        add_elements(mesh, input, !domain, &why, &open);
    return open;
}

/* `why` may be empty. */
static void pick(bw_context *context, bw_node *node, const char *key, const char *word,
                 const char *why, bw_phrase *reason) {
    if (bw_optional(node, key))
        return;
    bw_defaulted(context, node, key, word);
    if (*why)
        bw_append(reason, "%s%s: %s, since %s", *reason->text ? "; " : "", key, word, why);
}

static void pick_linear_solver(bw_context *context, bw_node *node, bool left_open, bw_case *input) {
    const bool nonconforming = says(node, "element", "nonconforming");
    const bool spectra = input->record.spectrum_count > 0;
    const bw_node *groups = bw_optional(node, "groups");
    const char *word = nonconforming ? "red-black" : "petsc", *why = "";
    if (nonconforming && wants_red_black(node)) {
        why = spectra ? "the case has keys that only it takes" : "";
    } else if (bw_has_any(node, "method petsc_options")) {
        word = "petsc";
    } else if (bw_is_periodic(input)) {
        word = "petsc";
        why = "the case has periodic boundaries";
    } else if (input->motion.dimension == 1 && (!groups || bw_is_auto(groups)) &&
               input->solver.threads <= 1 && (left_open || !nonconforming || spectra)) {
        word = "tridiagonal";
        why = "the mesh is 1D";
    } else if (nonconforming && spectra) {
        word = "petsc";
        why = "sweeps converge slowly at a real frequency";
    }
    pick(context, node, "linear_solver", word, why, &input->solver.reason);
}

void bw_fill_in_method(bw_context *context, const bw_solver_defaults *defaults, bw_node *node,
                       bw_case *input) {
    const bool left_open = !bw_has_any(node, "domain degree " BW_FREQUENCY_KEYS " " BW_TIME_KEYS);
    for (const bw_solver_default *entry = defaults->entries;
         entry < defaults->entries + defaults->count; entry++)
        pick(context, node, entry->key, entry->value.text, entry->why.text, &input->solver.reason);
    if (!says(node, "domain", "time"))
        pick_linear_solver(context, node, left_open, input);
}
