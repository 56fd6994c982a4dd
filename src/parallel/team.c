#include "parallel/team.h"

#include "base/memory.h"

#include <string.h>

enum { PIECE = 1 << 27 }; /* items per call; MPI counts are ints */

bw_team bw_team_of(bw_context *context, MPI_Comm communicator) {
    bw_team team = {context, communicator, 0, 1};
    MPI_Comm_rank(communicator, &team.rank);
    MPI_Comm_size(communicator, &team.size);
    return team;
}

bw_team bw_split_team(const bw_team *whole, int colour) {
    MPI_Comm communicator;
    MPI_Comm_split(whole->communicator, colour, whole->rank, &communicator);
    return bw_team_of(whole->context, communicator);
}

bw_status bw_agree(const bw_team *team, bw_status mine) {
    bw_context *context = team->context;
    if (context->shared)
        return context->status;
    int first = mine == BW_OK ? team->size : team->rank, status = (int)mine;
    context->traffic.reductions += team->size > 1;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, team->communicator);
    if (first == team->size)
        return mine;
    MPI_Bcast(&status, 1, MPI_INT, first, team->communicator);
    MPI_Bcast(context->message, BW_MESSAGE_SIZE, MPI_CHAR, first, team->communicator);
    context->shared = true;
    context->status = status == BW_OK ? BW_SOLVER_FAILED : (bw_status)status;
    return context->status;
}

bw_status bw_agree_beyond(const bw_team *part, const bw_team *whole, bw_status mine) {
    if (part->size == whole->size || (mine != BW_OK && !bw_failure_is_shared(part)))
        return mine;
    whole->context->shared = false;
    return bw_agree(whole, mine);
}

static int piece(size_t left) {
    return left < PIECE ? (int)left : PIECE;
}

static void reduce(const bw_team *team, double *values, size_t count, MPI_Op operation) {
    team->context->traffic.reductions += team->size > 1;
    for (size_t at = 0; at < count; at += PIECE)
        MPI_Allreduce(MPI_IN_PLACE, values + at, piece(count - at), MPI_DOUBLE, operation,
                      team->communicator);
}

void bw_sum(const bw_team *team, double *values, size_t count) {
    reduce(team, values, count, MPI_SUM);
}

void bw_max(const bw_team *team, double *values, size_t count) {
    reduce(team, values, count, MPI_MAX);
}

double bw_sum_of(const bw_team *team, double value) {
    bw_sum(team, &value, 1);
    return value;
}

double bw_max_of(const bw_team *team, double value) {
    bw_max(team, &value, 1);
    return value;
}

uint64_t bw_sum_of_bits(const bw_team *team, uint64_t value) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_UINT64_T, MPI_SUM, team->communicator);
    return value;
}

bw_global bw_count_before(const bw_team *team, bw_global count) {
    bw_global through;
    MPI_Scan(&count, &through, 1, MPI_INT64_T, MPI_SUM, team->communicator);
    return through - count;
}

void bw_gather(const bw_team *team, const void *bytes, size_t size, void *gathered) {
    if (team->rank == 0)
        memcpy(gathered, bytes, size);
    for (int sender = 1; sender < team->size; sender++)
        for (size_t at = 0; at < size; at += PIECE)
            if (team->rank == sender)
                MPI_Send((const char *)bytes + at, piece(size - at), MPI_BYTE, 0, 0,
                         team->communicator);
            else if (team->rank == 0)
                MPI_Recv((char *)gathered + (size_t)sender * size + at, piece(size - at), MPI_BYTE,
                         sender, 0, team->communicator, MPI_STATUS_IGNORE);
}

void bw_broadcast(const bw_team *team, void *bytes, size_t size) {
    for (size_t at = 0; at < size; at += PIECE)
        MPI_Bcast((char *)bytes + at, piece(size - at), MPI_BYTE, 0, team->communicator);
}

bw_status bw_share_text(const bw_team *team, const char *path, size_t limit, bw_file *file) {
    *file = (bw_file){0};
    BW_TRY(bw_agree(team, team->rank ? BW_OK : bw_read_text(team->context, path, limit, file)));
    bw_broadcast(team, &file->size, sizeof file->size);
    if (team->rank)
        BW_NEW(team->context, file->bytes, file->size + 1);
    bw_broadcast(team, file->bytes, file->size);
    return BW_OK;
}

bw_status bw_deliver(const bw_team *team, bw_parcel sent, const int *destination,
                     bw_parcel *arrived) {
    const size_t ranks = (size_t)team->size, size = sent.record_size;
    int *out_count;
    char *sorted;
    BW_NEW(team->context, out_count, 4 * ranks);
    BW_NEW(team->context, sorted, (size_t)sent.count * size);
    int *out_start = out_count + ranks, *in_count = out_start + ranks, *in_start = in_count + ranks;
    for (bw_index k = 0; k < sent.count; k++)
        out_count[destination[k]]++;
    MPI_Alltoall(out_count, 1, MPI_INT, in_count, 1, MPI_INT, team->communicator);
    *arrived = (bw_parcel){.record_size = size};
    for (size_t r = 0; r < ranks; r++) {
        out_start[r] = out_count[r] + (r ? out_start[r - 1] : 0);
        in_start[r] = arrived->count;
        arrived->count += in_count[r];
    }
    for (bw_index k = sent.count; k-- > 0;)
        memcpy(sorted + (size_t)--out_start[destination[k]] * size,
               (const char *)sent.records + (size_t)k * size, size);
    arrived->records = bw_allocate(team->context, (size_t)arrived->count, size);
    if (!arrived->records)
        return BW_NO_RESOURCE;
    MPI_Datatype record;
    MPI_Type_contiguous((int)size, MPI_BYTE, &record);
    MPI_Type_commit(&record);
    MPI_Alltoallv(sorted, out_count, out_start, record, arrived->records, in_count, in_start,
                  record, team->communicator);
    MPI_Type_free(&record);
    bw_free(team->context, sorted);
    bw_free(team->context, out_count);
    return BW_OK;
}

bw_status bw_gather_everywhere(const bw_team *team, bw_parcel own, bw_parcel *all) {
    int *counts;
    BW_NEW(team->context, counts, 2 * (size_t)team->size);
    int *starts = counts + team->size;
    MPI_Allgather(&own.count, 1, MPI_INT, counts, 1, MPI_INT, team->communicator);
    *all = (bw_parcel){.record_size = own.record_size};
    for (int rank = 0; rank < team->size; rank++) {
        starts[rank] = all->count;
        all->count += counts[rank];
    }
    all->records = bw_allocate(team->context, (size_t)all->count, own.record_size);
    if (!all->records)
        return BW_NO_RESOURCE;
    MPI_Datatype record;
    MPI_Type_contiguous((int)own.record_size, MPI_BYTE, &record);
    MPI_Type_commit(&record);
    MPI_Allgatherv(own.records, own.count, record, all->records, counts, starts, record,
                   team->communicator);
    MPI_Type_free(&record);
    bw_free(team->context, counts);
    return BW_OK;
}
