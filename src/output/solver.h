/* What a solver offers the application, and where it leaves its results. */
#ifndef BW_OUTPUT_SOLVER_H
#define BW_OUTPUT_SOLVER_H

#include "output/json.h"
#include "output/snapshots.h"
#include "output/traces.h"

typedef struct {
    bw_traces traces;
    bw_snapshots snapshots; /* open if the case asks for any */
    bool worth_keeping;     /* the traces are set, even if the solver then failed */
} bw_results;

/* What planning finds out. */
typedef struct {
    void *state;
    double bytes;               /* that solving will allocate on this rank */
    int points_per_cell;        /* along an edge */
    int subdivisions;           /* of a cell's edge in snapshots; 0 for one value per cell */
    double points_wanted;       /* per dominant wavelength, for a misfit of a few per cent */
    double layer_points_wanted; /* across a perfectly matched layer */
    double clearance;           /* cells around a source in which its singularity spoils a trace */
    bw_phrase description;      /* one line */
} bw_plan;

/* Planning and solving are collective; the report runs on rank 0 alone. */
typedef struct {
    const char *domain;
    /* Empty if the solver takes this model, and otherwise the place, the reason and the remedy. */
    bw_phrase (*objection)(const bw_model *model);
    bw_status (*plan)(const bw_model *model, bw_plan *plan);
    bw_status (*solve)(void *state, bw_results *results);
    /* Adds members to an open object: the plan, and after solving how that went. */
    void (*report)(const void *state, bw_json *json);
    void (*describe)(const void *state); /* more of the plan, to the log; may be NULL */
} bw_solver;

#endif
