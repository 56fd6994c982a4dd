#include "parallel/halo.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { TAG = 1 };

/* Both ranks go by the cell and face on the lower rank's side, and keep cells in order of id. */
static int shared_order(const void *a, const void *b, void *cells) {
    const bw_cut_face *x = a, *y = b;
    const bw_cell *cell = cells;
    if (cell[x->ghost].owner != cell[y->ghost].owner)
        return cell[x->ghost].owner - cell[y->ghost].owner;
    if (cell[x->cell].owner < cell[x->ghost].owner)
        return x->cell != y->cell ? x->cell - y->cell : x->face - y->face;
    return x->ghost != y->ghost ? x->ghost - y->ghost : x->ghost_face - y->ghost_face;
}

bw_status bw_list_cut_faces(const bw_team *team, const bw_mesh *mesh, bw_cut_face **faces,
                            bw_index *count) {
    BW_NEW(team->context, *faces, bw_side_index(mesh, mesh->ghost_count, 0));
    *count = 0;
    for (bw_index ghost = mesh->cell_count; ghost < mesh->cell_count + mesh->ghost_count; ghost++)
        for (int f = 0; f < bw_face_stride(mesh); f++) {
            const bw_side side = bw_sides(mesh, ghost)[f];
            if (side.neighbour != BW_NO_CELL)
                (*faces)[(*count)++] = (bw_cut_face){side.neighbour, ghost, side.neighbour_face, f};
        }
    qsort_r(*faces, (size_t)*count, sizeof **faces, shared_order, mesh->cell);
    return BW_OK;
}

bw_status bw_halo_add(bw_halo *halo, bw_halo_list *list, int rank, bw_index place) {
    BW_GROW(halo->team->context, list->place, list->count);
    BW_GROW(halo->team->context, list->rank, list->count);
    list->place[list->count] = place;
    list->rank[list->count++] = rank;
    return BW_OK;
}

/* Where the run of records for one rank ends. A message stays under the 2 GB that MPI can count. */
static bw_index message_end(const bw_halo *halo, const bw_halo_list *list, bw_index first) {
    const bw_index most = (bw_index)(INT32_MAX / halo->record_size);
    bw_index end = first + 1;
    while (end < list->count && list->rank[end] == list->rank[first] && end - first < most)
        end++;
    return end;
}

bw_status bw_halo_ready(bw_halo *halo) {
    bw_halo_list *lists[] = {&halo->out, &halo->in};
    int messages = 0;
    for (int k = 0; k < BW_COUNT(lists); k++) {
        BW_NEW(halo->team->context, lists[k]->buffer, (size_t)lists[k]->count * halo->record_size);
        for (bw_index at = 0; at < lists[k]->count; at = message_end(halo, lists[k], at))
            messages++;
    }
    BW_NEW(halo->team->context, halo->requests, messages);
    return BW_OK;
}

bw_status bw_halo_twin(const bw_halo *halo, bw_halo *twin) {
    *twin = *halo;
    return bw_halo_ready(twin);
}

bw_status bw_halo_of_cells(const bw_team *team, const bw_mesh *mesh, size_t record_size,
                           bw_halo *halo) {
    *halo = (bw_halo){.team = team, .record_size = record_size};
    bw_cut_face *faces;
    bw_index count;
    BW_TRY(bw_list_cut_faces(team, mesh, &faces, &count));
    for (bw_index k = 0; k < count; k++) {
        const int rank = mesh->cell[faces[k].ghost].owner;
        BW_TRY(bw_halo_add(halo, &halo->out, rank, faces[k].cell));
        BW_TRY(bw_halo_add(halo, &halo->in, rank, faces[k].ghost));
    }
    bw_free(team->context, faces);
    return bw_halo_ready(halo);
}

void bw_halo_start(bw_halo *halo, const void *records) {
    const size_t size = halo->record_size;
    const bw_halo_list *in = &halo->in, *out = &halo->out;
    for (bw_index at = 0, end; at < in->count; at = end) {
        end = message_end(halo, in, at);
        MPI_Irecv(in->buffer + (size_t)at * size, (end - at) * (int)size, MPI_BYTE, in->rank[at],
                  TAG, halo->team->communicator, &halo->requests[halo->pending++]);
    }
    for (bw_index k = 0; k < out->count; k++)
        memcpy(out->buffer + (size_t)k * size, (const char *)records + (size_t)out->place[k] * size,
               size);
    for (bw_index at = 0, end; at < out->count; at = end) {
        end = message_end(halo, out, at);
        halo->team->context->traffic.messages++;
        halo->team->context->traffic.halo_bytes += (double)(end - at) * (double)size;
        MPI_Isend(out->buffer + (size_t)at * size, (end - at) * (int)size, MPI_BYTE, out->rank[at],
                  TAG, halo->team->communicator, &halo->requests[halo->pending++]);
    }
}

void bw_halo_poll(bw_halo *halo) {
    int done = 0;
    if (halo->pending)
        MPI_Testall(halo->pending, halo->requests, &done, MPI_STATUSES_IGNORE);
    if (done)
        halo->pending = 0;
}

void bw_halo_finish(bw_halo *halo, void *records) {
    const size_t size = halo->record_size;
    if (halo->pending)
        MPI_Waitall(halo->pending, halo->requests, MPI_STATUSES_IGNORE);
    halo->pending = 0;
    for (bw_index k = 0; k < halo->in.count; k++)
        memcpy((char *)records + (size_t)halo->in.place[k] * size,
               halo->in.buffer + (size_t)k * size, size);
}

void bw_halo_exchange(bw_halo *halo, void *records) {
    bw_halo_start(halo, records);
    bw_halo_finish(halo, records);
}

void bw_halo_free(bw_halo *halo) {
    void *blocks[] = {halo->out.place, halo->out.rank,  halo->out.buffer, halo->in.place,
                      halo->in.rank,   halo->in.buffer, halo->requests};
    for (int k = 0; k < BW_COUNT(blocks); k++)
        bw_free(halo->team->context, blocks[k]);
}
