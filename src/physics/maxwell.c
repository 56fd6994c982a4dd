#include "physics/maxwell.h"

#include "base/dense.h"
#include "base/memory.h"
#include "physics/waves.h"

#include <math.h>
#include <string.h>

enum { SAMPLES = 25, UNKNOWNS = BW_MAX_MECHANISMS + 1, JKD = -1 };

/* All Qs of a model take the rates that suit this one, so that moduli can be added. */
#define USUAL_Q 32
/* An error in the drag changes the slow wave's speed by up to half as much, not just its Q. */
#define DRAG_STRICTNESS 3

/* A function to fit, with frequencies over the middle of the band. It has no padding. */
typedef struct {
    double model, count, q;
    double frequency, band[2]; /* of the attenuation; the first is the rate of JKD drag */
} request;

struct bw_known_fit {
    bw_maxwell body;
    double error;
};

typedef struct {
    double complex s[SAMPLES], value[SAMPLES];
    double scale[SAMPLES]; /* of the errors */
} target;

static double complex sample_point(const bw_fitter *fitter, int k) {
    return I * pow(fitter->band[1] / fitter->band[0], -0.5 * cos(M_PI * k / (SAMPLES - 1)));
}

static double middle_rate(const bw_fitter *fitter) {
    return 2 * M_PI * sqrt(fitter->band[0] * fitter->band[1]);
}

static double complex value_at(const bw_maxwell *body, double complex s) {
    double complex value = body->relaxed;
    for (int l = 0; l < body->count; l++)
        value += body->weight[l] * s / (s + body->rate[l]);
    return value;
}

static target target_of(const bw_fitter *fitter, const request *asked) {
    const bw_attenuation loss = {.model = (bw_loss_model)fmax(asked->model, 0),
                                 .reference_frequency = asked->frequency,
                                 .band = {asked->band[0], asked->band[1]}};
    target t;
    for (int k = 0; k < SAMPLES; k++) {
        t.s[k] = sample_point(fitter, k);
        t.value[k] = asked->model == JKD ? bw_jkd_factor(t.s[k] / asked->frequency)
                                         : bw_attenuation_factor(&loss, asked->q, t.s[k]);
        t.scale[k] = asked->model == JKD ? creal(t.value[k]) / DRAG_STRICTNESS : cimag(t.value[k]);
    }
    return t;
}

/* By least squares; a weight that would be negative is left out. Returns the largest error. */
static double fit_weights(const target *t, bw_maxwell *body) {
    const int n = body->count + 1;
    double complex basis[UNKNOWNS][SAMPLES];
    double x[UNKNOWNS], normal[UNKNOWNS * UNKNOWNS], error = 0;
    for (int l = 0; l < n; l++)
        for (int k = 0; k < SAMPLES; k++)
            basis[l][k] = (l ? t->s[k] / (t->s[k] + body->rate[l - 1]) : 1) / t->scale[k];
    for (int worst = 0; worst >= 0;) {
        memset(normal, 0, sizeof normal);
        memset(x, 0, sizeof x);
        for (int i = 0; i < n; i++)
            for (int k = 0; k < SAMPLES; k++) {
                x[i] += creal(conj(basis[i][k]) * t->value[k]) / t->scale[k];
                for (int j = 0; j < n; j++)
                    normal[i * n + j] += creal(conj(basis[i][k]) * basis[j][k]);
            }
        bw_solve_nested(n, normal, x, 1e-13);
        worst = -1;
        for (int l = 1; l < n; l++)
            worst = x[l] < (worst < 0 ? 0 : x[worst]) ? l : worst;
        if (worst >= 0)
            memset(basis[worst], 0, sizeof *basis);
    }
    body->relaxed = fmax(x[0], 1e-3);
    memcpy(body->weight, x + 1, (size_t)body->count * sizeof *x);
    for (int k = 0; k < SAMPLES; k++)
        error = fmax(error, cabs(value_at(body, t->s[k]) - t->value[k]) / t->scale[k]);
    return error;
}

/* The rates are least + exp(a cubic in their place), whose coefficients a compass search finds. */
static double fit_rates(const target *t, double least, bw_maxwell *body) {
    enum { TERMS = 4 };
    const int count = body->count, terms = count < TERMS ? count : TERMS;
    double cubic[TERMS] = {log(1 + least), 0.6 * count, 0, 0}, best = INFINITY, step = 1;
    for (int tried = 0, fruitless = 0; tried < 2000 && step > 0.01; tried++) {
        const int term = terms ? tried / 2 % terms : 0;
        const double old = cubic[term];
        bw_maxwell trial = {.count = count};
        bool rising = true;
        cubic[term] += !tried ? 0 : tried % 2 ? step : -step;
        for (int l = 0; l < count; l++) {
            const double x = count > 1 ? 2.0 * l / (count - 1) - 1 : 0;
            trial.rate[l] = least + exp(cubic[0] + x * cubic[1] + (x * x - 0.5) * cubic[2] +
                                        x * (x * x - 1) * cubic[3]);
            rising &= !l || trial.rate[l] > 1.05 * trial.rate[l - 1];
        }
        const double error = rising || !tried ? fit_weights(t, &trial) : INFINITY;
        if (error < 0.999 * best || !tried) {
            *body = trial;
            best = error;
            fruitless = 0;
            continue;
        }
        cubic[term] = old;
        if (++fruitless >= 2 * terms) {
            step /= 2;
            fruitless = 0;
        }
    }
    return best;
}

static bw_status recall(bw_context *context, bw_fitter *fitter, const request *asked,
                        const bw_maxwell *rates, struct bw_known_fit *fit) {
    fitter->keys.key_size = sizeof *asked;
    bw_index number = bw_catalogue_find(&fitter->keys, asked);
    if (number < 0) {
        BW_TRY(bw_catalogue_add(context, &fitter->keys, asked, &number));
        const target t = target_of(fitter, asked);
        BW_GROW(context, fitter->known, number);
        struct bw_known_fit *fresh = &fitter->known[number];
        fresh->body = rates ? *rates : (bw_maxwell){.count = (int)asked->count};
        fresh->error =
            rates ? fit_weights(&t, &fresh->body)
                  : fit_rates(&t, asked->model == JKD ? asked->frequency : 0, &fresh->body);
    }
    *fit = fitter->known[number];
    return BW_OK;
}

static double keep_bits(double value, int bits) {
    int exponent;
    const double fraction = frexp(value, &exponent);
    return ldexp(round(ldexp(fraction, bits)), exponent - bits);
}

static bw_maxwell with_rates_times(bw_maxwell body, double factor) {
    for (int l = 0; l < body.count; l++)
        body.rate[l] *= factor;
    return body;
}

/* The rate is rounded only to choose the band: the factor depends on s / rate alone. */
static bw_status fit_drag(bw_context *context, bw_fitter *fitter, double rate, bw_maxwell *body) {
    request asked = {.model = JKD, .frequency = keep_bits(rate / middle_rate(fitter), 4)};
    struct bw_known_fit fit = {.error = INFINITY};
    for (int count = 0; count <= BW_MAX_MECHANISMS && fit.error > fitter->tolerance; count++) {
        asked.count = count;
        BW_TRY(recall(context, fitter, &asked, NULL, &fit));
    }
    fitter->worst = fmax(fitter->worst, fit.error);
    *body = with_rates_times(fit.body, rate / asked.frequency);
    return BW_OK;
}

static bw_status fit_moduli(bw_context *context, bw_fitter *fitter, const bw_attenuation *loss,
                            bw_fit *fit) {
    const double q[] = {loss->qp, loss->qs, loss->qm}, unit = middle_rate(fitter);
    bw_maxwell *const bodies[] = {&fit->p, &fit->shear, &fit->biot};
    for (int k = 0; k < BW_COUNT(q) && loss->model == BW_ZENER; k++)
        if (q[k] > 0) { /* it is one already */
            const double rate = bw_zener_rate(loss, q[k]);
            const double relaxed = creal(bw_attenuation_factor(loss, q[k], 0));
            const double halfway = creal(bw_attenuation_factor(loss, q[k], rate));
            *bodies[k] = (bw_maxwell){1, relaxed, {2 * (halfway - relaxed)}, {rate}};
        }
    request asked = {.model = loss->model,
                     .frequency = loss->reference_frequency / unit,
                     .band = {loss->band[0] / unit, loss->band[1] / unit}};
    double error = loss->model != BW_ZENER && q[0] + q[1] + q[2] > 0 ? INFINITY : 0;
    for (int count = 1; count <= BW_MAX_MECHANISMS && error > fitter->tolerance; count++) {
        struct bw_known_fit usual, own;
        asked.count = count;
        asked.q = fmax(USUAL_Q, 4 * bw_attenuation_least_q(loss));
        BW_TRY(recall(context, fitter, &asked, NULL, &usual));
        error = 0;
        for (int k = 0; k < BW_COUNT(q); k++) {
            if ((asked.q = keep_bits(q[k], 10)) == 0)
                continue;
            BW_TRY(recall(context, fitter, &asked, &usual.body, &own));
            *bodies[k] = with_rates_times(own.body, unit);
            error = fmax(error, own.error);
        }
    }
    fitter->worst = fmax(fitter->worst, error);
    return BW_OK;
}

bw_status bw_fit_material(bw_context *context, bw_fitter *fitter, const bw_material *material,
                          bw_fit *fit) {
    const bw_maxwell one = {.relaxed = 1};
    *fit = (bw_fit){one, one, one, {one, one, one}};
    for (int a = 0; a < 3; a++)
        if (bw_jkd_rate(material, a) > 0)
            BW_TRY(fit_drag(context, fitter, bw_jkd_rate(material, a), &fit->drag[a]));
    return fit_moduli(context, fitter, &material->attenuation, fit);
}

bw_fit bw_rescaled_fit(const bw_fit *fit, double time) {
    bw_fit scaled = {.p = with_rates_times(fit->p, time),
                     .shear = with_rates_times(fit->shear, time),
                     .biot = with_rates_times(fit->biot, time)};
    for (int a = 0; a < 3; a++)
        scaled.drag[a] = with_rates_times(fit->drag[a], time);
    return scaled;
}

bw_factors bw_fitted_factors(const bw_fit *fit, double complex s) {
    return (bw_factors){
        value_at(&fit->p, s),
        value_at(&fit->shear, s),
        value_at(&fit->biot, s),
        {value_at(&fit->drag[0], s), value_at(&fit->drag[1], s), value_at(&fit->drag[2], s)}};
}

static double unrelaxed(const bw_maxwell *body) {
    double sum = body->relaxed;
    for (int l = 0; l < body->count; l++)
        sum += body->weight[l];
    return sum;
}

bw_medium bw_front_medium(const bw_material *material, const bw_fit *fit, bw_motion motion) {
    const bw_factors front = {
        unrelaxed(&fit->p), unrelaxed(&fit->shear), unrelaxed(&fit->biot), {0, 0, 0}};
    return bw_medium_with(material, motion, 1, &front);
}

bw_fit_error bw_measure_fit(const bw_fitter *fitter, const bw_material *material, const bw_fit *fit,
                            bw_motion motion) {
    bw_fit_error error = {0, 0};
    for (int k = 0; k < SAMPLES; k++) {
        const double complex s = middle_rate(fitter) * sample_point(fitter, k);
        const bw_factors factors = bw_fitted_factors(fit, s);
        const bw_medium exact = bw_medium_at(material, motion, s),
                        fitted = bw_medium_with(material, motion, s, &factors);
        for (int axis = 0; axis < (material->isotropic ? 1 : motion.dimension); axis++) {
            const double direction[3] = {axis == 0, axis == 1, axis == 2};
            bw_wave asked[BW_WAVE_KINDS], got[BW_WAVE_KINDS];
            bw_waves_along(&exact, direction, asked);
            bw_waves_along(&fitted, direction, got);
            for (int kind = 0; kind < BW_WAVE_KINDS; kind++) {
                if (!asked[kind].exists || fabs(asked[kind].q) < BW_LEAST_Q_OF_A_WAVE)
                    continue;
                error.speed = fmax(error.speed, fabs(got[kind].speed / asked[kind].speed - 1));
                if (fabs(asked[kind].q) < 1e9)
                    error.q = fmax(error.q, fabs(got[kind].q / asked[kind].q - 1));
            }
        }
    }
    return error;
}
