/* What a solver offers the application, and where it leaves its results. */
#ifndef BW_OUTPUT_SOLVER_H
#define BW_OUTPUT_SOLVER_H

#include "budget/budget.h"
#include "budget/census.h"
#include "output/checkpoint.h"
#include "output/json.h"
#include "output/traces.h"
#include "parallel/load.h"

/* Only the first group of ranks has the first two. */
typedef struct {
    bw_traces traces;
    bw_snapshots snapshots; /* open if the case asks for any pictures */
    bw_checkpoints checkpoints;
    bool worth_keeping; /* the traces are set, even if the solver then failed */
} bw_results;

/* What planning finds out. */
typedef struct {
    void *state;
    int threads;                /* on each rank */
    double bytes;               /* that solving will allocate on this rank */
    double layer_points_wanted; /* across a perfectly matched layer */
    bw_phrase description;      /* one line */
    bw_phrase leaner;           /* settings that take less memory, each followed by ", or " */
} bw_plan;

/* Collective. The errors and the cost that the model would have with a trial's solver. The model's
 * own case has none yet. */
typedef bw_status bw_foresight(const bw_model *model, const bw_case *trial, const bw_census *census,
                               bw_method_errors *method);

/* Chooses those tolerances that a trial leaves open, so that no part of the budget which they
 * govern is over what is allowed. */
typedef void bw_tightening(const bw_case *trial, const bw_budget *budget, double allowed,
                           bw_solver_defaults *defaults);

/* Planning, solving and releasing are collective over all ranks; the report runs on rank 0 alone.
 */
typedef struct {
    const char *domain;
    /* Empty if the solver takes this model, and otherwise the place, the reason and the remedy. */
    bw_phrase (*objection)(const bw_model *model);
    bw_foresight *foresee;
    bw_tightening *tighten;
    /* How many groups of ranks should each hold the model, which is undivided. May be NULL. */
    bw_status (*count_groups)(const bw_model *model, int *groups);
    /* Sets the weight and level of each owned cell, which start as 1 and 0. */
    bw_status (*weigh)(const bw_model *model, bw_load *loads);
    bw_status (*plan)(const bw_model *model, bw_plan *plan);
    bw_status (*solve)(void *state, bw_results *results);
    /* Adds members to an open object: the plan, and after solving how that went. */
    void (*report)(const void *state, bw_json *json);
    void (*describe)(const void *state); /* more of the plan, to the log; may be NULL */
    /* Gives back what libraries hold, after any plan that has set a state. May be NULL. */
    void (*release)(void *state);
} bw_solver;

/* Bytes in a group: on all its ranks, and on the largest. */
typedef struct {
    double total, largest;
} bw_need;

/* Collective over the group. What a run takes, if its solver allocates `bytes` more on this rank.
 */
bw_need bw_memory_need(const bw_model *model, double bytes);
bool bw_fits(const bw_model *model, bw_need need);

/* Across a PML, for an element with a degree. */
enum { BW_POLYNOMIAL_LAYER_POINTS = 12 };

/* Not collective, but the same on all ranks. The threads that were asked for; or else as many as a
 * rank has cores, if each then has that many cells. */
bw_status bw_choose_threads(const bw_model *model, double least_cells, int *threads);

#endif
