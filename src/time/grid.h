/* One rank's cells, arranged in batches for the kernel. */
#ifndef BW_TIME_GRID_H
#define BW_TIME_GRID_H

#include "parallel/halo.h"
#include "time/faces.h"
#include "time/levels.h"

/* The coefficients of a face of a batch, which like faces share. */
typedef struct {
    bw_index batch; /* the first to have it */
    int face;
    bool compact, full; /* which parts it has */
    size_t first;       /* vector */
} bw_flux_table;

typedef struct {
    bw_index family;
    bool rim; /* it has a cell next to another rank, another thread's interior or a lower level */
    bool in_prelude;             /* it has a cell near a source, or next to one that is */
    size_t state, geometry;      /* its first vector in each */
    bw_index flux[BW_MAX_FACES]; /* its table of coefficients */
    bw_index shelf; /* of its records, which another batch takes once they have been read */
    bw_index first_injection, injection_count;
    bw_index first_bridge, bridge_count;
    const void *matrices; /* of a varied family, and where each of them is */
    const bw_matrix_place *places;
} bw_batch;

/* A face between two levels, from one side. The other side reads the outbox, and not the shelf. */
typedef struct {
    bw_index own, outbox; /* records */
    bw_index half;        /* towards a lower level: the record of the step's first half */
    bool to_lower;
} bw_bridge;

typedef struct {
    bw_index batch;
    bool after;
} bw_task;

typedef struct {
    bw_index count;
    bw_task *tasks;
} bw_task_list;

/* The batches of one level. A stage does the rim's first halves, and sends. While the messages
 * travel it does the interior, and two steps of the level below. Then come the rim's second halves.
 * In the interior each second half comes as soon as its neighbours' first halves are done, while
 * they are in cache. */
typedef struct {
    bw_task_list rim, prelude; /* first halves */
    bw_task_list *interior;    /* by thread */
    bw_index batch_count;
    bw_halo halo, prelude_halo;
} bw_cluster;

typedef struct {
    const bw_model *model;
    bw_media media;
    const bw_time_kernel *kernel;
    const bw_time_scheme *scheme;
    bw_units units;
    int shot;
    bw_operators *operators[BW_SHAPES];
    bw_record_layout record;
    int face_size;
    bw_index family_count, batch_count;
    bw_family *families;
    bw_batch *batches;
    int threads, level_count;
    bw_cluster clusters[BW_MAX_LEVELS];
    bw_index shelf_count;
    bw_index *cell_at;    /* by batch and lane; BW_NO_CELL in an idle lane */
    bw_index *place_of;   /* by cell: batch lanes + lane */
    bool *near_source;    /* by cell, ghosts too; or it takes the prelude against slow growth */
    const uint8_t *level; /* likewise */
    bw_index table_count;
    bw_flux_table *tables;
    size_t state_size, geometry_size, records_size, tables_size; /* vectors */
    double matrix_bytes;                                         /* expected */

    char *state, *geometry, *records, *flux_tables;
    bw_link *links;      /* by batch, face and lane */
    bw_catalogue orders; /* of the points of neighbours' faces */
    bw_bridge *bridges;  /* by batch */
} bw_grid;

/* What the grids of all shots have in common. The velocity's unit need not be set yet. */
typedef struct {
    bw_media media; /* of the first shot, which lead to the others' */
    const bw_time_scheme *scheme;
    bw_levels levels;
    const bool *holds_fluxes; /* by owned cell: it takes the prelude, even far from any source */
    bw_units units;
    int threads;
} bw_grid_terms;

/* Collective. Sorts the cells, and allocates nothing large. The first goes only as far as their
 * families, batches and costs. */
bw_status bw_grid_sort(const bw_grid_terms *terms, int shot, bw_grid *grid);
bw_status bw_grid_plan(const bw_grid_terms *terms, int shot, bw_grid *grid);
double bw_grid_bytes(const bw_grid *grid);

/* Not collective, but the halos of all ranks match. */
bw_status bw_grid_create(bw_grid *grid);

/* The parts of that. */
bw_status bw_find_family(bw_grid *grid, bw_catalogue *known, bw_index cell, bw_index *family);
/* The family that differs only in meeting a lower level; or BW_NONE. */
bw_index bw_meeting_twin(const bw_catalogue *known, bw_index family);
bw_status bw_number_flux_tables(bw_grid *grid);
bw_status bw_estimate_matrices(bw_grid *grid);
double bw_cost_of(const bw_grid *grid, const bw_family *family);
bw_status bw_order_tasks(bw_grid *grid);
bw_cell_form bw_form_of(const bw_mesh *mesh, bw_index cell);
void bw_fill_geometry(const bw_grid *grid, bw_index batch);
bw_status bw_link_batches(bw_grid *grid);

/* Fill the tables without memory, or else those with it, for a finest step in the solver's units.
 */
void bw_fill_flux_tables(const bw_grid *grid, bool with_memory, double step);

/* Writes every family's programs for that step, and the varied batches' matrices. */
bw_status bw_write_programs(bw_grid *grid, double step);

static inline size_t bw_vector_size(const bw_grid *grid) {
    return (size_t)grid->kernel->lanes * grid->kernel->real_size;
}

static inline size_t bw_record_size(const bw_grid *grid) {
    return (size_t)grid->record.width * grid->kernel->real_size;
}

static inline const bw_family *bw_family_of(const bw_grid *grid, bw_index cell) {
    return &grid->families[grid->batches[grid->place_of[cell] / grid->kernel->lanes].family];
}

/* The family's own, or in a gridded material one that is made in `room`. */
static inline const bw_system *bw_system_in(const bw_grid *grid, bw_index cell, bw_system *room) {
    if (!bw_gridded_values(grid->model, cell))
        return &bw_family_of(grid, cell)->system;
    *room = bw_variant_system(&grid->media, grid->model->variant[cell], grid->units);
    return room;
}

/* The first record of a face on a shelf. Ghosts' faces and outboxes follow the shelves, as if on
 * more of them. */
static inline bw_index bw_first_record(const bw_grid *grid, bw_index shelf, int face) {
    return (shelf * bw_face_stride(&grid->model->mesh) + face) * grid->face_size *
           grid->kernel->lanes;
}

static inline bw_index bw_record_of(const bw_grid *grid, bw_index place, int face) {
    return bw_first_record(grid, grid->batches[place / grid->kernel->lanes].shelf, face) +
           place % grid->kernel->lanes;
}

/* The coefficients of one of a cell's arrays, in the solver's units. */
void bw_read_array(const bw_grid *grid, bw_index cell, int array, double *coefficients);
void bw_read_face_memory(const bw_grid *grid, bw_index cell, int number, int face, double *values);
/* All that a cell carries from one cycle to the next: its evolved arrays, and its faces' memory. */
int bw_cell_state_size(const bw_grid *grid, bw_index cell);
void bw_get_cell_state(const bw_grid *grid, bw_index cell, double *values);
void bw_set_cell_state(bw_grid *grid, bw_index cell, double factor, const double *values);

void bw_add_to_array(bw_grid *grid, bw_index cell, int array, double factor,
                     const double *coefficients);

#endif
