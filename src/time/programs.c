/* Has the scheme write each family's programs. Those of a varied family are written for each of its
 * cells, and their matrices gathered, lane by lane, for each batch. */
#include "base/memory.h"
#include "time/grid.h"

#include <math.h>
#include <string.h>

/* The BW_MIX instructions of one family. Matrix k starts at real start[k] of a lane's row. */
typedef struct {
    int count;
    size_t *start;
    char *rows;
    uint64_t *hash;
    char *packed;
} gathering;

typedef bw_status mix_visitor(const bw_grid *grid, bw_instruction *step, gathering *g, char *row);

static bw_status visit_mixes(const bw_grid *grid, bw_family *family, mix_visitor *visit,
                             gathering *g, char *row) {
    for (int k = 0, number = 0; k < BW_PROGRAMS; k++) {
        const bw_program *program = bw_program_of(family, k);
        for (bw_instruction *step = program->instructions;
             step < program->instructions + program->count; step++)
            if (step->kind == BW_MIX) {
                step->number = number++;
                BW_TRY(visit(grid, step, g, row));
            }
    }
    return BW_OK;
}

static bw_status measure(const bw_grid *grid, bw_instruction *step, gathering *g, char *row) {
    (void)row;
    BW_GROW(grid->model->team->context, g->start, g->count + 1);
    g->start[g->count + 1] = g->start[g->count] + (size_t)step->ins * (size_t)step->outs;
    g->count++;
    return BW_OK;
}

static bw_status copy(const bw_grid *grid, bw_instruction *step, gathering *g, char *row) {
    const size_t real = grid->kernel->real_size, *start = g->start + step->number;
    memcpy(row + start[0] * real, step->coefficients, (start[1] - start[0]) * real);
    return BW_OK;
}

static bw_status start_gathering(const bw_grid *grid, bw_family *family, gathering *g) {
    bw_context *context = grid->model->team->context;
    BW_TRY(visit_mixes(grid, family, measure, g, NULL));
    BW_NEW(context, g->rows, g->start[g->count] * bw_vector_size(grid));
    BW_NEW(context, g->packed, (g->start[g->count] + (size_t)g->count) * bw_vector_size(grid));
    BW_NEW(context, g->hash, g->count);
    return BW_OK;
}

static bool are_alike(const bw_model *model, bw_index one, bw_index other) {
    const bw_stretch a = bw_stretch_of(model, one), b = bw_stretch_of(model, other);
    return model->variant[one] == model->variant[other] && a.damping[0] == b.damping[0] &&
           a.damping[1] == b.damping[1] && a.damping[2] == b.damping[2];
}

/* An idle lane gets the first cell's row. */
static bw_status fill_rows(const bw_grid *grid, bw_index batch, double step, gathering *g) {
    bw_context *context = grid->model->team->context;
    const size_t bytes = g->start[g->count] * grid->kernel->real_size;
    const bw_index *cells = grid->cell_at + (size_t)batch * (size_t)grid->kernel->lanes;
    for (size_t lane = 0; lane < (size_t)grid->kernel->lanes; lane++) {
        size_t twin = 0;
        while (twin < lane && cells[lane] != BW_NO_CELL &&
               !are_alike(grid->model, cells[twin], cells[lane]))
            twin++;
        if (twin < lane) {
            memcpy(g->rows + lane * bytes, g->rows + twin * bytes, bytes);
            continue;
        }
        const uint64_t mark = bw_memory_mark(context);
        bw_family own = grid->families[grid->batches[batch].family];
        bw_system room;
        own.system = *bw_system_in(grid, cells[lane], &room);
        own.stretch = bw_cell_stretch_in(&grid->media, cells[lane], grid->units);
        BW_TRY(grid->scheme->build(context, grid->kernel, step, &own));
        BW_TRY(visit_mixes(grid, &own, copy, g, g->rows + lane * bytes));
        bw_release_since(context, mark);
    }
    return BW_OK;
}

/* A matrix is stored once if the lanes agree on it, and not again if it recurs. Returns the reals
 * that are used. */
static size_t pack(const bw_grid *grid, gathering *g, bw_matrix_place *places) {
    const size_t real = grid->kernel->real_size, lanes = (size_t)grid->kernel->lanes;
    const size_t row = g->start[g->count] * real;
    size_t used = 0;
    for (int k = 0; k < g->count; k++) {
        const char *first = g->rows + g->start[k] * real;
        const size_t count = g->start[k + 1] - g->start[k];
        bool by_lane = false;
        for (size_t lane = 1; lane < lanes; lane++)
            by_lane |= memcmp(first, first + lane * row, count * real) != 0;
        const size_t spacing = by_lane ? lanes : 1, at = (used + spacing - 1) / spacing * spacing;
        for (size_t e = 0; e < count * spacing; e++)
            memcpy(g->packed + (at + e) * real, first + e % spacing * row + e / spacing * real,
                   real);
        g->hash[k] = bw_hash(g->packed + at * real, count * spacing * real) + by_lane;
        int earlier = 0;
        while (earlier < k && (g->hash[earlier] != g->hash[k] ||
                               memcmp(g->packed + places[earlier].first * real,
                                      g->packed + at * real, count * spacing * real) != 0))
            earlier++;
        places[k] = earlier < k ? places[earlier] : (bw_matrix_place){(uint32_t)at, by_lane};
        used = earlier < k ? used : at + count * spacing;
    }
    return used;
}

/* Gathers every `spacing`-th batch of a family, and adds the bytes that all would take. */
static bw_status write_family(bw_grid *grid, bw_index number, double step, int spacing) {
    bw_context *context = grid->model->team->context;
    bw_family *family = &grid->families[number];
    gathering g = {0};
    step = ldexp(step, family->level);
    BW_TRY(grid->scheme->build(context, grid->kernel, step, family));
    family->cost = bw_cost_of(grid, family);
    if (!family->varied)
        return BW_OK;
    BW_TRY(start_gathering(grid, family, &g));
    size_t bytes = 0;
    for (bw_index b = 0, seen = 0; b < grid->batch_count; b++) {
        if (grid->batches[b].family != number)
            continue;
        if (seen++ % spacing == 0) {
            bw_matrix_place *places;
            char *matrices;
            BW_NEW(context, places, g.count);
            BW_TRY(fill_rows(grid, b, step, &g));
            bytes = pack(grid, &g, places) * grid->kernel->real_size;
            BW_NEW(context, matrices, bytes);
            grid->batches[b].matrices = memcpy(matrices, g.packed, bytes);
            grid->batches[b].places = places;
        }
        grid->matrix_bytes += (double)(bytes + (size_t)g.count * sizeof(bw_matrix_place));
    }
    bw_free(context, g.rows);
    bw_free(context, g.packed);
    return BW_OK;
}

static bw_status write_families(bw_grid *grid, double step, int spacing) {
    grid->matrix_bytes = 0;
    for (bw_index number = 0; number < grid->family_count; number++)
        BW_TRY(write_family(grid, number, step, spacing));
    return BW_OK;
}

bw_status bw_write_programs(bw_grid *grid, double step) {
    return write_families(grid, step, 1);
}

bw_status bw_estimate_matrices(bw_grid *grid) {
    const uint64_t mark = bw_memory_mark(grid->model->team->context);
    BW_TRY(write_families(grid, 1, 64));
    bw_release_since(grid->model->team->context, mark);
    for (bw_index k = 0; k < grid->family_count; k++)
        memset(grid->families[k].stages, 0, sizeof grid->families->stages);
    for (bw_batch *batch = grid->batches; batch < grid->batches + grid->batch_count; batch++)
        batch->matrices = batch->places = NULL;
    return BW_OK;
}
