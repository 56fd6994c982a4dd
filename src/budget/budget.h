/* The error budget: before a case is solved, the misfit to expect at its worst receiver.
 *
 * The model is replaced by a few flat-layered stand-ins, whose exact seismograms come from a sum
 * over wavenumbers. Each cause of error is put into those alone, and the misfit that it causes is
 * one part of the budget. The parts are added as squares. */
#ifndef BW_BUDGET_BUDGET_H
#define BW_BUDGET_BUDGET_H

#include "budget/panel.h"
#include "budget/spread.h"

typedef enum {
    BW_DISPERSION,     /* and dissipation, on the way */
    BW_PLACING_SOURCE, /* in its cell */
    BW_READING,        /* a receiver in its cell */
    BW_NEAR_SOURCE,
    BW_ECHO,
    BW_LOST_VARIATION,
    BW_MOVED_EDGES,
    BW_FITTED_LOSS,
    BW_ITERATION,
    BW_FREQUENCY_SUM, /* what wraps round, and what lies above the highest frequency */
    BW_BUDGET_PARTS
} bw_budget_part;

/* Sets of parts. The first is those that smaller cells or a higher degree reduce. */
enum {
    BW_PARTS_OF_THE_MESH = (1 << BW_ECHO) - 1,
    BW_PARTS_OF_THE_SOLVE = 1 << BW_FITTED_LOSS | 1 << BW_ITERATION | 1 << BW_FREQUENCY_SUM,
    BW_PARTS_OF_THE_MODEL = 1 << BW_ECHO | 1 << BW_LOST_VARIATION | 1 << BW_MOVED_EDGES
};

/* Misfits as fractions, at the trace whose total is greatest. */
typedef struct {
    double total, part[BW_BUDGET_PARTS];
    bw_index receiver; /* in the case's list; -1 for a point that the snapshots show */
    bw_field field;
    int material; /* the worst resolved wave that reaches it, and where; -1 if there is none */
    bw_wave_kind wave;
} bw_budget;

/* It must stay where it is. */
typedef struct {
    const bw_model *model;
    bw_model_side sides[BW_MAX_FACES];
    double work; /* of a panel's seismograms */
    int count;
    bw_panel *panels;
} bw_estimator;

/* The squared parts at every trace of every panel, and then of an initial plane wave. */
typedef struct {
    bw_by_trace squares[BW_MOST_SPREADS + 1][BW_BUDGET_PARTS];
    int material[BW_MOST_SPREADS + 1];
    bw_wave_kind wave[BW_MOST_SPREADS + 1];
} bw_ledger;

/* Collective. The model needs its sources and receivers placed, but no solver yet. */
bw_status bw_open_estimator(const bw_model *model, bw_estimator *estimator);

/* Collective. Enters a set of parts anew, for cells that are `cell_scale` times the mesh's. The
 * echo needs the PML to have been designed. */
bw_status bw_estimate(const bw_estimator *estimator, const bw_method_errors *method,
                      double cell_scale, unsigned parts, bw_ledger *ledger);

/* Of a set of parts alone. A total over 100 % says no more than that, and is scaled down to it. */
bw_budget bw_total_of(const bw_estimator *estimator, const bw_ledger *ledger, unsigned parts);

bw_budget_part bw_largest_part(const bw_budget *budget);

#endif
