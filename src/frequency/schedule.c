#include "frequency/schedule.h"

#include "base/memory.h"

#include <stdlib.h>

/* The records of one stage, in each of the five vectors of the iteration, stay in the L2 cache. */
enum { STAGE_BYTES = 96 << 10 };

typedef struct {
    bw_context *context;
    const bw_mesh *mesh;
    const bw_kinds *kinds;
    bw_schedule *schedule;
    bw_index *stage_of;
} planner;

/* Ordered entry by entry. */
typedef struct {
    bw_index key[4];
} entry;

static int by_keys(const void *a, const void *b) {
    const bw_index *x = a, *y = b;
    int k = 0;
    while (k < 3 && x[k] == y[k])
        k++;
    return (x[k] > y[k]) - (x[k] < y[k]);
}

static bw_status form_runs(const planner *p) {
    enum { STAGE, COLOUR, KIND, CELL };
    bw_schedule *schedule = p->schedule;
    const bw_index count = p->mesh->cell_count, lanes = schedule->options.lanes;
    entry *order;
    BW_NEW(p->context, order, count);
    BW_NEW(p->context, schedule->place_of, count);
    for (bw_index c = 0; c < count; c++) {
        const bw_index kind = p->kinds->of_cell[c];
        const bool rare = p->kinds->population[kind] < schedule->options.least_share;
        order[c] =
            (entry){{p->stage_of[c], p->mesh->cell[c].colour, rare ? BW_MIXED_KINDS : kind, c}};
    }
    qsort(order, (size_t)count, sizeof *order, by_keys);
    bw_index k = 0;
    for (bw_index s = 0; s < schedule->stage_count; s++) {
        schedule->stages[s].runs.first = schedule->run_count;
        while (k < count && order[k].key[STAGE] == s) {
            const bw_index *first = order[k].key, start = schedule->batch_count;
            bw_index place = start * lanes;
            while (k < count && order[k].key[STAGE] == s && order[k].key[COLOUR] == first[COLOUR] &&
                   order[k].key[KIND] == first[KIND])
                schedule->place_of[order[k++].key[CELL]] = place++;
            schedule->batch_count = (place + lanes - 1) / lanes;
            BW_GROW(p->context, schedule->runs, schedule->run_count);
            schedule->runs[schedule->run_count++] =
                (bw_run){{start, schedule->batch_count}, first[KIND]};
        }
        schedule->stages[s].runs.end = schedule->run_count;
    }
    bw_free(p->context, order);
    BW_NEW(p->context, schedule->cell_at, schedule->batch_count * lanes);
    for (bw_index place = 0; place < schedule->batch_count * lanes; place++)
        schedule->cell_at[place] = BW_NO_CELL;
    for (bw_index c = 0; c < count; c++)
        schedule->cell_at[schedule->place_of[c]] = c;
    return BW_OK;
}

static bw_index *record_of(const planner *p, bw_index cell, int face) {
    int place = 0;
    while (p->kinds->face_at[cell][place] != face)
        place++;
    return bw_record_at(p->schedule, p->schedule->place_of[cell], place);
}

enum { LAST_STAGE, PLACE, FACE };

/* The faces whose lower cell is in the stage, by the stage of their higher one. */
static bw_status list_opened(const planner *p, const bw_stage *stage, entry **faces,
                             bw_index *count) {
    const bw_schedule *schedule = p->schedule;
    const bw_mesh *mesh = p->mesh;
    const int threads = schedule->options.threads;
    const bw_index final =
        schedule->stage_count - threads + (bw_index)(stage - schedule->stages) % threads;
    *count = 0;
    if (stage->runs.first == stage->runs.end)
        return BW_OK;
    const bw_index end = schedule->runs[stage->runs.end - 1].batches.end * schedule->options.lanes;
    for (bw_index place = schedule->runs[stage->runs.first].batches.first * schedule->options.lanes;
         place < end; place++) {
        const bw_index cell = schedule->cell_at[place];
        for (int f = 0; f < schedule->faces && cell != BW_NO_CELL; f++) {
            const bw_index next = bw_sides(mesh, cell)[f].neighbour;
            if (next == BW_NO_CELL || mesh->cell[next].colour < mesh->cell[cell].colour)
                continue;
            const bw_index last = next < mesh->cell_count ? p->stage_of[next] : final;
            BW_GROW(p->context, *faces, *count);
            (*faces)[(*count)++] = (entry){{last, place, f, 0}};
        }
    }
    if (*count)
        qsort(*faces, (size_t)*count, sizeof **faces, by_keys);
    return BW_OK;
}

static void align(bw_schedule *schedule) {
    const int alignment = schedule->options.alignment;
    schedule->record_count = (schedule->record_count + alignment - 1) / alignment * alignment;
}

static bw_status file_closings(const planner *p, entry *spans, bw_index count) {
    bw_schedule *schedule = p->schedule;
    if (count)
        qsort(spans, (size_t)count, sizeof *spans, by_keys);
    BW_NEW(p->context, schedule->closing, count);
    for (bw_index s = 0, k = 0; s < schedule->stage_count; s++) {
        schedule->stages[s].closes.first = k;
        for (; k < count && spans[k].key[LAST_STAGE] == s; k++)
            schedule->closing[k] = (bw_span){spans[k].key[1], spans[k].key[2]};
        schedule->stages[s].closes.end = k;
    }
    return BW_OK;
}

/* Numbers the records by the stages that first and last touch them, so that both are spans. */
static bw_status number_records(const planner *p) {
    bw_schedule *schedule = p->schedule;
    entry *faces = NULL, *spans = NULL;
    bw_index face_count, span_count = 0;
    BW_NEW(p->context, schedule->records,
           (size_t)schedule->batch_count * (size_t)(schedule->faces * schedule->options.lanes));
    schedule->record_count = bw_sink_of(schedule->options.threads);
    align(schedule);
    for (bw_stage *stage = schedule->stages; stage < schedule->stages + schedule->stage_count;
         stage++) {
        BW_TRY(list_opened(p, stage, &faces, &face_count));
        bw_index first = stage->opens.first = schedule->record_count;
        for (bw_index k = 0; k < face_count; k++) {
            const bw_index *face = faces[k].key, cell = schedule->cell_at[face[PLACE]];
            const bw_side side = bw_sides(p->mesh, cell)[face[FACE]];
            if (side.neighbour < p->mesh->cell_count)
                *record_of(p, side.neighbour, side.neighbour_face) = schedule->record_count;
            *record_of(p, cell, face[FACE]) = schedule->record_count++;
            if (k + 1 < face_count && faces[k + 1].key[LAST_STAGE] == face[LAST_STAGE])
                continue;
            align(schedule);
            BW_GROW(p->context, spans, span_count);
            spans[span_count++] = (entry){{face[LAST_STAGE], first, schedule->record_count, 0}};
            first = schedule->record_count;
        }
        stage->opens.end = schedule->record_count;
    }
    BW_TRY(file_closings(p, spans, span_count));
    bw_free(p->context, faces);
    bw_free(p->context, spans);
    return BW_OK;
}

/* A face whose lower cell is on another rank gets a record outside all spans, as a mailbox. */
static bw_status connect_ranks(const planner *p, const bw_team *team) {
    bw_schedule *schedule = p->schedule;
    bw_cut_face *cuts;
    bw_index count;
    BW_TRY(bw_list_cut_faces(team, p->mesh, &cuts, &count));
    for (int colour = 0; colour < schedule->colours; colour++)
        schedule->halo[colour] =
            (bw_halo){.team = team, .record_size = schedule->options.record_size};
    for (bw_index k = 0; k < count; k++) {
        const bw_cell *own = &p->mesh->cell[cuts[k].cell], *ghost = &p->mesh->cell[cuts[k].ghost];
        bw_index *record = record_of(p, cuts[k].cell, cuts[k].face);
        if (*record == BW_NO_RECORD)
            *record = schedule->record_count++;
        bw_halo *sent = &schedule->halo[own->colour], *received = &schedule->halo[ghost->colour];
        BW_TRY(bw_halo_add(sent, &sent->out, ghost->owner, *record));
        BW_TRY(bw_halo_add(received, &received->in, ghost->owner, *record));
    }
    bw_free(p->context, cuts);
    for (int colour = 0; colour < schedule->colours; colour++)
        BW_TRY(bw_halo_ready(&schedule->halo[colour]));
    return BW_OK;
}

bw_status bw_make_schedule(const bw_team *team, const bw_mesh *mesh, const bw_kinds *kinds,
                           bw_schedule_options options, bw_schedule *schedule) {
    *schedule = (bw_schedule){
        .options = options, .faces = bw_face_stride(mesh), .colours = mesh->whole.colours};
    planner p = {team->context, mesh, kinds, schedule, NULL};
    const size_t bytes_per_cell = (size_t)mesh->whole.dimension * options.record_size;
    BW_NEW(p.context, p.stage_of, mesh->cell_count);
    BW_TRY(bw_assign_stages(p.context, mesh, kinds, (bw_index)(STAGE_BYTES / bytes_per_cell),
                            p.stage_of, schedule));
    BW_TRY(form_runs(&p));
    BW_TRY(number_records(&p));
    bw_free(p.context, p.stage_of);
    return connect_ranks(&p, team);
}
