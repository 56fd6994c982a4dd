/* ADER: each cell alone predicts the step, and the mean of that prediction feeds one exchange of
 * fluxes. What the fluxes add strikes at the step's end.
 *
 * The prediction ignores the faces, which is right while the jumps on them are small. Around a
 * point source they are not, and ignoring them would shift the source in time by up to half a step.
 * So there a prelude finds the fluxes of the step's start, and the prediction holds them constant.
 * A long run does the same wherever waves would otherwise grow; see growth.h.
 *
 * Between two levels, the lower cell needs the higher one's mean over each half of its step. The
 * first is a prediction of its own, and the second is what that leaves of the whole mean. The
 * higher cell gets the mean of the lower one's two steps, so both see the same flux in all.
 */
#include "time/predictor.h"
#include "time/response.h"
#include "time/scheme.h"

#include <string.h>

enum { K = BW_MAX_TIME_TERMS };

static void correct(bw_builder *builder, double step) {
    const bw_family *family = builder->family;
    const int rates = bw_new_arrays(builder, bw_first_channel(family, 2));
    bw_receive_fluxes(builder, rates, (bw_memory_update){.step = step, .advance = 1});
    /* The lean prediction has kept only the prelude's forces. */
    if (family->near_source)
        bw_add_arrays(builder, bw_first_channel(family, family->lean ? 1 : 2), rates, rates, -1,
                      family->evolved);
    if (family->lean) {
        bw_strike_leanly(builder, rates, step);
        return;
    }
    const bw_timing strike = bw_impulse(step);
    const int work = bw_new_arrays(builder, bw_response_arrays(1));
    for (int half = 0; half < 2; half++)
        bw_respond(builder, &strike, half,
                   (bw_signal){rates + bw_first_channel(family, half), 0, 1}, work,
                   (bw_signal){0, 0, 0});
}

static void predict(bw_builder *builder, double step, int degree) {
    (builder->family->lean ? bw_predict_leanly : bw_predict_in_general)(builder, step, degree);
}

/* Its error enters the two halves with opposite signs, and on faces alone, so two orders less will
 * do. Nothing after the traces matters. */
static void predict_half(bw_builder *builder, double step) {
    const int degree = builder->family->operators->reference.basis.degree;
    bw_program *program = builder->program;
    predict(builder, step / 2, degree > 3 ? degree - 2 : 1);
    while (program->count && program->instructions[program->count - 1].kind != BW_SEND)
        program->count--;
}

static bw_status build(bw_context *context, const bw_time_kernel *kernel, double step,
                       bw_family *family) {
    bw_builder builder = bw_start_program(context, kernel, family, &family->stages[0].before);
    predict(&builder, step, family->operators->reference.basis.degree);
    builder = bw_start_program(context, kernel, family, &family->stages[0].after);
    correct(&builder, step);
    builder = bw_start_program(context, kernel, family, &family->stages[BW_PRELUDE].before);
    bw_send_state(&builder);
    builder = bw_start_program(context, kernel, family, &family->stages[BW_PRELUDE].after);
    if (family->near_source)
        bw_receive_fluxes(&builder, family->evolved, (bw_memory_update){0});
    builder = bw_start_program(context, kernel, family, &family->stages[BW_HALF_STEP].before);
    if (family->meets_lower)
        predict_half(&builder, step);
    return context->status;
}

static void expand(const bw_wavelet *wavelet, int degree, int stage, double t, double step,
                   bw_injection *terms) {
    (void)stage;
    const int count = degree + 2;
    double points[K], weights[K], legendre[K], slope;
    bw_gauss_rule(count, points, weights);
    memset(terms->value, 0, sizeof terms->value);
    memset(terms->slope, 0, sizeof terms->slope);
    for (int g = 0; g < count; g++) {
        const double value = bw_wavelet_value(wavelet, t + step * (1 + points[g]) / 2, &slope);
        bw_legendre(count, points[g], legendre);
        for (int k = 0; k < count; k++) {
            terms->value[k] += (k + 0.5) * weights[g] * legendre[k] * value;
            terms->slope[k] += (k + 0.5) * weights[g] * legendre[k] * slope;
        }
    }
}

const bw_time_scheme bw_ader_scheme = {"ADER", 1, false, true, 0, build, expand};
