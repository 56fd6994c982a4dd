#include "budget/echo.h"

#include <math.h>

/* A layer's echo per squared share of sideways damping, which is the mean of body and surface
 * waves'; the most that this can be; and the echo of a layer whose cells are not in rows. */
#define SIDEWAYS_ECHO 2.5
#define MOST_SIDEWAYS_ECHO 0.05
#define RAGGED_ECHO 0.01
/* An absorbing side turns up to this share of an oblique P wave into S, or the other way round. */
#define CONVERTED 0.15

enum { DEPTHS = 8 };

bw_side_echo bw_echo_of_side(const bw_model *model, int side, const bw_method_errors *method,
                             double complex s) {
    const bw_layer *layer = &model->layers[side];
    bw_side_echo echo = {0, 0};
    if (!layer->rule)
        return echo;
    for (int k = 0; k < DEPTHS; k++) {
        bw_stretch stretch = {{0}, {0}};
        bw_add_damping(&stretch, &layer->profile,
                       (double[]){(double)k / DEPTHS, (k + 1.0) / DEPTHS});
        bw_choose_shifts(&stretch, layer->frequency, (unsigned)layer->profile.guided << side / 2);
        echo.thickness +=
            layer->rule->thickness / DEPTHS * bw_stretch_factor(&stretch, side / 2, s);
    }
    echo.floor = method->layer_echo(method, layer->cells) +
                 fmin(MOST_SIDEWAYS_ECHO, SIDEWAYS_ECHO * pow(layer->profile.sideways, 2)) +
                 RAGGED_ECHO * layer->ragged * (1 + layer->profile.guided);
    return echo;
}

void bw_put_behind_pml(const bw_side_echo *echo, int direction, bw_layer_modes *layer) {
    double complex decay[BW_MOST_MODES];
    for (int j = 0; j < layer->waves->count; j++) {
        const double complex exponent = layer->rate[j] * echo->thickness;
        decay[j] = cexp(-fabs(creal(exponent)) - I * cimag(exponent));
    }
    for (int i = 0; i < layer->waves->count; i++) {
        for (int j = 0; j < layer->waves->count; j++)
            layer->reflection[direction].m[i][j] *= decay[i] * decay[j];
        layer->reflection[direction].m[i][i] += echo->floor;
    }
}

/* The first-order condition returns (1 - cos) / (1 + cos) of a scalar wave. A guided wave, whose
 * modes decay with depth, has a "cosine" above 1. No wave meets the side much more obliquely than
 * the straight ray does, and any corner in this function of k would sound as a false arrival. */
double bw_side_reflection(const bw_side_echo *echo, const bw_layer_modes *layer, int mode,
                          const bw_wave_path *path) {
    const bw_layer_waves *waves = layer->waves;
    const double whole = cabs(waves->s * waves->slowness[mode]);
    const double along = hypot(pow(layer->k / whole, 2), 0.5 * pow(path->flatness, 2));
    const double c = path->cosine * sqrt(along);
    double returned = (1 - c) / (1 + c);
    if (waves->solid && !waves->horizontal)
        returned =
            hypot(returned, CONVERTED * sqrt(fmax(0.1, 1 - pow(path->cosine * path->flatness, 2))));
    const double complex turn = waves->s / cabs(waves->s);
    return returned * exp(-2 * c * whole * fabs(creal(turn * echo->thickness))) + echo->floor;
}
