/* What a method tells the error budget of itself: how it distorts a plane wave, and what it costs.
 * Every method fills in one of these. */
#ifndef BW_BUDGET_ERRORS_H
#define BW_BUDGET_ERRORS_H

#include "physics/waves.h"

/* A cell's lengths in m, along the flat layers of a stand-in and across them. */
enum { BW_ALONG, BW_ACROSS };

typedef struct {
    double length[2];
    bool simplex;
} bw_cell_span;

/* A wave in such a cell. */
typedef struct {
    bw_cell_span span;
    bw_wave_kind kind;
    bool solid, porous;
    double frequency;     /* rad/s */
    double speed;         /* m/s */
    double fastest_speed; /* m/s, of any wave in its material */
    double cell_scale;    /* of the span, over the mesh's own; a step in time goes with it */
} bw_wave_in_cell;

/* A source or receiver in such a cell. */
typedef struct {
    bw_cell_span span;
    double place[2]; /* its reference coordinates, from -1 to 1 */
    double room[2];  /* m, to the lower and the upper edge of its layer */
    bool solid, porous;
    bool is_source;
    bool on_motion, on_strain; /* what it acts on or reads; the second stands for pressure too */
} bw_point_in_cell;

/* The relative error with which a point sends or reads a wave that goes down or up. With z the
 * exponent by which the wave changes over the cell in each of the two directions, it is the sum of
 * the terms times z^power, z^(power + 1) and so on. */
enum { BW_POINT_TERMS = 4 };

typedef struct {
    int power;
    double step; /* s; its square times the Laplace variable's is added */
    double along[BW_POINT_TERMS], across[2][BW_POINT_TERMS];
} bw_point_error;

/* A trace that is recorded near a source. */
typedef struct {
    double cells;   /* between the two, in sizes of the source's */
    double radians; /* of the slowest dominant wave, over that cell */
    bool same_cell;
    bool scalar;    /* the source is in a fluid, or the motion is anti-plane */
    bool undrained; /* the receiver is in a porous solid whose slow wave only diffuses */
    bool moment;    /* and not a force alone */
    bool pressure;  /* and not a motion */
} bw_nearness;

typedef struct bw_method_errors {
    int dimension, degree;
    /* The relative error in the complex slowness of a wave that turns through so many radians along
     * a cell and across it. Its real part is dispersion, and its imaginary part dissipation. */
    double complex (*slowness_error)(const struct bw_method_errors *method,
                                     const bw_wave_in_cell *wave, const double radians[2]);
    bw_point_error (*point_error)(const struct bw_method_errors *method,
                                  const bw_point_in_cell *point);
    /* The misfit that the singularity of a source causes in a trace. */
    double (*near_source_error)(const struct bw_method_errors *method, const bw_nearness *near);
    /* What a PML of so many cells returns for being discrete. */
    double (*layer_echo)(const struct bw_method_errors *method, double cells);
    const void *constants; /* of those four */

    bool matches_one_frequency; /* its absorbing edges have the dominant frequency's impedance */
    double loss_error;          /* of its moduli, over their imaginary parts */
    double residual;            /* that its iteration leaves, relative to the field at the source */
    double wrapped_share;       /* of what arrives after the record, which returns within it */
    double top_frequency;       /* Hz; it leaves out those above, unless this is 0 */

    double seconds, bytes; /* on one core and on all ranks, to within a factor of about two */
} bw_method_errors;

/* The near-source error of any element that has polynomials of the method's degree in each cell. */
double bw_near_source_error_of_polynomials(const bw_method_errors *method, const bw_nearness *near);

#endif
