#include "parallel/division.h"

#include "base/system.h"

#include <math.h>

bw_division bw_undivided(const bw_team *everyone) {
    return (bw_division){*everyone, *everyone, bw_team_of(everyone->context, MPI_COMM_SELF),
                         INFINITY, INFINITY};
}

void bw_measure_memory(bw_division *division) {
    const bw_team *everyone = &division->everyone;
    MPI_Comm communicator;
    MPI_Comm_split_type(everyone->communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL,
                        &communicator);
    const bw_team node = bw_team_of(everyone->context, communicator);
    const double held = bw_sum_of(&node, bw_resident_memory());
    const double whole = fmin(bw_available_memory() + held, bw_job_memory_limit());
    const double own = bw_process_memory_limit();
    division->share = -bw_max_of(everyone, -fmin(own, whole / node.size));
    division->ceiling = -bw_max_of(everyone, -fmin(own, whole));
    MPI_Comm_free(&communicator);
}

void bw_limit_memory(bw_division *division, double most) {
    division->share = fmin(division->share, most > 0 ? most : INFINITY);
    division->ceiling = fmin(division->ceiling, most > 0 ? most : INFINITY);
}

static bw_team part_of(const bw_team *whole, int colour) {
    MPI_Comm communicator;
    MPI_Comm_split(whole->communicator, colour, whole->rank, &communicator);
    return bw_team_of(whole->context, communicator);
}

void bw_divide(bw_division *division, int groups) {
    const int size = division->everyone.size / groups;
    division->group = part_of(&division->everyone, division->everyone.rank / size);
    division->peers = part_of(&division->everyone, division->everyone.rank % size);
}

void bw_reunite(bw_division *division) {
    if (division->peers.size < 2)
        return;
    MPI_Comm_free(&division->group.communicator);
    MPI_Comm_free(&division->peers.communicator);
    division->group = division->everyone;
    division->peers = bw_team_of(division->everyone.context, MPI_COMM_SELF);
}
