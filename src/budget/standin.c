#include "budget/standin.h"

#include "base/vector3.h"

/* As in the frequency solver: 0.3 % of a late arrival wraps round. */
#define DAMPING_TIMES_SPAN 3.87
#define PULSE_PERIODS 1.5
#define LASTING_PERIODS 2.5
/* No wave is guided more slowly than the slowest body wave by more than this. */
#define GUIDED_SLOWNESS 1.3
/* The taper's width, in radians over the shortest path. */
#define TAPER_RADIANS 12.0
/* A wave that loses this many nepers on the shortest path needs no wavenumbers of its own. */
#define DEAD_NEPERS 6.0

/* Its memory and its share of the transforms, which is most of the cost in 1D. */
#define WORK_OF_A_FREQUENCY 40

enum { FEWEST_FREQUENCIES = 12, FREQUENCIES_OF_A_SPECTRUM = 5 };

double bw_wavenumbers_below(const bw_sampling *sampling, double angular_frequency, double k,
                            double *density) {
    const double spacing = 2.5 * sampling->longest, turn = 1.5 * angular_frequency;
    const double ratio = k * sampling->top_speed / turn;
    *density =
        (spacing + sampling->lifetime * sampling->top_speed / sqrt(1 + ratio * ratio)) / (2 * M_PI);
    return (spacing * k + turn * sampling->lifetime * asinh(ratio)) / (2 * M_PI);
}

double bw_last_full_wavenumber(const bw_sampling *sampling, double angular_frequency) {
    return GUIDED_SLOWNESS * angular_frequency * sampling->top_slowness;
}

double bw_last_wavenumber(const bw_sampling *sampling, double angular_frequency) {
    return bw_last_full_wavenumber(sampling, angular_frequency) +
           TAPER_RADIANS / sampling->shortest;
}

/* A station keeps its share of the depth, but goes to the nearest stratum of its own material. */
static bw_standin_point place(const bw_sounding *sounding, const bw_spread_point *station) {
    const double top = sounding->strata[sounding->count - 1].high;
    const double height = top - station->depth_share * (top - sounding->strata[0].low);
    bw_standin_point placed = {.cell = station->cell};
    double least = INFINITY;
    for (int k = 0; k < sounding->count; k++) {
        const bw_stratum *stratum = &sounding->strata[k];
        const double apart =
            fmax(0, fmax(stratum->low - height, height - stratum->high)) +
            (stratum->material != station->material) * (top - sounding->strata->low);
        if (apart < least * (1 - 1e-9)) {
            least = apart;
            placed.stratum = k;
        }
    }
    const bw_stratum *own = &sounding->strata[placed.stratum], *lowest = own, *highest = own;
    placed.height = fmin(fmax(height, own->low), own->high) - own->low;
    while (lowest > sounding->strata && lowest[-1].material == own->material &&
           !bw_slips(&lowest[-1].above))
        lowest--;
    while (highest < sounding->strata + sounding->count - 1 &&
           highest[1].material == own->material && !bw_slips(&highest->above))
        highest++;
    placed.cell.room[0] = own->low + placed.height - lowest->low;
    placed.cell.room[1] = highest->high - own->low - placed.height;
    return placed;
}

static void orient(const bw_spread *spread, int dimension, int receiver, bw_standin_point *placed) {
    double up[3] = {0};
    up[spread->axis] = 1;
    if (dimension == 3) {
        bw_subtract(spread->receivers[receiver].position, spread->source.position, placed->radial);
        placed->radial[spread->axis] = 0;
    }
    const double length = bw_length(placed->radial);
    for (int i = 0; i < 3; i++)
        placed->radial[i] = length > 0 ? placed->radial[i] / length
                                       : i == (spread->axis + 1) % (dimension == 3 ? 3 : 2);
    bw_cross(up, placed->radial, placed->transverse);
}

/* Over the frequencies that matter, and the waves that get as far as a receiver. */
static void find_extreme_speeds(const bw_standin *standin, double frequency,
                                bw_sampling *sampling) {
    const bw_motion motion = standin->model->input->motion;
    for (int k = 0; k < standin->sounding.count; k++)
        for (int octave = -1; octave <= 1; octave++) {
            const double omega = 2 * M_PI * ldexp(frequency, octave);
            const bw_medium medium = bw_medium_at(&standin->sounding.strata[k].constants,
                                                  (bw_motion){2, false}, omega * I);
            double complex r[BW_WAVE_KINDS] = {0};
            bw_isotropic_slownesses(&medium, r);
            for (bw_wave_kind kind = 0; kind < BW_WAVE_KINDS; kind++) {
                if (r[kind] == 0 || !bw_motion_carries(motion, kind))
                    continue;
                sampling->top_speed = fmax(sampling->top_speed, 1 / creal(r[kind]));
                if (kind != BW_SLOW_P || -cimag(r[kind]) * omega * sampling->shortest < DEAD_NEPERS)
                    sampling->top_slowness = fmax(sampling->top_slowness, creal(r[kind]));
            }
        }
}

static double work_at(const bw_standin *standin, double angular_frequency) {
    const bw_sampling *sampling = &standin->sampling;
    const double each = standin->sounding.count + standin->spread->receiver_count;
    double density;
    if (standin->model->mesh.whole.dimension == 1)
        return each + WORK_OF_A_FREQUENCY;
    return each * bw_wavenumbers_below(sampling, angular_frequency,
                                       bw_last_wavenumber(sampling, angular_frequency), &density);
}

static void sample_traces(bw_standin *standin, const bw_wavelet *wavelet, double work) {
    bw_sampling *sampling = &standin->sampling;
    const double highest = 2 * M_PI * bw_wavelet_highest_frequency(wavelet);
    const double span = fmax(sampling->span, bw_wavelet_end(wavelet) - sampling->start);
    const double period = span * (bw_wavelet_has_mean(wavelet) ? LASTING_PERIODS : PULSE_PERIODS);
    double count = ceil(highest * period / (2 * M_PI));
    sampling->windowed = count * work_at(standin, highest / 2) <= work;
    sampling->damping = DAMPING_TIMES_SPAN / span;
    sampling->step = 2 * M_PI / period;
    if (!sampling->windowed) {
        sampling->damping = 1 / span;
        sampling->lifetime = 2 * span;
        count = fmax(FEWEST_FREQUENCIES, fmin(count, floor(work / work_at(standin, highest / 2))));
        sampling->step = highest / count;
    }
    sampling->count = (int)count;
    sampling->first = sampling->step / 2;
}

/* A few frequencies near the spectrum's fill in the notches that interference leaves. */
static void sample_spectrum(bw_sampling *sampling, double frequency) {
    sampling->count = FREQUENCIES_OF_A_SPECTRUM;
    sampling->step = 0.02 * 2 * M_PI * frequency;
    sampling->first = 2 * M_PI * frequency - (FREQUENCIES_OF_A_SPECTRUM - 1) * sampling->step / 2;
    sampling->damping = 1 / sampling->span;
    sampling->lifetime = 2 * sampling->span;
}

/* A record of so many periods would need more wavenumbers at one frequency than all may take. */
static double longest_span(const bw_model *model, double frequency, double work) {
    return model->mesh.whole.dimension == 1 ? INFINITY : fmax(15, work / 2000) / frequency;
}

static bool keeps_its_waves(const bw_standin *standin) {
    bool keeps = true;
    for (int side = 0; side < bw_face_stride(&standin->model->mesh); side++)
        keeps &= standin->sides[side].kind == BW_RIGID;
    for (int k = 0; k < standin->sounding.count; k++)
        keeps &= !bw_has_memory(&standin->sounding.strata[k].constants);
    return keeps;
}

bw_standin bw_make_standin(const bw_model *model, const bw_model_side *sides,
                           const bw_spread *spread, const bw_sounding *sounding, double work) {
    const bw_mesh_summary *whole = &model->mesh.whole;
    const bw_wavelet *wavelet = &spread->load.wavelet;
    const double frequency =
        spread->frequency ? spread->frequency : bw_wavelet_dominant_frequency(wavelet);
    bw_standin standin = {.model = model,
                          .sides = sides,
                          .spread = spread,
                          .sounding = *sounding,
                          .source = place(sounding, &spread->source),
                          .sampling.shortest = INFINITY};
    bw_sampling *sampling = &standin.sampling;
    double apart[3], farthest = 0;
    for (int r = 0; r < spread->receiver_count; r++) {
        bw_subtract(spread->receivers[r].position, spread->source.position, apart);
        sampling->shortest = fmin(sampling->shortest, bw_length(apart));
        farthest = fmax(farthest, bw_length(apart));
    }
    sampling->shortest =
        fmax(fmax(sampling->shortest, farthest / 30), spread->source.cell.span.length[BW_ALONG]);
    find_extreme_speeds(&standin, frequency, sampling);
    /* A steady wave is followed for as long as the slowest takes to cross the model twice. */
    bw_subtract(whole->max, whole->min, apart);
    sampling->start = spread->frequency ? 0 : bw_wavelet_start(wavelet);
    sampling->span = spread->frequency
                         ? 2 * bw_length(apart) * sampling->top_slowness + 2 / frequency
                         : model->input->record.duration - sampling->start;
    const double longest =
        fmax(longest_span(model, frequency, work), 2 * farthest / sampling->top_speed);
    sampling->sequel = keeps_its_waves(&standin) ? fmax(1, sampling->span / longest) : 1;
    sampling->lifetime = sampling->span = fmin(sampling->span, longest);
    sampling->longest = sampling->shortest;
    for (int r = 0; r < spread->receiver_count; r++) {
        bw_standin_point *placed = &standin.receivers[r];
        *placed = place(sounding, &spread->receivers[r]);
        orient(spread, whole->dimension, r, placed);
        placed->path_count = bw_find_paths(model, sides, spread->axis, spread->source.position,
                                           spread->receivers[r].position,
                                           sampling->top_speed * sampling->span, placed->paths);
        for (int p = 0; p < placed->path_count; p++)
            sampling->longest = fmax(sampling->longest, fabs(placed->paths[p].offset));
    }
    sampling->shortest = fmax(sampling->shortest, sampling->longest / 100);
    if (spread->frequency)
        sample_spectrum(sampling, frequency);
    else
        sample_traces(&standin, wavelet, work);
    return standin;
}
