/* The `wavelet` of a source. */
#include "case/sections.h"

bw_status bw_read_wavelet(const bw_team *team, bw_node *node, bw_wavelet *wavelet) {
    bw_context *context = team->context;
    node = bw_as_mapping(context, node, "type frequency width phase file delay", NULL);
    const bw_node *type =
        bw_defaulted(context, node, "type", bw_optional(node, "file") ? "file" : "ricker");
    const bw_wavelet_kind kind = (bw_wavelet_kind)bw_as_choice(
        context, type, "ricker smooth-step gaussian gabor file", NULL);
    BW_TRY(context->status);
    bw_phrase reason = {""};
    bw_append(&reason, "on a %s wavelet", type->text);
    *wavelet = (bw_wavelet){.kind = kind};
    if (kind == BW_RICKER || kind == BW_GABOR)
        wavelet->frequency = bw_number(context, node, "frequency", "Hz", BW_POSITIVE);
    else
        bw_forbid(context, node, "frequency", reason.text);
    if (kind == BW_RICKER || kind == BW_SAMPLED)
        bw_forbid(context, node, "width", reason.text);
    else
        wavelet->width = bw_number(context, node, "width", "s", BW_POSITIVE);
    if (kind == BW_GABOR)
        wavelet->phase = bw_number_or(context, node, "phase", "rad", BW_ANY, 0);
    else
        bw_forbid(context, node, "phase", reason.text);
    if (kind == BW_SAMPLED)
        BW_TRY(bw_read_spline(team, bw_required(context, node, "file"), &wavelet->spline));
    else
        bw_forbid(context, node, "file", reason.text);
    wavelet->delay =
        bw_number_or(context, node, "delay", "s", BW_ANY,
                     kind == BW_RICKER ? 1.2 / wavelet->frequency : 5 * wavelet->width);
    BW_TRY(context->status);
    const double start = bw_wavelet_start(wavelet);
    if (start < -0.1 * (bw_wavelet_end(wavelet) - start))
        bw_warn(context,
                "%s: the wavelet starts before the record does; a delay of %.3g s holds it",
                bw_node_place(node).text, wavelet->delay - start);
    return BW_OK;
}
