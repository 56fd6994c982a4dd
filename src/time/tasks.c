/* The order of a stage's work, and where each batch keeps its records meanwhile. */
#include "base/memory.h"
#include "time/grid.h"

typedef struct {
    bw_grid *grid;
    bw_index *waiting; /* by batch: links to batches whose first half is still to come */
    bw_index *readers; /* and to those whose second half is */
    bw_index *spare, spare_count;
    bw_task *next;
} planner;

typedef void link_visitor(planner *p, bw_index batch);

/* Visits the batch of every cell of this one, and of each of that cell's neighbours. */
static void visit_links(planner *p, bw_index batch, link_visitor *visit) {
    const bw_grid *grid = p->grid;
    const bw_mesh *mesh = &grid->model->mesh;
    const bw_index lanes = grid->kernel->lanes, *cells = grid->cell_at + batch * lanes;
    for (int lane = 0; lane < lanes && cells[lane] != BW_NO_CELL; lane++)
        for (int f = -1; f < bw_face_stride(mesh); f++) {
            const bw_index cell = f < 0 ? cells[lane] : bw_sides(mesh, cells[lane])[f].neighbour;
            if (cell != BW_NO_CELL && cell < mesh->cell_count)
                visit(p, grid->place_of[cell] / lanes);
        }
}

static void count_link(planner *p, bw_index batch) {
    p->readers[batch] = ++p->waiting[batch];
}

static void note_read(planner *p, bw_index batch) {
    if (--p->readers[batch] == 0 && !p->grid->batches[batch].in_prelude)
        p->spare[p->spare_count++] = p->grid->batches[batch].shelf;
}

static void note_written(planner *p, bw_index batch) {
    if (--p->waiting[batch] > 0 || p->grid->batches[batch].rim)
        return;
    *p->next++ = (bw_task){batch, true};
    visit_links(p, batch, note_read);
}

/* The shelf that was emptied last is likeliest to be in cache. The prelude uses all of its own at
 * once. */
static void start_batch(planner *p, bw_index batch) {
    bw_batch *started = &p->grid->batches[batch];
    started->shelf = p->spare_count && !started->in_prelude ? p->spare[--p->spare_count]
                                                            : p->grid->shelf_count++;
    *p->next++ = (bw_task){batch, false};
    p->grid->rim_count += started->rim;
    visit_links(p, batch, note_written);
}

bw_status bw_order_tasks(bw_grid *grid) {
    bw_context *context = grid->model->team->context;
    planner p = {.grid = grid};
    BW_NEW(context, grid->tasks, 2 * (size_t)grid->batch_count);
    BW_NEW(context, p.waiting, 3 * (size_t)grid->batch_count);
    p.readers = p.waiting + grid->batch_count;
    p.spare = p.readers + grid->batch_count;
    p.next = grid->tasks;
    for (bw_index b = 0; b < grid->batch_count; b++)
        visit_links(&p, b, count_link);
    for (int rim = 1; rim >= 0; rim--)
        for (bw_index b = 0; b < grid->batch_count; b++)
            if (grid->batches[b].rim == rim)
                start_batch(&p, b);
    for (bw_index b = 0; b < grid->batch_count; b++)
        if (grid->batches[b].rim)
            *p.next++ = (bw_task){b, true};
    bw_free(context, p.waiting);
    return BW_OK;
}
