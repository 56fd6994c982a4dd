/* Non-blocking exchange of fixed-size records with neighbouring ranks. */
#ifndef BW_PARALLEL_HALO_H
#define BW_PARALLEL_HALO_H

#include "mesh/mesh.h"
#include "parallel/team.h"

/* A face between an owned cell and a ghost. */
typedef struct {
    bw_index cell, ghost;
    int face, ghost_face;
} bw_cut_face;

/* Lists them by the ghost's owner, in an order that both ranks agree on. Not collective. */
bw_status bw_list_cut_faces(const bw_team *team, const bw_mesh *mesh, bw_cut_face **faces,
                            bw_index *count);

/* Records bound for, or expected from, other ranks: their places in some array. */
typedef struct {
    bw_index count;
    bw_index *place;
    int *rank;
    char *buffer;
} bw_halo_list;

/* Start from {team, record_size}, add the records, then call bw_halo_ready. */
typedef struct {
    const bw_team *team;
    size_t record_size;
    bw_halo_list out, in;
    int pending;
    MPI_Request *requests;
} bw_halo;

/* Records of one rank must be added together, and in the order that it adds them. */
bw_status bw_halo_add(bw_halo *halo, bw_halo_list *list, int rank, bw_index place);
bw_status bw_halo_ready(bw_halo *halo);

/* A second ready halo with the same lists, so that both can be in flight. */
bw_status bw_halo_twin(const bw_halo *halo, bw_halo *twin);

/* A ready halo that copies each owned cell's record to its ghosts. Not collective. */
bw_status bw_halo_of_cells(const bw_team *team, const bw_mesh *mesh, size_t record_size,
                           bw_halo *halo);

/* Collective over neighbours. Outgoing records are copied at the start, and incoming ones are
 * stored at the finish. In between, a poll lets MPI move large messages along. */
void bw_halo_start(bw_halo *halo, const void *records);
void bw_halo_poll(bw_halo *halo);
void bw_halo_finish(bw_halo *halo, void *records);

void bw_halo_exchange(bw_halo *halo, void *records);
void bw_halo_free(bw_halo *halo);

#endif
