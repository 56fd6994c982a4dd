/* The ranks of a job, divided in equal groups that each hold the whole model, and the memory and
 * cores that they may take. Every function is collective over all of them. */
#ifndef BW_PARALLEL_DIVISION_H
#define BW_PARALLEL_DIVISION_H

#include "parallel/team.h"

typedef struct {
    bw_team everyone, group;
    bw_team peers; /* the ranks that have this one's place in their groups */
    /* Bytes per rank: on average, since the ranks of a node share its memory; and for any one. */
    double share, ceiling;
    double presumed_memory; /* bytes of all ranks, on which the choice of a solver rests */
    int cores;              /* that every rank has to itself; at least 1 */
    int threads;            /* that the environment asks for; else 0 */
} bw_division;

bw_division bw_undivided(const bw_team *everyone);

void bw_measure_nodes(bw_division *division);

/* `most` is the user's limit in bytes per rank, or 0. */
void bw_limit_memory(bw_division *division, double most);

/* `groups` must divide the number of ranks. Consecutive ranks form a group, so as to share a node.
 */
void bw_divide(bw_division *division, int groups);
void bw_reunite(bw_division *division);

static inline bw_status bw_agree_among_groups(const bw_division *division, bw_status mine) {
    return bw_agree_beyond(&division->group, &division->everyone, mine);
}

static inline bool bw_is_first_group(const bw_division *division) {
    return division->peers.rank == 0;
}

#endif
