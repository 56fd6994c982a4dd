#include "parallel/slab.h"

#include "base/memory.h"

#include <string.h>

bw_status bw_slab_plan(const bw_team *team, const bw_global *ids, bw_index count, bw_global total,
                       bw_slab *slab) {
    const bw_global each = (total + team->size - 1) / team->size;
    const bw_global first = each * team->rank < total ? each * team->rank : total;
    *slab = (bw_slab){.team = team,
                      .total = total,
                      .first = first,
                      .rows = (bw_index)(total - first < each ? total - first : each),
                      .count = count};
    BW_NEW(team->context, slab->destination, count);
    for (bw_index k = 0; k < count; k++)
        slab->destination[k] = (int)(ids[k] / each);
    return bw_deliver(team, (bw_parcel){sizeof *ids, count, (void *)ids}, slab->destination,
                      &slab->arriving_ids);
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
