/* A stand-in is one source and a few receivers among the flat strata of one sounding. Its exact
 * seismograms cost little, and so do those with a method's errors put in. */
#ifndef BW_BUDGET_STANDIN_H
#define BW_BUDGET_STANDIN_H

#include "budget/sides.h"
#include "budget/sounding.h"

enum { BW_STANDIN_RECEIVERS = 6 };

/* A source or receiver, as any stand-in of its survey has it. */
typedef struct {
    bw_index location; /* in the model's list; -1 for an initial pulse, or a point of a snapshot */
    double position[3];
    int material;       /* may be BW_ANY_MATERIAL */
    double depth_share; /* of the way from the top of its own sounding to the bottom */
    bw_point_in_cell cell;
} bw_spread_point;

/* One source with the receivers that are likeliest to be the worst, for one kind of record. */
typedef struct {
    double frequency; /* Hz, of a spectrum; 0 for traces */
    bw_source load;
    bw_spread_point source, receivers[BW_STANDIN_RECEIVERS];
    int receiver_count, axis;
} bw_spread;

typedef struct {
    int stratum;
    double height; /* m, above its lower edge */
    bw_point_in_cell cell;
    double radial[3], transverse[3]; /* unit vectors, from the source towards a receiver */
    int path_count;
    bw_wave_path paths[BW_MOST_PATHS];
} bw_standin_point;

/* The complex frequencies damping + i (first + n step). With a window they give traces, which are
 * compared within the record. Otherwise the spectra are compared, and the damping alone makes late
 * arrivals count for less. */
typedef struct {
    int count;
    double damping, first, step; /* 1/s and rad/s */
    bool windowed;
    double start, span; /* s: when the wavelet starts, and how long the record goes on from then */
    double sequel; /* the record over the span, if that was cut short and the waves stay; or 1 */
    /* For the sum over wavenumbers. */
    double lifetime;          /* s, within which no image of the source may arrive */
    double longest, shortest; /* m, of the paths */
    double top_speed, top_slowness;
} bw_sampling;

typedef struct {
    const bw_model *model;
    const bw_model_side *sides;
    const bw_spread *spread;
    bw_sounding sounding;
    bw_standin_point source, receivers[BW_STANDIN_RECEIVERS];
    bw_sampling sampling;
} bw_standin;

/* Its seismograms take about `work` evaluations of a stratum at a wavenumber, or fewer. */
bw_standin bw_make_standin(const bw_model *model, const bw_model_side *sides,
                           const bw_spread *spread, const bw_sounding *sounding, double work);

/* The wavenumbers of the sum at one frequency are where this count reaches 1/2, 3/2 and so on.
 * Slow waves get a wider spacing, since their images take longer to arrive. */
double bw_wavenumbers_below(const bw_sampling *sampling, double angular_frequency, double k,
                            double *density);

/* Where the sum begins to be tapered, and where it ends. */
double bw_last_full_wavenumber(const bw_sampling *sampling, double angular_frequency);
double bw_last_wavenumber(const bw_sampling *sampling, double angular_frequency);

#endif
