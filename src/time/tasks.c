/* The order of a stage's work, its share for each thread, and where each batch keeps its records
 * meanwhile. */
#include "base/memory.h"
#include "time/grid.h"

typedef struct {
    bw_grid *grid;
    bw_index *thread;  /* by batch */
    bw_index *waiting; /* by batch: links to batches whose first half is still to come */
    bw_index *readers; /* and to those whose second half is */
    bw_index *spare, spare_count;
    bw_task_list *list;
} planner;

static int level_of(const bw_grid *grid, bw_index batch) {
    return grid->families[grid->batches[batch].family].level;
}

typedef void link_visitor(planner *p, bw_index from, bw_index batch);

/* Visits the batch of every cell of this one, and of each of that cell's neighbours on its level.
 */
static void visit_links(planner *p, bw_index batch, link_visitor *visit) {
    const bw_grid *grid = p->grid;
    const bw_mesh *mesh = &grid->model->mesh;
    const bw_index lanes = grid->kernel->lanes, *cells = grid->cell_at + batch * lanes;
    for (int lane = 0; lane < lanes && cells[lane] != BW_NO_CELL; lane++)
        for (int f = -1; f < bw_face_stride(mesh); f++) {
            const bw_index cell = f < 0 ? cells[lane] : bw_sides(mesh, cells[lane])[f].neighbour;
            if (cell != BW_NO_CELL && cell < mesh->cell_count &&
                grid->level[cell] == grid->level[cells[lane]])
                visit(p, batch, grid->place_of[cell] / lanes);
        }
}

/* Each thread gets a stretch of each level's interior, of equal cost. */
static void share_out(planner *p) {
    const bw_grid *grid = p->grid;
    double total[BW_MAX_LEVELS] = {0}, before[BW_MAX_LEVELS] = {0};
    for (const bw_batch *batch = grid->batches; batch < grid->batches + grid->batch_count; batch++)
        total[grid->families[batch->family].level] +=
            batch->rim ? 0 : grid->families[batch->family].cost;
    for (bw_index b = 0; b < grid->batch_count; b++) {
        const int level = level_of(grid, b);
        const double cost = grid->families[grid->batches[b].family].cost;
        if (grid->batches[b].rim)
            continue;
        p->thread[b] = (bw_index)(grid->threads * (before[level] + cost / 2) / total[level]);
        before[level] += cost;
    }
}

/* One side of the border between two threads is enough. */
static void mark_border(planner *p, bw_index from, bw_index batch) {
    if (!p->grid->batches[batch].rim && p->thread[batch] != p->thread[from])
        p->grid->batches[from].rim = true;
}

static void count_link(planner *p, bw_index from, bw_index batch) {
    p->readers[batch]++;
    p->waiting[batch] += !p->grid->batches[from].rim;
}

static void note_read(planner *p, bw_index from, bw_index batch) {
    (void)from;
    if (--p->readers[batch] == 0 && !p->grid->batches[batch].in_prelude)
        p->spare[p->spare_count++] = p->grid->batches[batch].shelf;
}

static void note_written(planner *p, bw_index from, bw_index batch) {
    (void)from;
    if (--p->waiting[batch] > 0 || p->grid->batches[batch].rim)
        return;
    p->list->tasks[p->list->count++] = (bw_task){batch, true};
    visit_links(p, batch, note_read);
}

/* The shelf that was emptied last is likeliest to be in cache. The prelude uses all of its own at
 * once. */
static void start_batch(planner *p, bw_index batch) {
    bw_batch *started = &p->grid->batches[batch];
    started->shelf = p->spare_count && !started->in_prelude ? p->spare[--p->spare_count]
                                                            : p->grid->shelf_count++;
    p->list->tasks[p->list->count++] = (bw_task){batch, false};
    visit_links(p, batch, note_written);
}

static bw_status append(bw_context *context, bw_task_list *list, bw_index batch) {
    BW_GROW(context, list->tasks, list->count);
    list->tasks[list->count++] = (bw_task){batch, false};
    return BW_OK;
}

static bw_status order_level(planner *p, int level) {
    bw_grid *grid = p->grid;
    bw_context *context = grid->model->team->context;
    bw_cluster *cluster = &grid->clusters[level];
    for (bw_index b = 0; b < grid->batch_count; b++) {
        if (level_of(grid, b) != level)
            continue;
        cluster->batch_count++;
        if (grid->batches[b].in_prelude)
            BW_TRY(append(context, &cluster->prelude, b));
        if (grid->batches[b].rim) {
            grid->batches[b].shelf = grid->shelf_count++;
            BW_TRY(append(context, &cluster->rim, b));
        }
    }
    bw_task *next;
    BW_NEW(context, cluster->interior, grid->threads);
    BW_NEW(context, next, 2 * (size_t)(cluster->batch_count - cluster->rim.count));
    for (bw_index b = 0; b < grid->batch_count; b++) {
        if (level_of(grid, b) != level || grid->batches[b].rim)
            continue;
        if (p->list != &cluster->interior[p->thread[b]]) {
            p->list = &cluster->interior[p->thread[b]];
            p->list->tasks = next;
            p->spare_count = 0;
        }
        start_batch(p, b);
        next += 2;
    }
    return BW_OK;
}

bw_status bw_order_tasks(bw_grid *grid) {
    bw_context *context = grid->model->team->context;
    planner p = {.grid = grid};
    BW_NEW(context, p.thread, 4 * (size_t)grid->batch_count);
    p.waiting = p.thread + grid->batch_count;
    p.readers = p.waiting + grid->batch_count;
    p.spare = p.readers + grid->batch_count;
    share_out(&p);
    for (bw_index b = 0; b < grid->batch_count && grid->threads > 1; b++)
        visit_links(&p, b, mark_border);
    for (bw_index b = 0; b < grid->batch_count; b++)
        visit_links(&p, b, count_link);
    for (int level = 0; level < grid->level_count; level++)
        BW_TRY(order_level(&p, level));
    bw_free(context, p.thread);
    return BW_OK;
}
