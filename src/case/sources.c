#include "base/memory.h"
#include "case/sections.h"

#include <math.h>

static const char *const moment_keys[] = {"xx", "yy", "zz", "yz", "xz", "xy"};

/* Of a force, by dimension; a moment has the next. */
static const char *const strength_units[] = {"N", "N/m2", "N/m", "N", "N m"};

static bw_status read_source(const bw_team *team, const bw_case *input, bw_node *node,
                             bw_case_source *entry) {
    bw_context *context = team->context;
    node = bw_as_mapping(context, node, "position force moment explosion wavelet material", NULL);
    *entry = (bw_case_source){.node = node};
    entry->site.position = bw_as_tuple(context, bw_required(context, node, "position"), "m");
    entry->site.material = bw_as_material(context, input, bw_optional(node, "material"));
    const int axes = entry->site.position.count;
    entry->force = bw_as_tuple(context, bw_optional(node, "force"), strength_units[axes]);
    bw_node *explosion = bw_optional(node, "explosion");
    const bw_node *moment =
        bw_as_mapping(context, bw_optional(node, "moment"), "xx yy zz yz xz xy", NULL);
    for (int k = 0; k < BW_COUNT(moment_keys); k++)
        entry->source.moment[k] =
            bw_as_number(context, bw_optional(moment, moment_keys[k]), strength_units[axes + 1],
                         BW_ANY) +
            (k < 3 ? bw_as_number(context, explosion, strength_units[axes + 1], BW_ANY) : 0);
    if (!entry->force.node && !explosion && !(moment && moment->count))
        bw_refuse(context, node, "give its strength, as 'force', 'moment' or 'explosion'");
    if (input->harmonic && bw_optional(node, "wavelet"))
        return BW_REFUSE(context, bw_optional(node, "wavelet"),
                         "the first source has no wavelet; give one to all sources, or to none");
    if (input->harmonic)
        return context->status;
    return bw_read_wavelet(team, bw_required(context, node, "wavelet"), &entry->source.wavelet);
}

static bw_status read_shot(const bw_team *team, bw_node *list, bw_case *input) {
    bw_context *context = team->context;
    for (bw_node *node = bw_as_list(context, list); node; node = node->next) {
        if (!input->source_count)
            input->harmonic =
                input->record.node && !input->record.samples && !bw_optional(node, "wavelet");
        BW_GROW(context, input->sources, input->source_count);
        BW_TRY(read_source(team, input, node, &input->sources[input->source_count]));
        input->sources[input->source_count++].shot = input->shot_count;
    }
    input->shot_count++;
    return context->status;
}

bw_status bw_read_sources(const bw_team *team, bw_case *input) {
    bw_context *context = team->context;
    bw_node *shots = bw_optional(input->root, "shots");
    if (!shots)
        return read_shot(team, bw_optional(input->root, "sources"), input);
    if (bw_optional(input->root, "sources") || bw_optional(input->root, "initial"))
        return BW_REFUSE(context, shots,
                         "each shot starts from rest with its own sources; remove the case's '%s'",
                         bw_optional(input->root, "sources") ? "sources" : "initial");
    if (!bw_as_list(context, shots))
        return BW_REFUSE(context, shots, "the list is empty; give a shot, as {sources: [...]}");
    for (bw_node *shot = shots->first; shot; shot = shot->next) {
        bw_node *list =
            bw_required(context, bw_as_mapping(context, shot, "sources", NULL), "sources");
        if (list && !bw_as_list(context, list))
            bw_refuse(context, list, "the list is empty; give a source, or remove the shot");
        BW_TRY(read_shot(team, list, input));
    }
    return BW_OK;
}

bw_status bw_fit_source(bw_context *context, bw_motion motion, bw_case_source *source) {
    const int components = bw_components(motion);
    const char *kind = motion.anti_plane ? "anti-plane" : "in-plane";
    bw_fit_vector(context, motion, &source->force, source->source.force);
    bool acts[BW_COUNT(moment_keys)] = {false};
    for (int c = 0; c < components; c++) {
        for (int j = 0; j < motion.dimension; j++)
            acts[bw_voigt(bw_component_axis(motion, c), j)] = true;
    }
    if (motion.anti_plane)
        bw_forbid(context, source->node, "explosion", "on anti-plane motion");
    for (int k = 0; k < BW_COUNT(moment_keys); k++) {
        bw_node *given = bw_optional(bw_optional(source->node, "moment"), moment_keys[k]);
        if (!acts[k] &&
            bw_as_number(context, given, strength_units[motion.dimension + 1], BW_ANY) != 0)
            bw_refuse(context, given, "has no effect on %s motion in %dD; remove it", kind,
                      motion.dimension);
    }
    return context->status;
}

/* Beside a shot of far higher frequency, a wavelet's spectrum would sink below the range of the
 * numbers, where no residual can be measured. Long before that it adds nothing to a trace. */
double complex bw_source_spectrum(const bw_case *input, int source, double complex s) {
    const bw_wavelet *wavelet = &input->sources[source].source.wavelet;
    if (input->harmonic)
        return 1;
    const double complex spectrum = bw_wavelet_spectrum(wavelet, s);
    const double start = bw_wavelet_start(wavelet), end = bw_wavelet_end(wavelet);
    const double size = bw_wavelet_peak(wavelet) * (end - start) * exp(-creal(s) * end);
    return cabs(spectrum) < (creal(s) > 0 ? 1e-14 : 1e-100) * size ? 0 : spectrum;
}

static double greatest(const bw_case *input, double (*measure)(const bw_wavelet *)) {
    if (input->record.spectrum_count && !input->record.samples)
        return input->record.spectrum_frequencies[input->record.spectrum_count - 1];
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
