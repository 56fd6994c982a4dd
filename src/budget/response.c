#include "budget/response.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "budget/echo.h"

#include <string.h>

/* The most by which a slowness is changed; such a wave is lost within a wavelength anyway. */
#define LARGEST_ERROR 0.4

/* The share of that which is left in the impedance of an open contact. */
#define LEFT_AT_A_CONTACT 0.08
/* A cell spreads a diffusion layer that it does not resolve over its whole thickness, at about
 * this many layers' depths over that thickness. */
#define SMEARED_LAYERS 7.0
/* The share of a moment whose errors along and across the strata do not cancel. */
#define SKEW 0.05

/* By its mirror image in the vertical, a source is the sum of an even and an odd part. */
enum { EVEN, ODD };

/* One polarisation at one frequency. */
typedef struct {
    const bw_standin *standin;
    const bw_flaw *flaw;
    double complex s;
    bool horizontal;
    bw_layer_waves *waves;                     /* by stratum */
    bw_wave_in_cell (*in_cell)[BW_MOST_MODES]; /* likewise */
    bw_layer_modes *stack;                     /* likewise, at the present wavenumber */
    bw_face_matrix impedance[2];               /* of the ends */
    bw_side_echo echoes[BW_MAX_FACES];
    bw_point_error source_error, receiver_error[BW_STANDIN_RECEIVERS][2]; /* motion, pressure */
    bw_plane_source sources[BW_STANDIN_RECEIVERS][2]; /* as seen towards each, by parity */
} summation;

double complex bw_standin_frequency(const bw_sampling *sampling, bw_flaw_kind flaw, int number) {
    const double shift = flaw == BW_WHOLE_PERIODS ? sampling->step / 2 : 0;
    return sampling->damping + I * (sampling->first - shift + number * sampling->step);
}

static bw_cell_span scaled_span(bw_cell_span span, double scale) {
    span.length[BW_ALONG] *= scale;
    span.length[BW_ACROSS] *= scale;
    return span;
}

static bw_material constants_in(const summation *sum, int stratum) {
    const bw_stratum *strata = sum->standin->sounding.strata;
    if (sum->flaw->kind != BW_UNHINDERED)
        return strata[stratum].constants;
    bw_material lossless = strata[sum->standin->source.stratum].constants;
    lossless.attenuation.qp = lossless.attenuation.qs = lossless.attenuation.qm = 0;
    return lossless;
}

/* The fit's error turns in phase from one frequency to the next; this is its mean size. */
static bw_medium medium_in(const summation *sum, int stratum, double complex s) {
    const bw_material material = constants_in(sum, stratum);
    bw_factors factors = bw_factors_at(&material, s);
    double complex *const moduli[] = {&factors.p, &factors.shear, &factors.biot};
    for (int k = 0; k < BW_COUNT(moduli) && sum->flaw->kind == BW_WRONG_LOSS; k++)
        *moduli[k] += 0.5 * sum->flaw->method->loss_error * cimag(*moduli[k]) * I;
    return bw_medium_with(&material, (bw_motion){2, false}, s, &factors);
}

static void prepare_stratum(summation *sum, int stratum) {
    const bw_medium medium = medium_in(sum, stratum, sum->s);
    const bw_layer_waves *waves = &sum->waves[stratum];
    double complex r[BW_WAVE_KINDS] = {0};
    bw_isotropic_slownesses(&medium, r);
    sum->waves[stratum] = bw_waves_of_layer(&medium, sum->horizontal);
    const bool anti_plane = sum->standin->model->input->motion.anti_plane;
    for (int j = 0; j < waves->count; j++)
        sum->in_cell[stratum][j] = (bw_wave_in_cell){
            .span = scaled_span(sum->standin->sounding.strata[stratum].span, sum->flaw->cell_scale),
            .kind = waves->kind[j],
            .solid = waves->solid,
            .porous = waves->porous,
            .frequency = cabs(sum->s),
            .speed = 1 / cabs(waves->slowness[j]),
            .fastest_speed = 1 / cabs(r[anti_plane && waves->solid ? BW_SHEAR : BW_FAST_P]),
            .cell_scale = sum->flaw->cell_scale};
}

static bw_point_error error_of_point(const summation *sum, bw_point_in_cell point) {
    point.span = scaled_span(point.span, sum->flaw->cell_scale);
    return sum->flaw->method->point_error(sum->flaw->method, &point);
}

static double moment_between(const bw_source *source, const double a[3], const double b[3]) {
    double moment = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            moment += a[i] * source->moment[bw_voigt(i, j)] * b[j];
    return moment;
}

static void project_source(summation *sum, int receiver) {
    const bw_spread *spread = sum->standin->spread;
    const bw_source *source = &spread->load;
    const double *x = sum->standin->receivers[receiver].radial;
    const double *y = sum->standin->receivers[receiver].transverse;
    bw_plane_source *parts = sum->sources[receiver];
    double z[3] = {0};
    z[spread->axis] = 1;
    if (sum->horizontal) {
        parts[EVEN] = (bw_plane_source){{bw_dot(source->force, y), 0},
                                        {{0, moment_between(source, y, z)}, {0, 0}}};
        parts[ODD] = (bw_plane_source){{0, 0}, {{moment_between(source, y, x), 0}, {0, 0}}};
        return;
    }
    const double shear = moment_between(source, x, z);
    parts[EVEN] =
        (bw_plane_source){{0, bw_dot(source->force, z)},
                          {{moment_between(source, x, x), 0}, {0, moment_between(source, z, z)}}};
    parts[ODD] = (bw_plane_source){{bw_dot(source->force, x), 0}, {{0, shear}, {shear, 0}}};
}

static void prepare_echoes(summation *sum) {
    const bw_standin *standin = sum->standin;
    const bw_method_errors *method = sum->flaw->method;
    const double complex matched =
        method->matches_one_frequency
            ? 2 * M_PI * bw_wavelet_dominant_frequency(&standin->spread->load.wavelet) * I
            : sum->s;
    for (int upper = 0; upper < 2; upper++) {
        const bw_medium medium = medium_in(sum, upper ? standin->sounding.count - 1 : 0, matched);
        sum->impedance[upper] = bw_impedance(&medium, (double[]){0, 1, 0});
    }
    for (int side = 0; side < BW_MAX_FACES; side++)
        sum->echoes[side] = bw_echo_of_side(standin->model, side, method, sum->s);
}

static void prepare(summation *sum) {
    const bw_standin *standin = sum->standin;
    for (int k = 0; k < standin->sounding.count; k++)
        prepare_stratum(sum, k);
    for (int r = 0; r < standin->spread->receiver_count; r++) {
        project_source(sum, r);
        for (int pressure = 0; pressure < 2 && sum->flaw->kind == BW_DISCRETE_WAVES; pressure++) {
            bw_point_in_cell point = standin->receivers[r].cell;
            point.on_motion = !pressure;
            point.on_strain = pressure;
            sum->receiver_error[r][pressure] = error_of_point(sum, point);
        }
    }
    if (sum->flaw->kind == BW_DISCRETE_WAVES && standin->spread->source.location >= 0)
        sum->source_error = error_of_point(sum, standin->source.cell);
    if (sum->flaw->kind == BW_ECHOES)
        prepare_echoes(sum);
}

static double square_of(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static double complex limited(double complex error, double limit) {
    return error / sqrt(1 + square_of(error) / (limit * limit));
}

/* Every method gives a contact nearly the true impedance of a slow wave that only diffuses. So the
 * shape of that wave errs fully only if it travels. */
static void find_slowness_errors(const summation *sum, int stratum, double k,
                                 double complex errors[BW_MOST_MODES][2]) {
    const bw_method_errors *method = sum->flaw->method;
    const bw_layer_waves *waves = &sum->waves[stratum];
    for (int j = 0; j < waves->count; j++) {
        const bw_wave_in_cell *wave = &sum->in_cell[stratum][j];
        const double complex square = waves->slowness[j] * waves->slowness[j];
        const double vertical = sqrt(sqrt(square_of(k * k + sum->s * sum->s * square)));
        const double radians[2] = {k * wave->span.length[BW_ALONG],
                                   vertical * wave->span.length[BW_ACROSS]};
        errors[j][0] = errors[j][1] =
            limited(method->slowness_error(method, wave, radians), LARGEST_ERROR);
        if (wave->kind == BW_SLOW_P)
            errors[j][0] *=
                fmax(LEFT_AT_A_CONTACT, pow(fmax(0, creal(square)), 2) / square_of(square));
    }
}

static void close_end(const summation *sum, int direction, bw_layer_modes *layer) {
    const bw_sounding *sounding = &sum->standin->sounding;
    const bool absorbs = sounding->end[direction].boundary == BW_ABSORBING;
    if (sum->flaw->kind == BW_UNHINDERED || (absorbs && sum->flaw->kind != BW_ECHOES)) {
        memset(&layer->reflection[direction], 0, sizeof *layer->reflection);
        return;
    }
    bw_reflect_at_end(layer, direction, &sounding->end[direction], &sum->impedance[direction]);
    if (sounding->at_pml[direction])
        bw_put_behind_pml(&sum->echoes[2 * sounding->axis + direction], direction, layer);
}

static void stack_modes(const summation *sum, double k) {
    const bw_sounding *sounding = &sum->standin->sounding;
    const bw_stratum *strata = sounding->strata;
    const int source = sum->standin->source.stratum, top = sounding->count - 1;
    const bw_joint weld = {0};
    const bool welded = sum->flaw->kind == BW_UNHINDERED;
    for (int n = 0; n <= top; n++) {
        double complex errors[BW_MOST_MODES][2] = {{0}};
        if (sum->flaw->kind == BW_DISCRETE_WAVES)
            find_slowness_errors(sum, n, k, errors);
        bw_find_layer_modes(&sum->waves[n], k, strata[n].high - strata[n].low, errors,
                            &sum->stack[n]);
    }
    close_end(sum, BW_DOWN, &sum->stack[0]);
    close_end(sum, BW_UP, &sum->stack[top]);
    for (int n = 1; n <= source; n++)
        bw_reflect_at_contact(&sum->stack[n], BW_DOWN, welded ? &weld : &strata[n - 1].above,
                              &sum->stack[n - 1]);
    for (int n = top - 1; n >= source; n--)
        bw_reflect_at_contact(&sum->stack[n], BW_UP, welded ? &weld : &strata[n].above,
                              &sum->stack[n + 1]);
}

static double complex series(int power, const double *terms, double complex z) {
    double complex sum = 0;
    for (int n = BW_POINT_TERMS; n-- > 0;)
        sum = sum * z + terms[n];
    for (int n = 0; n < power; n++)
        sum *= z;
    return sum;
}

/* Multiplies each mode by a point's error for it. The errors along the strata and across them have
 * no known relation, so they are put a right angle apart. */
static void weigh_by_error(const summation *sum, const bw_standin_point *station,
                           const bw_point_error *error, bw_amplitudes modes[2]) {
    const bw_layer_modes *layer = &sum->stack[station->stratum];
    const bw_cell_span span = scaled_span(station->cell.span, sum->flaw->cell_scale);
    const double complex lag = sum->s * error->step * sum->flaw->cell_scale;
    const double complex along =
        lag * lag + I * series(error->power, error->along, I * layer->k * span.length[BW_ALONG]);
    for (int direction = 0; direction < 2; direction++)
        for (int j = 0; j < layer->waves->count; j++) {
            const double complex z =
                (direction == BW_UP ? -1 : 1) * layer->rate[j] * span.length[BW_ACROSS];
            modes[direction].of[j] *=
                limited(along + series(error->power, error->across[direction], z), 1);
        }
}

/* What the wavenumbers k and -k add together, to a field that is even or odd in x. In 3D that is
 * the mean over all azimuths, as far as the far field needs it. */
static void kernel_of(int dimension, double k, double offset, double complex kernel[2]) {
    kernel[EVEN] = dimension == 1 ? 1 : dimension == 2 ? cos(k * offset) : k * j0(k * offset);
    kernel[ODD] = I * (dimension == 1 ? 0 : dimension == 2 ? sin(k * offset) : k * j1(k * offset));
}

static void sum_paths(const summation *sum, const bw_standin_point *receiver, double weight,
                      double complex kernels[BW_MOST_MODES][2]) {
    const bw_layer_modes *layer = &sum->stack[receiver->stratum];
    memset(kernels, 0, BW_MOST_MODES * sizeof *kernels);
    for (const bw_wave_path *path = receiver->paths; path < receiver->paths + receiver->path_count;
         path++) {
        double complex kernel[2];
        if (path->echo >= 0 && sum->flaw->kind != BW_ECHOES)
            continue;
        kernel_of(sum->standin->model->mesh.whole.dimension, layer->k, path->offset, kernel);
        for (int j = 0; j < layer->waves->count; j++) {
            const double share =
                weight * path->weight *
                (path->echo < 0 ? 1 : bw_side_reflection(&sum->echoes[path->echo], layer, j, path));
            kernels[j][EVEN] += share * kernel[EVEN];
            kernels[j][ODD] += share * kernel[ODD];
        }
    }
}

static void add_reading(const summation *sum, const bw_layer_modes *layer, int parity,
                        double complex kernels[BW_MOST_MODES][2], const bw_amplitudes arriving[2],
                        double complex response[BW_RESPONSE_PARTS]) {
    for (int direction = 0; direction < 2; direction++)
        for (int j = 0; j < layer->waves->count; j++) {
            const double complex alike = arriving[direction].of[j] * kernels[j][parity];
            double complex reading[3];
            bw_read_mode(layer, direction, j, reading);
            if (sum->horizontal) {
                response[BW_TRANSVERSE] += alike * reading[0];
                continue;
            }
            response[BW_RADIAL] += arriving[direction].of[j] * kernels[j][!parity] * reading[0];
            response[BW_VERTICAL] += alike * reading[1];
            response[BW_SCALAR_PRESSURE] += alike * reading[2];
        }
}

static void add_reading_error(const summation *sum, int r, int parity,
                              double complex kernels[BW_MOST_MODES][2],
                              const bw_amplitudes arriving[2],
                              double complex response[BW_RESPONSE_PARTS]) {
    const bw_standin_point *station = &sum->standin->receivers[r];
    const bool with_pressure = sum->standin->model->input->record.traced[BW_PRESSURE];
    for (int pressure = 0; pressure <= with_pressure; pressure++) {
        bw_amplitudes errors[2] = {arriving[0], arriving[1]};
        double complex reading[BW_RESPONSE_PARTS] = {0};
        weigh_by_error(sum, station, &sum->receiver_error[r][pressure], errors);
        add_reading(sum, &sum->stack[station->stratum], parity, kernels, errors, reading);
        for (int part = 0; part < BW_RESPONSE_PARTS; part++)
            if ((part == BW_SCALAR_PRESSURE) == pressure)
                response[part] += reading[part];
    }
}

static bool is_zero(const bw_plane_source *source) {
    return source->force[0] == 0 && source->force[1] == 0 && source->moment[0][0] == 0 &&
           source->moment[0][1] == 0 && source->moment[1][1] == 0;
}

static void emit(const summation *sum, bw_plane_source source, bw_amplitudes emitted[2]) {
    for (int direction = 0; direction < 2; direction++)
        emitted[direction] =
            bw_emitted_modes(&sum->stack[sum->standin->source.stratum], &source, direction);
}

/* A cell errs otherwise along its two axes, so its explosion sends an S wave that the true one
 * lacks. */
static bw_plane_source skewed(bw_plane_source source) {
    source.moment[0][0] *= 1 + SKEW;
    source.moment[1][1] *= 1 - SKEW;
    return source;
}

/* False if the receiver is in no cell that does so. */
static bool smear_slow_wave(const summation *sum, const bw_standin_point *station,
                            bw_stack_point *at) {
    const bw_layer_modes *layer = &sum->stack[station->stratum];
    const double thickness = sum->flaw->cell_scale * station->cell.span.length[BW_ACROSS];
    const bw_stratum *stratum = &sum->standin->sounding.strata[station->stratum];
    const double apart[2] = {station->height, stratum->high - stratum->low - station->height};
    const int slow = BW_MOST_MODES - 1;
    bool smeared = false;
    if (layer->waves->count <= slow)
        return false;
    const double share = fmin(0.3, SMEARED_LAYERS / (cabs(layer->rate[slow]) * thickness));
    for (int direction = 0; direction < 2; direction++)
        if (apart[direction] < thickness && cabs(at->to_edge[direction][slow]) < share) {
            at->to_edge[direction][slow] = share;
            smeared = true;
        }
    return smeared;
}

static void add_receiver(const summation *sum, int r, const bw_stack_point *source,
                         const bw_reverberation *reverberation, double weight,
                         bw_standin_response *response) {
    const bw_standin *standin = sum->standin;
    const bw_standin_point *station = &standin->receivers[r];
    const bw_stratum *stratum = &standin->sounding.strata[station->stratum];
    const bw_layer_modes *layer = &sum->stack[station->stratum];
    bw_stack_point at = {.layer = station->stratum, .height = station->height};
    double complex between[BW_MOST_MODES] = {0}, kernels[BW_MOST_MODES][2];
    bw_place_in_stack(sum->stack, stratum->high - stratum->low, &at);
    for (int j = 0; j < layer->waves->count && at.layer == source->layer; j++)
        between[j] = cexp(-layer->decay_rate[j] * fabs(at.height - source->height));
    sum_paths(sum, station, weight, kernels);
    bw_stack_point as_read = at;
    const bool smeared =
        sum->flaw->kind == BW_DISCRETE_WAVES && smear_slow_wave(sum, station, &as_read);
    for (int parity = EVEN; parity <= ODD; parity++) {
        bw_amplitudes emitted[2], arriving[2];
        if (is_zero(&sum->sources[r][parity]))
            continue;
        emit(sum, sum->sources[r][parity], emitted);
        bw_transfer_modes(sum->stack, source, reverberation, emitted, &at, between, arriving);
        add_reading(sum, layer, parity, kernels, arriving, response->of[BW_WHOLE][r]);
        if (sum->flaw->kind != BW_DISCRETE_WAVES)
            continue;
        if (smeared)
            bw_transfer_modes(sum->stack, source, reverberation, emitted, &as_read, between,
                              arriving);
        add_reading_error(sum, r, parity, kernels, arriving, response->of[BW_FROM_RECEIVER][r]);
        if (parity == EVEN && !sum->horizontal && sum->waves[source->layer].solid &&
            standin->model->mesh.whole.dimension > 1)
            emit(sum, skewed(sum->sources[r][parity]), emitted);
        weigh_by_error(sum, &standin->source, &sum->source_error, emitted);
        bw_transfer_modes(sum->stack, source, reverberation, emitted, &at, between, arriving);
        add_reading(sum, layer, parity, kernels, arriving, response->of[BW_FROM_SOURCE][r]);
    }
}

static void add_wavenumber(const summation *sum, double k, double weight,
                           bw_standin_response *response) {
    const bw_standin *standin = sum->standin;
    const bw_stratum *stratum = &standin->sounding.strata[standin->source.stratum];
    bw_stack_point source = {.layer = standin->source.stratum, .height = standin->source.height};
    stack_modes(sum, k);
    bw_place_in_stack(sum->stack, stratum->high - stratum->low, &source);
    const bw_reverberation reverberation = bw_reverberation_at(sum->stack, &source);
    for (int r = 0; r < standin->spread->receiver_count; r++)
        add_receiver(sum, r, &source, &reverberation, weight, response);
}

/* The midpoint rule in the count of wavenumbers, under a taper that is smooth at both its ends. */
static void sum_over_wavenumbers(const summation *sum, bw_standin_response *response) {
    const bw_sampling *sampling = &sum->standin->sampling;
    const double omega = cabs(sum->s), full = bw_last_full_wavenumber(sampling, omega);
    const double last = bw_last_wavenumber(sampling, omega);
    double k = 0, density;
    for (int n = 0;; n++) {
        for (int round = 0; round < 3; round++) {
            const double excess = bw_wavenumbers_below(sampling, omega, k, &density) - (n + 0.5);
            k -= excess / density;
        }
        if (!(k < last))
            return;
        const double x = fmax(0, (k - full) / (last - full));
        add_wavenumber(sum, k, (1 - x + sin(2 * M_PI * x) / (2 * M_PI)) / density, response);
    }
}

static void respond(summation *sum, bw_standin_response *response) {
    const bw_standin *standin = sum->standin;
    const bw_motion motion = standin->model->input->motion;
    for (int horizontal = 0; horizontal < 2; horizontal++) {
        if (motion.dimension < 3 && horizontal != motion.anti_plane)
            continue;
        sum->horizontal = horizontal;
        prepare(sum);
        if (motion.dimension == 1)
            add_wavenumber(sum, 0, 1, response);
        else
            sum_over_wavenumbers(sum, response);
    }
    if (standin->spread->frequency)
        return;
    bw_wavelet wavelet = standin->spread->load.wavelet;
    wavelet.delay -= standin->sampling.start;
    const double complex spectrum = bw_wavelet_spectrum(&wavelet, sum->s);
    for (int channel = 0; channel < BW_CHANNELS; channel++)
        for (int r = 0; r < BW_STANDIN_RECEIVERS; r++)
            for (int part = 0; part < BW_RESPONSE_PARTS; part++)
                response->of[channel][r][part] *= spectrum;
}

bw_status bw_respond_with_flaw(const bw_standin *standin, const bw_flaw *flaw,
                               bw_standin_response **responses) {
    const bw_team *team = standin->model->team;
    const int count = standin->sampling.count;
    summation sum = {.standin = standin, .flaw = flaw};
    BW_NEW(team->context, *responses, count);
    BW_NEW(team->context, sum.waves, standin->sounding.count);
    BW_NEW(team->context, sum.in_cell, standin->sounding.count);
    BW_NEW(team->context, sum.stack, standin->sounding.count);
    for (int n = team->rank; n < count; n += team->size) {
        sum.s = bw_standin_frequency(&standin->sampling, flaw->kind, n);
        respond(&sum, &(*responses)[n]);
    }
    bw_sum(team, (double *)*responses, (size_t)count * (sizeof **responses / sizeof(double)));
    bw_free(team->context, sum.waves);
    bw_free(team->context, sum.in_cell);
    bw_free(team->context, sum.stack);
    return BW_OK;
}
