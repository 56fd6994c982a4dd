/* What a discretisation and its linear solver offer the loop over frequencies. */
#ifndef BW_FREQUENCY_METHOD_H
#define BW_FREQUENCY_METHOD_H

#include "frequency/pictures.h"
#include "linear/linear.h"
#include "linear/session.h"
#include "output/solver.h"

/* How a frequency went. Iterations are summed over the shots, and the residual is the worst. */
typedef struct {
    bw_convergence convergence;
    double matrix_seconds, factor_seconds, iteration_seconds;
} bw_outcome;

/* One frequency, to be solved for every shot. */
typedef struct {
    const bw_medium *media; /* of each material; any has the Laplace variable */
    bw_sample *receivers;   /* [shot][receiver], from zero; each rank adds its share */
    bw_pictures *pictures;  /* NULL if none needs this frequency */
    double tolerance;       /* the case's, or more where it is weighted */
    bool in_series;         /* it is one of the evenly spaced ones, which come in order */
    bw_listener listener;
    bw_outcome outcome;
} bw_tone;

/* A cell's share in a source or receiver. */
typedef struct {
    bw_index location; /* in the model's list */
    bw_index cell;     /* owned */
    double weight;
} bw_stencil_entry;

/* Does nothing for a source. */
static inline void bw_add_to_receiver(const bw_case *input, const bw_tone *tone, int shot,
                                      const bw_stencil_entry *entry, const bw_sample *part) {
    if (entry->location < input->source_count)
        return;
    bw_sample *sum = tone->receivers + (size_t)shot * (size_t)input->receiver_count +
                     (entry->location - input->source_count);
    for (int c = 0; c < BW_COUNT(sum->motion); c++)
        sum->motion[c] += entry->weight * part->motion[c];
    sum->pressure += entry->weight * part->pressure;
}

/* What a method would take, before it has a plan. */
typedef struct {
    double bytes;                /* in a group, roughly */
    int least_ranks, most_ranks; /* that a group should have, and that it can */
} bw_sketch;

/* All but the objection and the report are collective over a group. A failure to solve has a
 * message with the cause and a remedy, but no place. */
typedef struct {
    bw_phrase (*objection)(const bw_model *model);
    bw_sketch (*sketch)(const bw_model *model);
    /* Sets the plan's state before anything can fail, and adds to its bytes. The session has been
     * started if the case uses PETSc. `series` counts the evenly spaced frequencies. */
    bw_status (*plan)(const bw_model *model, bw_index series, bw_session *session, bw_plan *plan);
    bw_status (*prepare)(void *state);
    bw_status (*solve)(void *state, bw_tone *tone);
    void (*report)(const void *state, bw_json *json);
    void (*release)(void *state); /* may be NULL */
} bw_method;

/* The nonconforming element by sweeps, and assembled; and the interior-penalty elements. */
extern const bw_method bw_red_black_method, bw_assembled_method, bw_interior_method;

/* Collective. For the first of those. */
bw_status bw_weigh_sweeps(const bw_model *model, bw_load *loads);

/* Collective. How many groups of ranks share out `frequencies`. */
bw_status bw_count_groups(const bw_model *model, bw_sketch sketch, bw_index frequencies,
                          int *groups);

#endif
