/* Holds a material's numbers against each other. */
#include "case/sections.h"

#include <math.h>

enum { ALL_STRAINS = (1 << BW_VOIGT) - 1, NORMAL_STRAINS = 7 };

/* The mapping with the elastic constants. */
static const bw_node *solid_node(const bw_named_material *named) {
    return named->recipe.kind == BW_POROELASTIC ? bw_optional(named->node, "frame") : named->node;
}

static void check_speeds(bw_context *context, const bw_node *node, const bw_recipe *recipe) {
    if (recipe->vs == 0)
        bw_refuse(context, bw_optional(node, "vs"),
                  "a solid needs it above 0; a fluid is type: acoustic");
    /* Along an axis of symmetry they can be closer. */
    if (recipe->elasticity == BW_ISOTROPIC
            ? 4 * recipe->vs * recipe->vs >= 3 * recipe->vp * recipe->vp
            : recipe->vs >= recipe->vp)
        bw_refuse(context, bw_optional(node, "vs"),
                  "%g m/s makes the bulk modulus negative; it must be below 0.866 vp, which is %g "
                  "m/s",
                  recipe->vs, sqrt(0.75) * recipe->vp);
}

/* A model needs only the constants that its motion meets, unless means over all are taken. */
static void check_stiffness(bw_context *context, const bw_node *node, const bw_recipe *recipe,
                            const bw_stiffness *stiffness, bw_motion motion) {
    unsigned needed = bw_loaded_strains(motion);
    double largest = 0;
    needed |= recipe->kind == BW_POROELASTIC ? NORMAL_STRAINS : 0;
    needed |=
        recipe->attenuation.qp != recipe->attenuation.qs && !motion.anti_plane ? ALL_STRAINS : 0;
    for (int k = 0; k < BW_VOIGT; k++) {
        if (needed >> k & 1 && stiffness->c[k][k] == 0)
            bw_refuse(context, node,
                      "is not positive definite: c%d%d is 0 or left out, and this model needs it",
                      k + 1, k + 1);
        needed |= (unsigned)(stiffness->c[k][k] != 0) << k;
        largest = fmax(largest, stiffness->c[k][k]);
    }
    if (!bw_is_positive_definite(stiffness, needed))
        bw_refuse(context, node,
                  "%s not positive definite, so some strain would release energy; %s",
                  recipe->elasticity == BW_THOMSEN ? "these give a stiffness that is" : "is",
                  recipe->elasticity == BW_THOMSEN
                      ? "bring them nearer to 0; they are fractions, not percentages"
                      : "check the constants' signs and units, and that their order is xx yy zz yz "
                        "xz xy");
    if (largest < 1e3 && (recipe->kind == BW_POROELASTIC || recipe->density > 100))
        bw_refuse(context, node,
                  "%g is far too small, and looks like GPa; write 36 GPa, or 36e9 in Pa", largest);
}

static void check_anisotropy(bw_context *context, const bw_named_material *named,
                             const bw_recipe *recipe, const bw_material *material,
                             bw_motion motion) {
    const bw_node *node =
        bw_optional(solid_node(named), recipe->elasticity == BW_THOMSEN ? "thomsen" : "stiffness");
    const bw_node *rotation = bw_optional(named->node, "rotation");
    if (motion.dimension < 3 && recipe->azimuth != 0)
        bw_refuse(context, bw_optional(rotation, "azimuth"),
                  "would turn the material out of a %dD model; use 'tilt', which turns it in the "
                  "plane of a 2D one",
                  motion.dimension);
    if (motion.dimension < 2 && recipe->tilt != 0)
        bw_refuse(context, bw_optional(rotation, "tilt"),
                  "would turn the material out of a 1D model; use a 2D mesh with periodic sides");
    if (!node)
        return;
    check_stiffness(context, node, recipe, &material->stiffness, motion);
    int strains[2];
    if (bw_leaves_motion(material, motion, strains))
        bw_refuse(context, node,
                  "c%d%d would drive a component that %s motion in %dD lacks; remove it, or use a "
                  "3D mesh",
                  strains[0] + 1, strains[1] + 1, motion.anti_plane ? "anti-plane" : "in-plane",
                  motion.dimension);
}

static void check_fluids(bw_context *context, const bw_node *node, const bw_recipe *recipe) {
    double total = 0;
    const bw_node *entry = node->kind == BW_LIST ? node->first : node;
    for (int i = 0; i < recipe->fluid_count; i++, entry = entry->next) {
        total += bw_saturation(recipe, i);
        /* No fluid carries sound at 10 km/s. */
        if (recipe->fluids[i].bulk_modulus > 1e8 * recipe->fluids[i].density)
            bw_refuse(context, bw_optional(entry, "density"),
                      "%g is far too small for this modulus, and looks like g/cm3; add the unit, "
                      "or give it in kg/m3",
                      recipe->fluids[i].density);
    }
    if (fabs(total - 1) > 1e-6)
        bw_refuse(context, node,
                  "the saturations add up to %g; make them fractions that add up to 1", total);
}

static void check_pores(bw_context *context, const bw_named_material *named,
                        const bw_recipe *recipe, const bw_material *material, bw_motion motion) {
    static const char *const keys[] = {"permeability", "tortuosity"};
    const bw_node *frame = solid_node(named);
    check_fluids(context, bw_optional(named->node, "fluid"), recipe);
    for (int k = 0; k < BW_COUNT(keys); k++) {
        const bw_node *list = bw_optional(frame, keys[k]);
        if (list && list->kind == BW_LIST && list->count == 2 &&
            (motion.dimension == 3 || motion.anti_plane))
            bw_refuse(context, list, "the fluid moves along z too; give one value, or [x, y, z]");
    }
    for (int a = 0; a < 3; a++) {
        if (recipe->permeability[a] > 1e-5)
            bw_refuse(context, bw_optional(frame, "permeability"),
                      "%g m2 is far too large, and looks like darcy; add the unit, as in 5 darcy "
                      "or 200 mD",
                      recipe->permeability[a]);
        if (recipe->tortuosity[a] > 0 && recipe->tortuosity[a] < 1)
            bw_refuse(context, bw_optional(frame, "tortuosity"),
                      "%g is out of range; it must be 1 or more", recipe->tortuosity[a]);
    }
    const double dry = bw_average_stiffness(&material->stiffness).bulk_modulus;
    if (dry > recipe->grain_modulus * (1 + 1e-12) ||
        !(material->biot_modulus > 0 && isfinite(material->biot_modulus)))
        bw_refuse(
            context,
            bw_optional(frame, recipe->elasticity == BW_CONSTANTS ? "stiffness" : "bulk_modulus"),
            "a frame of %g Pa is too stiff for grains of %g Pa; check that both are in Pa, "
            "and that the frame's is below (1 - porosity) times the grains'",
            dry, recipe->grain_modulus);
}

static void check_loss(bw_context *context, const bw_node *node, const bw_attenuation *loss) {
    const char *const keys[] = {"qp", "qs", "qm"};
    const double values[] = {loss->qp, loss->qs, loss->qm};
    for (int k = 0; k < BW_COUNT(keys); k++)
        if (values[k] > 0 && values[k] <= bw_attenuation_least_q(loss))
            bw_refuse(context, bw_optional(node, keys[k]),
                      "over this band Liu's model needs Q above %.3g; narrow the band",
                      bw_attenuation_least_q(loss));
}

bw_status bw_check_material(bw_context *context, const bw_named_material *named,
                            const bw_recipe *recipe, bw_motion motion) {
    const bw_material material = bw_make_material(recipe, motion.dimension);
    if (recipe->kind == BW_ELASTIC && recipe->elasticity != BW_CONSTANTS)
        check_speeds(context, named->node, recipe);
    check_anisotropy(context, named, recipe, &material, motion);
    if (recipe->kind == BW_POROELASTIC)
        check_pores(context, named, recipe, &material, motion);
    check_loss(context, bw_optional(named->node, "attenuation"), &recipe->attenuation);
    return context->status;
}

static void doubt_thomsen(const bw_context *context, const bw_node *node, bw_thomsen given,
                          bw_motion motion) {
    const double in_plane = fmax(fabs(given.epsilon), fabs(given.delta)),
                 all = fmax(in_plane, fabs(given.gamma));
    const double felt = motion.dimension == 3   ? all
                        : motion.dimension == 1 ? 0
                        : motion.anti_plane     ? fabs(given.gamma)
                                                : in_plane;
    if (all >= 2)
        bw_warn(context, "%s: %g looks like a percentage, but is taken as a fraction",
                bw_node_place(node).text, all);
    if (all > 0 && felt == 0)
        bw_warn(context, "%s: no wave of this model feels these; %s", bw_node_place(node).text,
                motion.dimension == 1
                    ? "in 1D all travel along the axis of symmetry"
                    : "gamma is for anti-plane motion, and epsilon and delta for in-plane");
}

static void warn_of_doubts(const bw_context *context, const bw_named_material *named,
                           const bw_recipe *recipe) {
    const bw_node *node = named->node;
    const bw_attenuation *loss = &recipe->attenuation;
    const bw_mean_stiffness dry = bw_average_stiffness(&named->material.stiffness);
    const double shear = 0.75 * (dry.p_modulus - dry.bulk_modulus);
    const double speed = sqrt(dry.p_modulus / named->material.density);
    /* Small numbers throughout may be a dimensionless model, so these are not errors. */
    if (recipe->density > 0 && recipe->density < 30 &&
        speed > (recipe->kind == BW_ACOUSTIC ? 1400 : 100))
        bw_warn(context, "%s: %g looks like g/cm3, but is taken as kg/m3",
                bw_node_place(bw_optional(node, "density")).text, recipe->density);
    if (recipe->density > 100 && recipe->vp > 0 && recipe->vp < 20)
        bw_warn(context, "%s: %g looks like km/s, but is taken as m/s",
                bw_node_place(bw_optional(node, "vp")).text, recipe->vp);
    if (recipe->kind == BW_POROELASTIC &&
        1 - dry.bulk_modulus / recipe->grain_modulus < recipe->porosity)
        bw_warn(context,
                "%s: Biot's coefficient, %.3g, is below the porosity; the frame is stiffer than "
                "its grains could make it",
                bw_node_place(solid_node(named)).text,
                1 - dry.bulk_modulus / recipe->grain_modulus);
    if (loss->qs && (loss->qp ? dry.p_modulus / loss->qp : 0) < 4 * shear / (3 * loss->qs))
        bw_warn(context, "%s: with this qs, pure compression gains energy unless qp is below %.3g",
                bw_node_place(bw_optional(node, "attenuation")).text,
                0.75 * loss->qs * dry.p_modulus / shear);
}

bw_status bw_finish_material(bw_context *context, bw_named_material *named, const double *values,
                             bw_motion motion) {
    const bw_recipe recipe = bw_recipe_with(named, values);
    BW_TRY(bw_check_material(context, named, &recipe, motion));
    named->material = bw_make_material(&recipe, motion.dimension);
    warn_of_doubts(context, named, &recipe);
    doubt_thomsen(context, bw_optional(solid_node(named), "thomsen"), recipe.thomsen, motion);
    return BW_OK;
}
