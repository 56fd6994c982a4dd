/* Reads each material's recipe. What involves several of its numbers is in plausible.c. */
#include "base/memory.h"
#include "case/sections.h"

#include <string.h>

static const bw_limits modulus = {"Pa", BW_POSITIVE, 1e3,
                                  "looks like GPa; write 36 GPa, or 36e9 in Pa"};

static bw_limits any(const char *unit) {
    return (bw_limits){unit, BW_ANY, 0, NULL};
}

static bw_limits positive(const char *unit) {
    return (bw_limits){unit, BW_POSITIVE, 0, NULL};
}

static bw_limits not_negative(const char *unit) {
    return (bw_limits){unit, BW_NOT_NEGATIVE, 0, NULL};
}

typedef struct {
    bw_context *context;
    bw_named_material *named;
} reader;

static void required(reader r, const bw_node *mapping, const char *key, bw_limits limits,
                     double *place) {
    bw_read_property(r.context, r.named, bw_required(r.context, mapping, key), limits, place, 1);
}

static void optional(reader r, const bw_node *mapping, const char *key, bw_limits limits,
                     double *place) {
    bw_read_property(r.context, r.named, bw_optional(mapping, key), limits, place, 1);
}

/* One value, or one for each axis; the last of two holds along z too. */
static void read_by_axis(reader r, bw_node *node, const char *unit, double *places) {
    if (!node || node->kind != BW_LIST) {
        bw_read_property(r.context, r.named, node, positive(unit), places, 3);
        return;
    }
    if (node->count < 1 || node->count > 3)
        bw_refuse(r.context, node, "give one value, or one for each axis: [x, y, z]");
    int axis = 0;
    for (bw_node *entry = node->first; entry && axis < 3; entry = entry->next, axis++)
        bw_read_property(r.context, r.named, entry, positive(unit), places + axis,
                         entry->next ? 1 : 3 - axis);
}

static void read_pore_fluid(reader r, bw_node *node) {
    bw_recipe *recipe = &r.named->recipe;
    const bool mixed = node && node->kind == BW_LIST;
    bool has_rest = false;
    if (mixed && node->count > BW_MAX_FLUIDS)
        bw_refuse(r.context, node, "at most %d fluids can be mixed", BW_MAX_FLUIDS);
    for (bw_node *entry = mixed ? node->first : node; entry && r.context->status == BW_OK;
         entry = mixed ? entry->next : NULL) {
        const bw_node *part =
            bw_as_mapping(r.context, entry, "density bulk_modulus viscosity saturation", NULL);
        const bw_node *saturation = bw_optional(part, "saturation");
        const bool rest =
            saturation && saturation->kind == BW_SCALAR && !strcmp(saturation->text, "rest");
        bw_fluid *fluid = &recipe->fluids[recipe->fluid_count++];
        fluid->saturation = rest ? -1 : 1;
        if (rest && has_rest)
            bw_refuse(r.context, saturation, "only one fluid can fill the rest; give a fraction");
        has_rest |= rest;
        if (!rest && (mixed || saturation))
            required(r, part, "saturation", not_negative("1"), &fluid->saturation);
        required(r, part, "density", positive("kg/m3"), &fluid->density);
        required(r, part, "bulk_modulus", modulus, &fluid->bulk_modulus);
        required(r, part, "viscosity", not_negative("Pa s"), &fluid->viscosity);
    }
}

/* Returns whether the mapping has constants, which then stand for the two named keys. */
static bool read_anisotropy(reader r, const bw_node *node, const char *first, const char *second) {
    bw_recipe *recipe = &r.named->recipe;
    const bw_node *thomsen =
        bw_as_mapping(r.context, bw_optional(node, "thomsen"), "epsilon delta gamma", NULL);
    optional(r, thomsen, "epsilon", any("1"), &recipe->thomsen.epsilon);
    optional(r, thomsen, "delta", any("1"), &recipe->thomsen.delta);
    optional(r, thomsen, "gamma", any("1"), &recipe->thomsen.gamma);
    const bw_node *constants = bw_as_mapping(
        r.context, bw_optional(node, "stiffness"),
        "c11 c12 c13 c14 c15 c16 c22 c23 c24 c25 c26 c33 c34 c35 c36 c44 c45 c46 c55 c56 c66",
        NULL);
    recipe->elasticity = constants ? BW_CONSTANTS : thomsen ? BW_THOMSEN : BW_ISOTROPIC;
    if (!constants)
        return false;
    for (const bw_node *entry = constants->first; entry; entry = entry->next)
        optional(r, constants, entry->key, any("Pa"),
                 &recipe->constants.c[entry->key[1] - '1'][entry->key[2] - '1']);
    const char *const others[] = {first, second, "thomsen"};
    for (int k = 0; k < BW_COUNT(others); k++)
        bw_forbid(r.context, node, others[k], "beside 'stiffness'");
    return true;
}

static void read_poroelastic(reader r, bw_node *node) {
    bw_context *context = r.context;
    bw_recipe *recipe = &r.named->recipe;
    node = bw_as_mapping(context, node, "type grain frame fluid drag attenuation rotation", NULL);
    const bw_node *grain =
        bw_as_mapping(context, bw_required(context, node, "grain"), "density bulk_modulus", NULL);
    bw_node *frame = bw_as_mapping(
        context, bw_required(context, node, "frame"),
        "bulk_modulus shear_modulus thomsen stiffness porosity permeability tortuosity", NULL);
    required(r, grain, "density",
             (bw_limits){"kg/m3", BW_POSITIVE, 30,
                         "looks like g/cm3; write 2.65 g/cm3, or 2650 in kg/m3"},
             &recipe->grain_density);
    required(r, grain, "bulk_modulus", modulus, &recipe->grain_modulus);
    if (!read_anisotropy(r, frame, "bulk_modulus", "shear_modulus")) {
        required(r, frame, "bulk_modulus", modulus, &recipe->bulk_modulus);
        required(r, frame, "shear_modulus", modulus, &recipe->shear_modulus);
    }
    required(r, frame, "porosity", (bw_limits){"1", BW_FRACTION, 0, NULL}, &recipe->porosity);
    read_by_axis(r, bw_required(context, frame, "permeability"), "m2", recipe->permeability);
    if (recipe->porosity > 0) /* and so is not gridded */
        bw_defaulted(context, frame, "tortuosity",
                     bw_phrase_number(bw_default_tortuosity(recipe->porosity)).text);
    read_by_axis(r, bw_optional(frame, "tortuosity"), "1", recipe->tortuosity);
    read_pore_fluid(r, bw_required(context, node, "fluid"));
    recipe->drag = (bw_drag)bw_as_choice(context, bw_defaulted(context, node, "drag", "darcy"),
                                         "darcy jkd", NULL);
}

static void read_elastic(reader r, bw_node *node) {
    bw_recipe *recipe = &r.named->recipe;
    const bool fluid = recipe->kind == BW_ACOUSTIC;
    node = bw_as_mapping(r.context, node,
                         fluid ? "type density vp attenuation"
                               : "type density vp vs thomsen stiffness attenuation rotation",
                         NULL);
    required(r, node, "density", positive("kg/m3"), &recipe->density);
    if (read_anisotropy(r, node, "vp", "vs"))
        return;
    required(r, node, "vp", positive("m/s"), &recipe->vp);
    if (!fluid)
        required(r, node, "vs", not_negative("m/s"), &recipe->vs);
}

void bw_read_band(bw_context *context, bw_node *node, double band[2]) {
    const bw_tuple typed = bw_as_tuple(context, node, "Hz");
    if (node && (typed.count != 2 || !(typed.x[0] > 0 && typed.x[1] > typed.x[0])))
        bw_refuse(context, node, "give the lowest and highest frequency, as in [0.1, 1000]");
    memcpy(band, typed.x, 2 * sizeof *band);
}

static void read_attenuation(reader r, bw_node *node) {
    bw_context *context = r.context;
    bw_attenuation *loss = &r.named->recipe.attenuation;
    node = bw_as_mapping(context, node, "model qp qs qm reference_frequency band", NULL);
    if (!node)
        return;
    loss->model = (bw_loss_model)bw_as_choice(
        context, bw_defaulted(context, node, "model", "constant-q"), "constant-q zener liu", NULL);
    loss->reference_frequency = bw_number(context, node, "reference_frequency", "Hz", BW_POSITIVE);
    if (r.named->recipe.kind != BW_POROELASTIC)
        bw_forbid(context, node, "qm", "without a pore fluid");
    if (r.named->recipe.kind == BW_ACOUSTIC)
        bw_forbid(context, node, "qs", "in a fluid");
    if (loss->model == BW_LIU)
        bw_read_band(context, bw_required(context, node, "band"), loss->band);
    else
        bw_forbid(context, node, "band", "outside the liu model");
    optional(r, node, "qp", positive("1"), &loss->qp);
    optional(r, node, "qs", positive("1"), &loss->qs);
    optional(r, node, "qm", positive("1"), &loss->qm);
    if (!bw_optional(node, "qp") && !bw_optional(node, "qs") && !bw_optional(node, "qm"))
        bw_refuse(context, node, "give at least one of qp, qs and qm");
}

static bool is_by_axis(const bw_node *frame, const char *key) {
    return bw_optional(frame, key) && bw_optional(frame, key)->count > 1 &&
           bw_optional(frame, key)->kind == BW_LIST;
}

bool bw_is_directional(const bw_named_material *named) {
    const bw_node *frame = bw_optional(named->node, "frame");
    return named->recipe.elasticity != BW_ISOTROPIC || is_by_axis(frame, "permeability") ||
           is_by_axis(frame, "tortuosity");
}

bool bw_needs_mesh(const bw_named_material *named) {
    return named->grid_count > 0 || bw_is_directional(named);
}

static bw_status read_material(reader r, bw_node *node, bw_motion motion) {
    bw_context *context = r.context;
    bw_recipe *recipe = &r.named->recipe;
    r.named->node = node;
    if (!bw_optional(node, "type"))
        bw_as_mapping(context, node,
                      "type density vp vs thomsen stiffness grain frame fluid drag attenuation "
                      "rotation",
                      NULL);
    recipe->kind = (bw_material_kind)bw_as_choice(context, bw_required(context, node, "type"),
                                                  "elastic poroelastic acoustic", NULL);
    if (recipe->kind == BW_ACOUSTIC && motion.anti_plane)
        bw_refuse(context, node,
                  "a fluid carries no anti-plane motion; remove it, and make its bed a free "
                  "boundary");
    BW_TRY(context->status);
    (recipe->kind == BW_POROELASTIC ? read_poroelastic : read_elastic)(r, node);
    read_attenuation(r, bw_optional(node, "attenuation"));
    if (!bw_is_directional(r.named))
        bw_forbid(context, node, "rotation", "on a material that is the same in all directions");
    const bw_node *rotation =
        bw_as_mapping(context, bw_optional(node, "rotation"), "tilt azimuth", NULL);
    optional(r, rotation, "tilt", any("degree"), &recipe->tilt);
    optional(r, rotation, "azimuth", any("degree"), &recipe->azimuth);
    BW_TRY(context->status);
    return bw_needs_mesh(r.named)
               ? BW_OK
               : bw_finish_material(context, r.named, NULL, (bw_motion){3, false});
}

bw_status bw_read_materials(bw_context *context, bw_case *input) {
    const bw_node *section =
        bw_as_mapping(context, bw_required(context, input->root, "materials"), NULL, NULL);
    BW_TRY(context->status);
    BW_NEW(context, input->materials, section->count);
    for (bw_node *node = section->first; node; node = node->next)
        if (node->kind != BW_NOTHING)
            BW_TRY(read_material((reader){context, &input->materials[input->material_count++]},
                                 node, input->motion));
    if (!input->material_count)
        return BW_REFUSE(context, section, "there is none; add one, under a name of your choice");
    return BW_OK;
}

int bw_as_material(bw_context *context, const bw_case *input, const bw_node *node) {
    if (!node)
        return BW_ANY_MATERIAL;
    bw_choices choices = {.typed = bw_as_text(context, node)};
    for (int m = 0; m < input->material_count; m++)
        if (!strcmp(input->materials[m].node->key, choices.typed))
            return m;
    for (int m = 0; m < input->material_count; m++)
        bw_offer(&choices, input->materials[m].node->key);
    bw_refuse(context, node, "unknown material '%s'; %s", choices.typed,
              bw_phrase_choices(&choices).text);
    return 0;
}
