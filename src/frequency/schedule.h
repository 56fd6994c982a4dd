/* The order of a sweep, and where its values are kept.
 *
 * Every inner face has one record. Between sweeps it holds the value bound for the face's cell of
 * lower colour. A cell reads its records and overwrites them with what it sends, so a sweep works
 * in place, and any order in which a cell follows its neighbours of lower colour gives the result
 * of going colour by colour. The order chosen goes through the mesh in stages that fit in cache,
 * and does the cells that other ranks or threads wait for first. */
#ifndef BW_FREQUENCY_SCHEDULE_H
#define BW_FREQUENCY_SCHEDULE_H

#include "frequency/kinds.h"
#include "parallel/halo.h"

/* Boundary faces and idle lanes read record 0, which stays zero, and write their thread's sink. */
enum { BW_NO_RECORD = 0, BW_MIXED_KINDS = -1 };

/* No two share a cache line, nor does one with record 0. */
static inline bw_index bw_sink_of(int thread) {
    return 16 * (thread + 1);
}

typedef struct {
    bw_index first, end;
} bw_span;

/* Batches of cells of one colour: all of one kind, or all of rare kinds. A batch has `lanes`
 * places, and place p is lane p % lanes of batch p / lanes. */
typedef struct {
    bw_span batches;
    bw_index kind;
} bw_run;

typedef struct {
    bw_span runs;
    bw_span opens;  /* the records that this stage is the first to touch */
    bw_span closes; /* entries of `closing`: the records that are final after it */
} bw_stage;

typedef struct {
    int threads;
    int lanes;            /* cells in a batch */
    int alignment;        /* every span of records is a multiple of this long */
    size_t record_size;   /* bytes */
    bw_index least_share; /* a kind with fewer cells is rare */
} bw_schedule_options;

typedef struct {
    bw_schedule_options options;
    int faces, colours;
    /* A thread's stages are: for each colour, the rim's cells of that colour and then `tiles` of
     * the interior, while their messages travel; and a last one, which only closes records. */
    bw_index tiles;
    bw_index stage_count, run_count, batch_count, record_count;
    bw_stage *stages; /* each thread's first, then each one's second, and so on */
    bw_run *runs;
    bw_span *closing;
    bw_index *cell_at;  /* by place; BW_NO_CELL in an idle lane */
    bw_index *place_of; /* by cell */
    bw_index *records;  /* by batch, face and lane */
    bw_halo halo[BW_MAX_COLOURS];
} bw_schedule;

/* Not collective, but the halos of all ranks' schedules match. */
bw_status bw_make_schedule(const bw_team *team, const bw_mesh *mesh, const bw_kinds *kinds,
                           bw_schedule_options options, bw_schedule *schedule);

/* Sets each owned cell's stage, and the numbers of tiles and stages. */
bw_status bw_assign_stages(bw_context *context, const bw_mesh *mesh, const bw_kinds *kinds,
                           bw_index cells_per_stage, bw_index *stage_of, bw_schedule *schedule);

/* Relative to a cell that shares its matrix. One of its own must come from memory in every sweep.
 */
static inline float bw_sweep_cost(const bw_kinds *kinds, bw_index least_share, bw_index cell) {
    return kinds->population[kinds->of_cell[cell]] < least_share ? 14 : 1;
}

static inline bw_index *bw_record_at(const bw_schedule *schedule, bw_index place, int face) {
    const size_t lanes = (size_t)schedule->options.lanes, batch = (size_t)place / lanes;
    return &schedule->records[(batch * (size_t)schedule->faces + (size_t)face) * lanes +
                              (size_t)place % lanes];
}

#endif
