#include "parallel/slab.h"

#include "base/memory.h"

#include <string.h>

static bw_global rows_for_each(const bw_team *team, bw_global total) {
    return (total + team->size - 1) / team->size;
}

bw_slab bw_even_slab(const bw_team *team, bw_global total) {
    const bw_global each = rows_for_each(team, total);
    const bw_global first = each * team->rank < total ? each * team->rank : total;
    return (bw_slab){.team = team,
                     .total = total,
                     .first = first,
                     .rows = (bw_index)(total - first < each ? total - first : each)};
}

static bw_status address(const bw_global *ids, bw_index count, bw_global each, bw_slab *slab) {
    const bw_team *team = slab->team;
    slab->count = count;
    BW_NEW(team->context, slab->destination, count);
    for (bw_index k = 0; k < count; k++)
        slab->destination[k] = (int)(ids[k] / each);
    return bw_deliver(team, (bw_parcel){sizeof *ids, count, (void *)ids}, slab->destination,
                      &slab->arriving_ids);
}

bw_status bw_slab_plan(const bw_team *team, const bw_global *ids, bw_index count, bw_global total,
                       bw_slab *slab) {
    *slab = bw_even_slab(team, total);
    return address(ids, count, rows_for_each(team, total), slab);
}

bw_status bw_slab_of_cells(const bw_team *team, const bw_mesh *mesh, bool on_root, bw_slab *slab) {
    const bw_global total = mesh->whole.cells;
    bw_global *ids;
    BW_NEW(team->context, ids, mesh->cell_count);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        ids[c] = mesh->cell[c].id;
    *slab = on_root ? (bw_slab){.team = team,
                                .total = total,
                                .first = team->rank ? total : 0,
                                .rows = team->rank ? 0 : (bw_index)total}
                    : bw_even_slab(team, total);
    BW_TRY(address(ids, mesh->cell_count, on_root ? total : rows_for_each(team, total), slab));
    bw_free(team->context, ids);
    return BW_OK;
}

bw_status bw_slab_collect(const bw_slab *slab, const void *rows, size_t row_size,
                          void **collected) {
    bw_parcel arrived;
    BW_TRY(bw_deliver(slab->team, (bw_parcel){row_size, slab->count, (void *)rows},
                      slab->destination, &arrived));
    char *ordered;
    BW_NEW(slab->team->context, ordered, (size_t)slab->rows * row_size);
    const bw_global *ids = slab->arriving_ids.records;
    for (bw_index k = 0; k < arrived.count; k++)
        memcpy(ordered + (size_t)(ids[k] - slab->first) * row_size,
               (char *)arrived.records + (size_t)k * row_size, row_size);
    bw_free(slab->team->context, arrived.records);
    *collected = ordered;
    return BW_OK;
}

/* Answers come back by the rank that had them, and then in the order in which they were asked for.
 */
bw_status bw_slab_fetch(const bw_slab *slab, const void *slab_rows, size_t row_size,
                        void **fetched) {
    const bw_team *team = slab->team;
    const bw_global *ids = slab->arriving_ids.records;
    const bw_index asked = slab->arriving_ids.count;
    bw_parcel askers, answered;
    bw_index *start;
    int *ranks;
    char *answers, *ordered;
    BW_NEW(team->context, ranks, slab->count);
    BW_NEW(team->context, start, team->size + 1);
    for (bw_index k = 0; k < slab->count; k++) {
        ranks[k] = team->rank;
        start[slab->destination[k] + 1]++;
    }
    for (int rank = 0; rank < team->size; rank++)
        start[rank + 1] += start[rank];
    BW_TRY(bw_deliver(team, (bw_parcel){sizeof *ranks, slab->count, ranks}, slab->destination,
                      &askers));
    BW_NEW(team->context, answers, (size_t)asked * row_size);
    for (bw_index k = 0; k < asked; k++)
        memcpy(answers + (size_t)k * row_size,
               (const char *)slab_rows + (size_t)(ids[k] - slab->first) * row_size, row_size);
    BW_TRY(bw_deliver(team, (bw_parcel){row_size, asked, answers}, askers.records, &answered));
    BW_NEW(team->context, ordered, (size_t)slab->count * row_size);
    for (bw_index k = 0; k < slab->count; k++)
        memcpy(ordered + (size_t)k * row_size,
               (char *)answered.records + (size_t)start[slab->destination[k]]++ * row_size,
               row_size);
    void *blocks[] = {ranks, start, askers.records, answers, answered.records};
    for (int k = 0; k < BW_COUNT(blocks); k++)
        bw_free(team->context, blocks[k]);
    *fetched = ordered;
    return BW_OK;
}

void bw_slab_free(bw_slab *slab) {
    bw_free(slab->team->context, slab->destination);
    bw_free(slab->team->context, slab->arriving_ids.records);
}

bw_status bw_find_holders(const bw_team *team, const bw_global *own, bw_index own_count,
                          bw_global total, const bw_global *wanted, bw_index count, int **holders) {
    bw_slab slab;
    int *ranks;
    void *directory;
    BW_NEW(team->context, ranks, own_count);
    for (bw_index k = 0; k < own_count; k++)
        ranks[k] = team->rank;
    BW_TRY(bw_slab_plan(team, own, own_count, total, &slab));
    BW_TRY(bw_slab_collect(&slab, ranks, sizeof *ranks, &directory));
    bw_slab_free(&slab);
    bw_free(team->context, ranks);
    BW_TRY(bw_slab_plan(team, wanted, count, total, &slab));
    BW_TRY(bw_slab_fetch(&slab, directory, sizeof *ranks, (void **)holders));
    bw_slab_free(&slab);
    bw_free(team->context, directory);
    return BW_OK;
}
