#include "parallel/generate.h"

#include "base/memory.h"
#include "parallel/assemble.h"
#include "parallel/slab.h"

#include <math.h>
#include <stdlib.h>

/* The axes, from the one along which the team's cells spread furthest. */
static void rank_axes(const bw_team *team, const bw_box *box, const bw_load *loads, bw_index count,
                      int axes[3]) {
    double reach[3][2] = {{-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}};
    bw_global at[3];
    for (bw_index k = 0; k < count; k++) {
        bw_place_in_box(box, loads[k].id, at);
        for (int i = 0; i < 3; i++) {
            reach[i][0] = fmax(reach[i][0], (double)-at[i]);
            reach[i][1] = fmax(reach[i][1], (double)at[i]);
        }
    }
    bw_max(team, *reach, 6);
    for (int i = 0; i < 3; i++) {
        int place = i;
        for (; place > 0 &&
               reach[axes[place - 1]][0] + reach[axes[place - 1]][1] <= reach[i][0] + reach[i][1];
             place--)
            axes[place] = axes[place - 1];
        axes[place] = i;
    }
}

/* The cell's id if the axes were taken in that order. */
static bw_global key_of(const bw_box *box, const int axes[3], bw_global id) {
    bw_global at[3], key = 0;
    const int piece = bw_place_in_box(box, id, at);
    for (int k = 0; k < 3; k++)
        if (axes[k] < bw_shapes[box->shape].dimension)
            key = key * box->cells[axes[k]] + at[axes[k]];
    return key * bw_cube_splits[box->shape].count + piece;
}

static void weigh_below(const bw_team *team, const bw_parcel *parcel, const bw_global *keys,
                        const bw_global *cuts, double *weights) {
    const bw_load *loads = parcel->records;
    for (int tier = 0; tier < BW_MAX_LEVELS; tier++)
        weights[tier] = 0;
    for (bw_index k = 0; k < parcel->count; k++)
        if (keys[k] < cuts[loads[k].tier])
            weights[loads[k].tier] += loads[k].weight;
    bw_sum(team, weights, BW_MAX_LEVELS);
}

/* For each tier, the least key that has `share` of its weight below it. */
static void find_cuts(const bw_team *team, const bw_parcel *loads, const bw_global *keys,
                      bw_global total, double share, bw_global *cuts) {
    double whole[BW_MAX_LEVELS], below[BW_MAX_LEVELS];
    bw_global trial[BW_MAX_LEVELS];
    for (int tier = 0; tier < BW_MAX_LEVELS; tier++)
        cuts[tier] = total;
    weigh_below(team, loads, keys, cuts, whole);
    for (bw_global step = (bw_global)1 << ilogb((double)total); step > 0; step /= 2) {
        for (int tier = 0; tier < BW_MAX_LEVELS; tier++)
            trial[tier] = cuts[tier] - step;
        weigh_below(team, loads, keys, trial, below);
        for (int tier = 0; tier < BW_MAX_LEVELS; tier++)
            cuts[tier] =
                below[tier] >= (1 - 1e-15) * share * whole[tier] ? trial[tier] : cuts[tier];
    }
}

/* Sends the cells below the cuts to the `lower` first ranks, and the rest to the others; evenly,
 * and in the order that they have. */
static bw_status halve(const bw_team *team, const bw_box *box, int lower, bw_parcel *parcel) {
    bw_load *loads = parcel->records;
    bw_global *keys, cuts[BW_MAX_LEVELS], count[2] = {0, 0}, place[2], total[2];
    int axes[3], *destination;
    BW_NEW(team->context, keys, parcel->count);
    BW_NEW(team->context, destination, parcel->count);
    rank_axes(team, box, loads, parcel->count, axes);
    for (bw_index k = 0; k < parcel->count; k++)
        keys[k] = key_of(box, axes, loads[k].id);
    find_cuts(team, parcel, keys, bw_summarise_box(box).cells, (double)lower / team->size, cuts);
    for (bw_index k = 0; k < parcel->count; k++)
        count[destination[k] = keys[k] >= cuts[loads[k].tier]]++;
    bw_free(team->context, keys);
    for (int half = 0; half < 2; half++) {
        place[half] = bw_count_before(team, count[half]);
        total[half] = (bw_global)bw_sum_of_bits(team, (uint64_t)count[half]);
    }
    for (bw_index k = 0; k < parcel->count; k++) {
        const int half = destination[k], ranks = half ? team->size - lower : lower;
        destination[k] = half * lower + (int)(place[half]++ / ((total[half] + ranks - 1) / ranks));
    }
    BW_TRY(bw_deliver(team, *parcel, destination, parcel));
    bw_free(team->context, destination);
    bw_free(team->context, loads);
    return BW_OK;
}

bw_status bw_bisect_box(const bw_team *team, const bw_box *box, bw_parcel *loads) {
    if (team->size > 1) {
        const int lower = team->size / 2;
        BW_TRY(halve(team, box, lower, loads));
        bw_team half = bw_split_team(team, team->rank >= lower);
        BW_TRY(bw_bisect_box(&half, box, loads));
        MPI_Comm_free(&half.communicator);
        return BW_OK;
    }
    const bw_load *own = loads->records;
    bool rising = true;
    for (bw_index k = 1; k < loads->count; k++)
        rising &= own[k - 1].id < own[k].id;
    if (!rising)
        qsort(loads->records, (size_t)loads->count, sizeof *own, bw_by_id);
    return BW_OK;
}

typedef struct {
    bw_box_pattern pattern;
    bw_global *ids;
} part;

static void describe(const void *user, bw_index cell, bw_loose_cell *loose) {
    const part *p = user;
    bw_describe_box_cell(&p->pattern, p->ids[cell], loose);
}

static bw_status share_evenly(const bw_team *team, const bw_box *box, bw_parcel *parcel) {
    const bw_slab slab = bw_even_slab(team, bw_summarise_box(box).cells);
    bw_load *loads;
    BW_NEW(team->context, loads, slab.rows);
    for (bw_index k = 0; k < slab.rows; k++)
        loads[k] = (bw_load){.id = slab.first + k, .weight = 1};
    *parcel = (bw_parcel){sizeof *loads, slab.rows, loads};
    return bw_bisect_box(team, box, parcel);
}

bw_status bw_generate_box(const bw_team *team, const bw_box *box, const bool periodic[3],
                          const bw_parcel *loads, bw_mesh *mesh) {
    part p = {bw_pattern_of_box(box, periodic), NULL};
    bw_parcel even = {0, 0, NULL};
    if (!loads) {
        BW_TRY(share_evenly(team, box, &even));
        loads = &even;
    }
    BW_NEW(team->context, p.ids, loads->count);
    for (bw_index k = 0; k < loads->count; k++)
        p.ids[k] = ((const bw_load *)loads->records)[k].id;
    bw_free(team->context, even.records);
    *mesh = (bw_mesh){.whole = bw_summarise_box(box)};
    BW_TRY(bw_assemble(team, &(bw_cell_supply){loads->count, p.ids, &p, describe}, mesh));
    bw_free(team->context, p.ids);
    return BW_OK;
}
