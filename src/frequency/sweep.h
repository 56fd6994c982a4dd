/* One red-black sweep: every cell scatters once, colour after colour, on all ranks. */
#ifndef BW_FREQUENCY_SWEEP_H
#define BW_FREQUENCY_SWEEP_H

#include "frequency/kernel.h"
#include "frequency/schedule.h"

enum { BW_MOST_SHOTS = 8 };

typedef struct {
    const bw_model *model;
    const bw_kernel *kernel;
    bool plain;
    bw_kinds kinds;
    bw_schedule schedule;
    int most_shots; /* in one sweep; 1 unless it is changed before the allocation */
    bw_halo halos[BW_MOST_SHOTS][BW_MAX_COLOURS];
    /* By kind; NULL where the kind is rare, and its cells have lanes of `lane_matrices`. */
    void **matrix;
    bw_matrix_form *form;
    char *lane_matrices;
    size_t *lane_start; /* by run */
} bw_sweeper;

/* Collective. Finds the kinds and the schedule, and allocates nothing large. */
bw_status bw_sweeper_plan(const bw_model *model, int threads, bw_sweeper *sweeper);
size_t bw_matrix_bytes(const bw_sweeper *sweeper);
size_t bw_vector_bytes(const bw_sweeper *sweeper);
bw_status bw_sweeper_allocate(bw_sweeper *sweeper);

/* Collective. Builds every matrix, from each material's medium. */
bw_status bw_sweeper_tune(bw_sweeper *sweeper, const bw_medium *media);

/* Work that rides along with a sweep, while the values are in cache. Any may be NULL. The threads
 * call them at once, each for cells and records of its own. */
typedef struct {
    void *user;
    void (*open)(void *user, int thread, bw_span records);  /* before their first use */
    void (*close)(void *user, int thread, bw_span records); /* after their last */
    void (*before)(void *user, int thread, bw_span places);
    void (*after)(void *user, int thread, bw_span places);
    /* All that those go through, the swept one included; none if that is the only one. */
    int vector_count;
    void *vectors[BW_KRYLOV_VECTORS];
} bw_sweep_hooks;

/* Collective. Sweeps `count` vectors of values, and reads each matrix once. */
void bw_sweep(bw_sweeper *sweeper, int count, void *const *values, const bw_sweep_hooks *hooks);

/* A cell's records, in its kind's order. Those of boundary faces read zero, and ignore writes. */
void bw_get_cell(const bw_sweeper *sweeper, const void *values, bw_index place,
                 double complex numbers[BW_MAX_UNKNOWNS]);
void bw_put_cell(const bw_sweeper *sweeper, void *values, bw_index place,
                 const double complex numbers[BW_MAX_UNKNOWNS]);

#endif
