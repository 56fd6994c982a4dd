#include "base/memory.h"
#include "base/vector3.h"
#include "case/sections.h"

static void read_pulse(bw_context *context, bw_node *node, bw_case_initial *entry) {
    node = bw_as_mapping(context, node, "type material position direction width velocity pressure",
                         NULL);
    entry->position = bw_as_tuple(context, bw_required(context, node, "position"), "m");
    entry->direction = bw_as_tuple(context, bw_optional(node, "direction"), "1");
    entry->velocity = bw_as_tuple(context, bw_optional(node, "velocity"), "m/s");
    entry->initial.width = bw_number(context, node, "width", "m", BW_POSITIVE);
    entry->initial.pressure = bw_as_number(context, bw_optional(node, "pressure"), "Pa", BW_ANY);
    if (!entry->velocity.node && !bw_optional(node, "pressure"))
        bw_refuse(context, node, "give its size, as 'velocity' or 'pressure'");
}

static void read_plane_wave(bw_context *context, bw_node *node, bool anti_plane,
                            bw_case_initial *entry) {
    node = bw_as_mapping(
        context, node,
        "type material mode direction wavelength width position amplitude polarisation", NULL);
    entry->initial.mode = (bw_wave_kind)bw_as_choice(
        context, bw_defaulted(context, node, "mode", anti_plane ? "s" : "p"), "p s slow-p", NULL);
    entry->position = bw_as_tuple(context, bw_optional(node, "position"), "m");
    entry->direction = bw_as_tuple(context, bw_required(context, node, "direction"), "1");
    entry->velocity = bw_as_tuple(context, bw_optional(node, "polarisation"), "1");
    entry->amplitude = bw_number_or(context, node, "amplitude", "m/s", BW_ANY, 1);
    entry->initial.width = bw_as_number(context, bw_optional(node, "width"), "m", BW_POSITIVE);
    entry->initial.wavelength =
        bw_as_number(context, bw_optional(node, "wavelength"), "m", BW_POSITIVE);
    if (!entry->initial.width == !entry->initial.wavelength)
        bw_refuse(context, node, "give either a 'wavelength' for a sine, or a 'width' for a pulse");
}

bw_status bw_read_initial(bw_context *context, bw_case *input) {
    for (bw_node *node = bw_as_list(context, bw_optional(input->root, "initial")); node;
         node = node->next) {
        bw_case_initial entry = {.node = node};
        const bw_node *type =
            bw_required(context, bw_as_mapping(context, node, NULL, NULL), "type");
        entry.initial.kind =
            (bw_initial_kind)bw_as_choice(context, type, "gaussian plane-wave", NULL);
        if (entry.initial.kind == BW_PULSE)
            read_pulse(context, node, &entry);
        else
            read_plane_wave(context, node, input->motion.anti_plane, &entry);
        entry.material = bw_as_material(context, input, bw_optional(node, "material"));
        BW_TRY(context->status);
        BW_GROW(context, input->initial, input->initial_count);
        input->initial[input->initial_count++] = entry;
    }
    return context->status;
}

static bw_status polarise(bw_context *context, bw_motion motion, bw_case_initial *entry) {
    bw_initial *wave = &entry->initial;
    const double *n = wave->direction;
    double along[3] = {0};
    if (!bw_motion_carries(motion, wave->mode))
        return BW_REFUSE(context, bw_optional(entry->node, "mode"),
                         "%s motion in %dD has no such wave; change the mode or the 'motion'",
                         motion.anti_plane ? "anti-plane" : "in-plane", motion.dimension);
    if (wave->mode != BW_SHEAR || motion.dimension < 3)
        bw_forbid(context, entry->node, "polarisation", "except on an S wave in 3D");
    if (wave->mode != BW_SHEAR) {
        bw_add_scaled(along, 1, n);
    } else if (motion.anti_plane) {
        along[2] = 1;
    } else if (motion.dimension == 2) {
        bw_cross((double[]){0, 0, 1}, n, along);
    } else {
        bw_required(context, entry->node, "polarisation");
        bw_expect_coordinates(context, &entry->velocity, 3);
        bw_add_scaled(along, 1, entry->velocity.x);
        if (!(fabs(bw_dot(along, n)) < 1e-4 * bw_length(along)))
            bw_refuse(context, entry->velocity.node, "must be at right angles to the direction");
        bw_add_scaled(along, -bw_dot(along, n), n);
    }
    bw_add_scaled(wave->velocity, entry->amplitude / bw_length(along), along);
    return context->status;
}

bw_status bw_fit_initial(bw_context *context, bw_motion motion, bw_case_initial *entry) {
    bw_initial *initial = &entry->initial;
    bw_expect_coordinates(context, &entry->position, motion.dimension);
    bw_expect_coordinates(context, &entry->direction, motion.dimension);
    bw_add_scaled(initial->position, 1, entry->position.x);
    if (entry->direction.node && bw_length(entry->direction.x) == 0)
        bw_refuse(context, entry->direction.node, "has no length; give a direction such as [1, 0]");
    BW_TRY(context->status);
    if (entry->direction.node)
        bw_add_scaled(initial->direction, 1 / bw_length(entry->direction.x), entry->direction.x);
    if (initial->kind == BW_PLANE_WAVE)
        return polarise(context, motion, entry);
    if (motion.anti_plane)
        bw_forbid(context, entry->node, "pressure", "on anti-plane motion");
    bw_fit_vector(context, motion, &entry->velocity, initial->velocity);
    return context->status;
}
