/* One red-black sweep: every cell scatters once, colour after colour, on all ranks. */
#ifndef BW_FREQUENCY_SWEEP_H
#define BW_FREQUENCY_SWEEP_H

#include "frequency/kernel.h"
#include "frequency/schedule.h"

typedef struct {
    const bw_model *model;
    const bw_kernel *kernel;
    bool plain;
    bw_kinds kinds;
    bw_schedule schedule;
    bw_medium *media; /* of each material, at the present frequency */
    /* By kind; NULL where the kind is rare, and its cells have lanes of `lane_matrices`. */
    void **matrix;
    bw_matrix_form *form;
    char *lane_matrices;
    /* By kind; kept for those that bw_keep_response names, and otherwise NULL. */
    bw_response **response;
} bw_sweeper;

/* Collective. Finds the kinds and the schedule, and allocates nothing large. */
bw_status bw_sweeper_plan(const bw_model *model, const bw_solver_choice *choice,
                          bw_sweeper *sweeper);
size_t bw_matrix_bytes(const bw_sweeper *sweeper);
size_t bw_vector_bytes(const bw_sweeper *sweeper);
bw_status bw_sweeper_allocate(bw_sweeper *sweeper);
bw_status bw_keep_response(bw_sweeper *sweeper, bw_index kind);

/* Collective. Builds every matrix for the Laplace variable s. */
bw_status bw_sweeper_tune(bw_sweeper *sweeper, double complex s);

/* Work that rides along with a sweep, while the values are in cache. Any may be NULL. */
typedef struct {
    void *user;
    void (*open)(void *user, bw_span records);  /* before their first use */
    void (*close)(void *user, bw_span records); /* after their last */
    void (*before)(void *user, bw_span places, void *values);
    void (*after)(void *user, bw_span places, void *values);
} bw_sweep_hooks;

/* Collective. */
void bw_sweep(bw_sweeper *sweeper, void *values, const bw_sweep_hooks *hooks);

/* A cell's records, in its kind's order. Those of boundary faces read zero, and ignore writes. */
void bw_get_cell(const bw_sweeper *sweeper, const void *values, bw_index place,
                 double complex numbers[BW_MAX_UNKNOWNS]);
void bw_put_cell(const bw_sweeper *sweeper, void *values, bw_index place,
                 const double complex numbers[BW_MAX_UNKNOWNS]);

#endif
