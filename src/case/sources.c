#include "base/memory.h"
#include "base/vector3.h"
#include "case/sections.h"

#include <math.h>

static const char *const moment_keys[] = {"xx", "yy", "zz", "yz", "xz", "xy"};

static bw_wavelet read_wavelet(bw_context *context, bw_node *node) {
    bw_wavelet wavelet = {0};
    node = bw_as_mapping(context, node, "type frequency width delay", NULL);
    wavelet.kind = (bw_wavelet_kind)bw_as_choice(
        context, bw_defaulted(context, node, "type", "ricker"), "ricker smooth-step", NULL);
    if (wavelet.kind == BW_RICKER) {
        bw_forbid(context, node, "width", "on a Ricker wavelet");
        wavelet.frequency = bw_number(context, node, "frequency", BW_POSITIVE);
        wavelet.delay = bw_number_or(context, node, "delay", BW_ANY, 1.2 / wavelet.frequency);
    } else {
        bw_forbid(context, node, "frequency", "on a smooth step, which has a 'width'");
        wavelet.width = bw_number(context, node, "width", BW_POSITIVE);
        wavelet.delay = bw_number_or(context, node, "delay", BW_ANY, 5 * wavelet.width);
    }
    if (context->status == BW_OK && wavelet.delay < 0.75 * bw_wavelet_reach(&wavelet))
        bw_warn(context,
                "%s: the wavelet starts before the record does; a delay of %.3g s holds it",
                bw_node_place(node).text, bw_wavelet_reach(&wavelet));
    return wavelet;
}

static bw_status read_source(bw_context *context, const bw_case *input, bw_node *node,
                             bw_case_source *entry) {
    node = bw_as_mapping(context, node, "position force moment explosion wavelet material", NULL);
    *entry = (bw_case_source){.node = node};
    entry->site.position = bw_as_tuple(context, bw_required(context, node, "position"));
    entry->site.material = bw_as_material(context, input, bw_optional(node, "material"));
    entry->force = bw_as_tuple(context, bw_optional(node, "force"));
    const bw_node *explosion = bw_optional(node, "explosion");
    const bw_node *moment =
        bw_as_mapping(context, bw_optional(node, "moment"), "xx yy zz yz xz xy", NULL);
    for (int k = 0; k < BW_COUNT(moment_keys); k++)
        entry->source.moment[k] =
            bw_as_number(context, bw_optional(moment, moment_keys[k]), BW_ANY) +
            (k < 3 ? bw_as_number(context, explosion, BW_ANY) : 0);
    if (!entry->force.node && !explosion && !(moment && moment->count))
        bw_refuse(context, node, "give its strength, as 'force', 'moment' or 'explosion'");
    double strength = bw_length(entry->force.x);
    for (int k = 0; k < BW_COUNT(moment_keys); k++)
        strength += fabs(entry->source.moment[k]);
    if (strength == 0 && context->status == BW_OK)
        bw_warn(context, "%s: this source has no strength", bw_node_place(node).text);
    entry->source.wavelet = read_wavelet(context, bw_required(context, node, "wavelet"));
    return context->status;
}

bw_status bw_read_sources(bw_context *context, bw_case *input) {
    for (bw_node *node = bw_as_list(context, bw_optional(input->root, "sources")); node;
         node = node->next) {
        BW_GROW(context, input->sources, input->source_count);
        BW_TRY(read_source(context, input, node, &input->sources[input->source_count++]));
    }
    return context->status;
}

bw_status bw_fit_source(bw_context *context, bw_motion motion, bw_case_source *source) {
    const int components = bw_components(motion);
    const char *kind = motion.anti_plane ? "anti-plane" : "in-plane";
    if (source->force.node && source->force.count != components)
        return BW_REFUSE(context, source->force.node,
                         "%s motion in %dD needs %d number%s here, not %d", kind, motion.dimension,
                         components, components > 1 ? "s" : "", source->force.count);
    bool acts[BW_COUNT(moment_keys)] = {false};
    for (int c = 0; c < components; c++) {
        source->source.force[bw_component_axis(motion, c)] = source->force.x[c];
        for (int j = 0; j < motion.dimension; j++)
            acts[bw_voigt(bw_component_axis(motion, c), j)] = true;
    }
    if (motion.anti_plane)
        bw_forbid(context, source->node, "explosion", "on anti-plane motion");
    for (int k = 0; k < BW_COUNT(moment_keys); k++) {
        const bw_node *given = bw_optional(bw_optional(source->node, "moment"), moment_keys[k]);
        if (!acts[k] && bw_as_number(context, given, BW_ANY) != 0)
            bw_refuse(context, given, "has no effect on %s motion in %dD; remove it", kind,
                      motion.dimension);
    }
    return context->status;
}

static double greatest(const bw_case *input, double (*measure)(const bw_wavelet *)) {
    double value = 0;
    for (int k = 0; k < input->source_count; k++)
        value = fmax(value, measure(&input->sources[k].source.wavelet));
    return value;
}

double bw_highest_frequency(const bw_case *input) {
    return greatest(input, bw_wavelet_highest_frequency);
}

double bw_dominant_frequency(const bw_case *input) {
    return greatest(input, bw_wavelet_dominant_frequency);
}
