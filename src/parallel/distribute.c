#include "parallel/distribute.h"

#include "base/memory.h"

#include <stdlib.h>

/* Rank 0's work space. Between parts, both `local` arrays hold -1 throughout. */
typedef struct {
    const bw_mesh *whole;
    bw_index *start, *by_owner;
    bw_index *cells, *vertices; /* those of the part at hand */
    bw_index *local_cell, *local_vertex;
} cutter;

static bw_status prepare(const bw_team *team, const bw_mesh *whole, cutter *cut) {
    bw_context *context = team->context;
    cut->whole = whole;
    BW_NEW(context, cut->start, team->size + 2);
    BW_NEW(context, cut->by_owner, 3 * (size_t)whole->cell_count + 2 * (size_t)whole->vertex_count);
    cut->cells = cut->by_owner + whole->cell_count;
    cut->local_cell = cut->cells + whole->cell_count;
    cut->vertices = cut->local_cell + whole->cell_count;
    cut->local_vertex = cut->vertices + whole->vertex_count;
    for (bw_index c = 0; c < whole->cell_count; c++)
        cut->start[whole->cell[c].owner + 2]++;
    for (int r = 0; r < team->size; r++)
        cut->start[r + 2] += cut->start[r + 1];
    for (bw_index c = 0; c < whole->cell_count; c++) {
        cut->by_owner[cut->start[whole->cell[c].owner + 1]++] = c;
        cut->local_cell[c] = -1;
    }
    for (bw_index v = 0; v < whole->vertex_count; v++)
        cut->local_vertex[v] = -1;
    return BW_OK;
}

static int by_owner_and_id(const void *a, const void *b, void *cells) {
    const bw_cell *x = (bw_cell *)cells + *(const bw_index *)a;
    const bw_cell *y = (bw_cell *)cells + *(const bw_index *)b;
    return x->owner != y->owner ? x->owner - y->owner : (x->id > y->id) - (x->id < y->id);
}

/* Lists and numbers the cells and vertices of one rank, and counts them into `part`. */
static void choose(cutter *cut, int rank, bw_mesh *part) {
    const bw_mesh *whole = cut->whole;
    bw_index count = 0;
    for (bw_index k = cut->start[rank]; k < cut->start[rank + 1]; k++)
        cut->cells[count++] = cut->by_owner[k];
    part->cell_count = count;
    for (bw_index c = 0; c < part->cell_count; c++)
        for (int f = 0; f < bw_face_stride(whole); f++) {
            const bw_index next = bw_sides(whole, cut->cells[c])[f].neighbour;
            if (next != BW_NO_CELL && whole->cell[next].owner != rank && cut->local_cell[next] < 0)
                cut->local_cell[cut->cells[count++] = next] = 0;
        }
    part->ghost_count = count - part->cell_count;
    qsort_r(cut->cells + part->cell_count, (size_t)part->ghost_count, sizeof *cut->cells,
            by_owner_and_id, whole->cell);
    for (bw_index c = 0; c < count; c++) {
        cut->local_cell[cut->cells[c]] = c;
        for (int k = 0; k < bw_shape_of(whole, cut->cells[c])->corners; k++) {
            const bw_index v = bw_corners(whole, cut->cells[c])[k];
            if (cut->local_vertex[v] < 0) {
                cut->local_vertex[v] = part->vertex_count;
                cut->vertices[part->vertex_count++] = v;
            }
        }
    }
}

static bw_status cut_part(bw_context *context, cutter *cut, int rank, bw_mesh *part) {
    const bw_mesh *whole = cut->whole;
    *part = (bw_mesh){.whole = whole->whole, .groups = whole->groups};
    choose(cut, rank, part);
    BW_TRY(bw_mesh_allocate(context, part));
    const bw_index count = part->cell_count + part->ghost_count;
    for (bw_index c = 0; c < count; c++) {
        const bw_index source = cut->cells[c];
        part->cell[c] = whole->cell[source];
        for (int k = 0; k < bw_shape_of(part, c)->corners; k++)
            bw_corners(part, c)[k] = cut->local_vertex[bw_corners(whole, source)[k]];
        for (int f = 0; f < bw_face_stride(part); f++) {
            bw_side side = bw_sides(whole, source)[f];
            if (side.neighbour != BW_NO_CELL)
                side.neighbour = cut->local_cell[side.neighbour];
            if (c >= part->cell_count && side.neighbour >= part->cell_count)
                side.neighbour = BW_NO_CELL;
            bw_sides(part, c)[f] = side;
        }
    }
    for (bw_index v = 0; v < part->vertex_count; v++) {
        for (int i = 0; i < 3; i++)
            part->vertex[v][i] = whole->vertex[cut->vertices[v]][i];
        part->vertex_id[v] = whole->vertex_id[cut->vertices[v]];
        cut->local_vertex[cut->vertices[v]] = -1;
    }
    for (bw_index c = 0; c < count; c++)
        cut->local_cell[cut->cells[c]] = -1;
    return BW_OK;
}

/* Sends to `rank` from rank 0, or receives there. */
static void transfer(const bw_team *team, int rank, void *items, bw_index count, size_t size) {
    MPI_Datatype item;
    MPI_Type_contiguous((int)size, MPI_BYTE, &item);
    MPI_Type_commit(&item);
    if (team->rank == 0)
        MPI_Send(items, count, item, rank, 0, team->communicator);
    else
        MPI_Recv(items, count, item, 0, 0, team->communicator, MPI_STATUS_IGNORE);
    MPI_Type_free(&item);
}

static bw_status transfer_part(const bw_team *team, int rank, bw_mesh *part) {
    transfer(team, rank, &part->vertex_count, 1, sizeof part->vertex_count);
    transfer(team, rank, &part->cell_count, 1, sizeof part->cell_count);
    transfer(team, rank, &part->ghost_count, 1, sizeof part->ghost_count);
    if (team->rank != 0)
        BW_TRY(bw_mesh_allocate(team->context, part));
    const bw_index cells = part->cell_count + part->ghost_count;
    transfer(team, rank, part->vertex, part->vertex_count, sizeof *part->vertex);
    transfer(team, rank, part->vertex_id, part->vertex_count, sizeof *part->vertex_id);
    transfer(team, rank, part->cell, cells, sizeof *part->cell);
    transfer(team, rank, part->corner, cells, (size_t)bw_corner_stride(part) * sizeof(bw_index));
    transfer(team, rank, part->side, cells, (size_t)bw_face_stride(part) * sizeof(bw_side));
    return BW_OK;
}

static bw_status share_groups(const bw_team *team, bw_groups *groups) {
    bw_broadcast(team, &groups->count, sizeof groups->count);
    bw_broadcast(team, &groups->label_count, sizeof groups->label_count);
    if (team->rank != 0) {
        BW_NEW(team->context, groups->group, groups->count);
        BW_NEW(team->context, groups->label, groups->label_count);
    }
    bw_broadcast(team, groups->group, (size_t)groups->count * sizeof *groups->group);
    bw_broadcast(team, groups->label, (size_t)groups->label_count * sizeof *groups->label);
    return BW_OK;
}

bw_status bw_distribute(const bw_team *team, bw_mesh *mesh) {
    if (team->size == 1)
        return BW_OK;
    bw_broadcast(team, &mesh->whole, sizeof mesh->whole);
    BW_TRY(share_groups(team, &mesh->groups));
    if (team->rank != 0)
        return transfer_part(team, team->rank, mesh);
    cutter cut;
    bw_mesh part;
    BW_TRY(prepare(team, mesh, &cut));
    for (int rank = 1; rank < team->size; rank++) {
        BW_TRY(cut_part(team->context, &cut, rank, &part));
        BW_TRY(transfer_part(team, rank, &part));
        bw_mesh_free(team->context, &part);
    }
    BW_TRY(cut_part(team->context, &cut, 0, &part));
    bw_free(team->context, cut.start);
    bw_free(team->context, cut.by_owner);
    bw_mesh_free(team->context, mesh);
    *mesh = part;
    return BW_OK;
}
