/* What a solver offers the application, and where it leaves its results. */
#ifndef BW_OUTPUT_SOLVER_H
#define BW_OUTPUT_SOLVER_H

#include "output/json.h"
#include "output/snapshots.h"
#include "output/traces.h"

/* Only the first group of ranks has them. */
typedef struct {
    bw_traces traces;
    bw_snapshots snapshots; /* open if the case asks for any pictures */
    bool worth_keeping;     /* the traces are set, even if the solver then failed */
} bw_results;

/* What planning finds out. */
typedef struct {
    void *state;
    double bytes;               /* that solving will allocate on this rank */
    double layer_points_wanted; /* across a perfectly matched layer */
    double clearance;           /* cells around a source in which its singularity spoils a trace */
    bw_phrase description;      /* one line */
    bw_phrase leaner;           /* settings that take less memory, each followed by ", or " */
} bw_plan;

/* Planning, solving and releasing are collective over all ranks; the report runs on rank 0 alone.
 */
typedef struct {
    const char *domain;
    /* Empty if the solver takes this model, and otherwise the place, the reason and the remedy. */
    bw_phrase (*objection)(const bw_model *model);
    /* How many groups of ranks should each hold the model, which is undivided. May be NULL. */
    bw_status (*count_groups)(const bw_model *model, int *groups);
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

#endif
