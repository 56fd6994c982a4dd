#include "base/memory.h"
#include "case/sections.h"

#include <math.h>
#include <string.h>

/* A positive number, refused below any real rock's value because it is surely in another unit. */
static double at_least(bw_context *context, const bw_node *mapping, const char *key, double least,
                       const char *advice) {
    const double value = bw_number(context, mapping, key, BW_POSITIVE);
    if (context->status == BW_OK && value < least)
        bw_refuse(context, bw_optional(mapping, key), "%g is far too small, and %s", value, advice);
    return value;
}

static double modulus(bw_context *context, const bw_node *mapping, const char *key) {
    return at_least(context, mapping, key, 1e3, "looks like GPa; give it in Pa, as in 36e9");
}

static bw_fluid read_fluid(bw_context *context, const bw_node *node) {
    bw_fluid fluid;
    fluid.density = bw_number(context, node, "density", BW_POSITIVE);
    fluid.bulk_modulus = modulus(context, node, "bulk_modulus");
    fluid.viscosity = bw_number(context, node, "viscosity", BW_NOT_NEGATIVE);
    /* No fluid carries sound at 10 km/s. */
    if (context->status == BW_OK && fluid.bulk_modulus > 1e8 * fluid.density)
        bw_refuse(context, bw_optional(node, "density"),
                  "%g is far too small for this modulus, and looks like g/cm3; give it in kg/m3",
                  fluid.density);
    return fluid;
}

static bw_fluid read_pore_fluid(bw_context *context, bw_node *node) {
    enum { MOST = 16 };
    bw_fluid fluids[MOST];
    double saturations[MOST], total = 0;
    int count = 0;
    const bool mixed = node && node->kind == BW_LIST;
    if (mixed && node->count > MOST)
        bw_refuse(context, node, "at most %d fluids can be mixed", MOST);
    for (bw_node *entry = mixed ? node->first : node; entry && context->status == BW_OK;
         entry = mixed ? entry->next : NULL) {
        const bw_node *part =
            bw_as_mapping(context, entry, "density bulk_modulus viscosity saturation", NULL);
        const bool given = mixed || bw_optional(part, "saturation");
        saturations[count] = given ? bw_number(context, part, "saturation", BW_NOT_NEGATIVE) : 1;
        total += saturations[count];
        fluids[count++] = read_fluid(context, part);
    }
    if (fabs(total - 1) > 1e-6)
        bw_refuse(context, node,
                  "the saturations add up to %g; make them fractions that add up to 1", total);
    return bw_effective_fluid(count, fluids, saturations);
}

static double isotropic(bw_context *context, const bw_node *node) {
    if (node && node->kind == BW_LIST)
        bw_refuse(context, node, "values by direction are not available in this release; give one");
    return bw_as_number(context, node, BW_POSITIVE);
}

static bw_status read_poroelastic(bw_context *context, bw_node *node, bw_material *material) {
    node = bw_as_mapping(context, node, "type grain frame fluid drag attenuation", NULL);
    const bw_node *grain =
        bw_as_mapping(context, bw_required(context, node, "grain"), "density bulk_modulus", NULL);
    bw_node *frame =
        bw_as_mapping(context, bw_required(context, node, "frame"),
                      "bulk_modulus shear_modulus porosity permeability tortuosity", "stiffness");
    bw_rock rock;
    rock.grain_density =
        at_least(context, grain, "density", 30, "looks like g/cm3; give it in kg/m3, as in 2650");
    rock.grain_modulus = modulus(context, grain, "bulk_modulus");
    rock.bulk_modulus = modulus(context, frame, "bulk_modulus");
    rock.shear_modulus = modulus(context, frame, "shear_modulus");
    rock.porosity = bw_number(context, frame, "porosity", BW_FRACTION);
    rock.permeability = isotropic(context, bw_required(context, frame, "permeability"));
    const bw_phrase usual = bw_phrase_number(bw_default_tortuosity(rock.porosity));
    rock.tortuosity = isotropic(context, bw_defaulted(context, frame, "tortuosity", usual.text));
    const bw_fluid fluid = read_pore_fluid(context, bw_required(context, node, "fluid"));
    const int drag =
        bw_as_choice(context, bw_defaulted(context, node, "drag", "darcy"), "darcy jkd", NULL);
    BW_TRY(context->status);

    *material = bw_poroelastic_material(&rock, &fluid);
    material->drag = (bw_drag)drag;
    if (rock.permeability > 1e-5)
        return BW_REFUSE(context, bw_optional(frame, "permeability"),
                         "%g m2 is far too large, and looks like darcy; give it in m2 (1 darcy is "
                         "9.869e-13 m2)",
                         rock.permeability);
    if (rock.tortuosity < 1)
        return BW_REFUSE(context, bw_optional(frame, "tortuosity"),
                         "%g is out of range; it must be 1 or more", rock.tortuosity);
    if (rock.bulk_modulus > rock.grain_modulus ||
        !(material->biot_modulus > 0 && isfinite(material->biot_modulus)))
        return BW_REFUSE(
            context, bw_optional(frame, "bulk_modulus"),
            "a frame of %g Pa is too stiff for grains of %g Pa; check that both are in "
            "Pa, and that the frame's is below (1 - porosity) times the grains'",
            rock.bulk_modulus, rock.grain_modulus);
    if (material->biot_coefficient < rock.porosity)
        bw_warn(context,
                "%s: Biot's coefficient, %.3g, is below the porosity; the frame is stiffer "
                "than its grains could make it",
                bw_node_place(frame).text, material->biot_coefficient);
    return BW_OK;
}

static bw_status read_elastic(bw_context *context, bw_node *node, bool fluid,
                              bw_material *material) {
    node = bw_as_mapping(context, node,
                         fluid ? "type density vp attenuation" : "type density vp vs attenuation",
                         fluid ? NULL : "stiffness");
    const double density = bw_number(context, node, "density", BW_POSITIVE);
    const double vp = bw_number(context, node, "vp", BW_POSITIVE);
    if (!fluid && bw_as_number(context, bw_required(context, node, "vs"), BW_NOT_NEGATIVE) == 0)
        bw_refuse(context, bw_optional(node, "vs"),
                  "a solid needs it above 0; a fluid is type: acoustic");
    const double vs = bw_as_number(context, bw_optional(node, "vs"), BW_ANY);
    BW_TRY(context->status);
    if (4 * vs * vs >= 3 * vp * vp)
        return BW_REFUSE(context, bw_optional(node, "vs"),
                         "%g m/s makes the bulk modulus negative; it must be below 0.866 vp, which "
                         "is %g m/s",
                         vs, sqrt(0.75) * vp);
    /* Small numbers throughout may be a dimensionless model, so these are not errors. */
    if (density < 30 && vp > (fluid ? 1400 : 100))
        bw_warn(context, "%s: %g looks like g/cm3, but is taken as kg/m3",
                bw_node_place(bw_optional(node, "density")).text, density);
    if (density > 100 && vp < 20)
        bw_warn(context, "%s: %g looks like km/s, but is taken as m/s",
                bw_node_place(bw_optional(node, "vp")).text, vp);
    *material = fluid ? bw_acoustic_material(density, vp) : bw_elastic_material(density, vp, vs);
    return BW_OK;
}

static bw_status read_attenuation(bw_context *context, bw_node *node, bw_material *material) {
    bw_attenuation *loss = &material->attenuation;
    node = bw_as_mapping(context, node, "model qp qs qm reference_frequency band", NULL);
    if (!node)
        return context->status;
    loss->model = (bw_loss_model)bw_as_choice(
        context, bw_defaulted(context, node, "model", "constant-q"), "constant-q zener liu", NULL);
    loss->reference_frequency = bw_number(context, node, "reference_frequency", BW_POSITIVE);
    if (material->kind != BW_POROELASTIC)
        bw_forbid(context, node, "qm", "without a pore fluid");
    if (material->kind == BW_ACOUSTIC)
        bw_forbid(context, node, "qs", "in a fluid");
    if (loss->model == BW_LIU) {
        const bw_tuple band = bw_as_tuple(context, bw_required(context, node, "band"));
        if (band.count != 2 || !(band.x[0] > 0 && band.x[1] > band.x[0]))
            bw_refuse(context, band.node,
                      "give the lowest and highest frequency, as in [0.1, 1000]");
        memcpy(loss->band, band.x, sizeof loss->band);
    } else {
        bw_forbid(context, node, "band", "outside the liu model");
    }
    BW_TRY(context->status);
    const char *const keys[] = {"qp", "qs", "qm"};
    double *const values[] = {&loss->qp, &loss->qs, &loss->qm};
    for (int k = 0; k < BW_COUNT(keys); k++) {
        const bw_node *q = bw_optional(node, keys[k]);
        *values[k] = bw_as_number(context, q, BW_POSITIVE);
        if (q && *values[k] <= bw_attenuation_least_q(loss))
            bw_refuse(context, q, "over this band Liu's model needs Q above %.3g; narrow the band",
                      bw_attenuation_least_q(loss));
    }
    if (loss->qp + loss->qs + loss->qm == 0)
        bw_refuse(context, node, "give at least one of qp, qs and qm");
    BW_TRY(context->status);
    const double p_loss = loss->qp ? material->p_modulus / loss->qp : 0;
    if (loss->qs && p_loss < 4 * material->shear_modulus / (3 * loss->qs))
        bw_warn(context, "%s: with this qs, pure compression gains energy unless qp is below %.3g",
                bw_node_place(node).text,
                0.75 * loss->qs * material->p_modulus / material->shear_modulus);
    return BW_OK;
}

bw_status bw_read_materials(bw_context *context, bw_case *input) {
    const bw_node *section =
        bw_as_mapping(context, bw_required(context, input->root, "materials"), NULL, NULL);
    BW_TRY(context->status);
    BW_NEW(context, input->materials, section->count);
    for (bw_node *node = section->first; node; node = node->next) {
        if (node->kind == BW_NOTHING)
            continue;
        bw_named_material *named = &input->materials[input->material_count++];
        named->node = node;
        if (!bw_optional(node, "type"))
            bw_as_mapping(context, node, "type density vp vs grain frame fluid drag attenuation",
                          "stiffness");
        const int kind = bw_as_choice(context, bw_required(context, node, "type"),
                                      "elastic poroelastic acoustic", NULL);
        if (kind == BW_ACOUSTIC && input->motion.anti_plane)
            bw_refuse(context, node,
                      "a fluid carries no anti-plane motion; remove it, and make its bed a free "
                      "boundary");
        BW_TRY(context->status);
        BW_TRY(kind != BW_POROELASTIC
                   ? read_elastic(context, node, kind == BW_ACOUSTIC, &named->material)
                   : read_poroelastic(context, node, &named->material));
        BW_TRY(read_attenuation(context, bw_optional(node, "attenuation"), &named->material));
    }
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
