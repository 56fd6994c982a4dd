#include "parallel/division.h"

#include "base/system.h"
#include "base/threads.h"

#include <math.h>
#include <stdlib.h>

bw_division bw_undivided(const bw_team *everyone) {
    return (bw_division){*everyone, *everyone, bw_team_of(everyone->context, MPI_COMM_SELF),
                         INFINITY,  INFINITY,  INFINITY,
                         1,         0};
}

/* Each core is shared out among the ranks that may run on it. SLURM need not enforce its grant. */
static int cores_of_rank(const bw_team *node) {
    cpu_set_t allowed;
    double sharers[CPU_SETSIZE], cores = 0;
    bw_allowed_cores(&allowed);
    for (int core = 0; core < CPU_SETSIZE; core++)
        sharers[core] = CPU_ISSET(core, &allowed) != 0;
    bw_sum(node, sharers, CPU_SETSIZE);
    for (int core = 0; core < CPU_SETSIZE; core++)
        cores += CPU_ISSET(core, &allowed) ? 1 / sharers[core] : 0;
    cores = fmin(cores, bw_granted_core_limit() / node->size);
    if (getenv("SLURM_JOB_ID"))
        cores = fmin(cores, (double)bw_count_in_environment("SLURM_CPUS_PER_TASK"));
    return (int)fmax(1, fmin(cores + 1e-6, BW_MAX_THREADS));
}

void bw_measure_nodes(bw_division *division) {
    const bw_team *everyone = &division->everyone;
    MPI_Comm communicator;
    MPI_Comm_split_type(everyone->communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL,
                        &communicator);
    const bw_team node = bw_team_of(everyone->context, communicator);
    const double held = bw_sum_of(&node, bw_resident_memory());
    const double whole = fmin(bw_available_memory() + held, bw_granted_memory_limit());
    const double own = bw_process_memory_limit();
    division->share = -bw_max_of(everyone, -fmin(own, whole / node.size));
    division->ceiling = -bw_max_of(everyone, -fmin(own, whole));
    division->cores = (int)-bw_max_of(everyone, -cores_of_rank(&node));
    division->threads = (int)bw_max_of(everyone, bw_threads_asked_for());
    MPI_Comm_free(&communicator);
}

void bw_limit_memory(bw_division *division, double most) {
    division->share = fmin(division->share, most > 0 ? most : INFINITY);
    division->ceiling = fmin(division->ceiling, most > 0 ? most : INFINITY);
}

void bw_divide(bw_division *division, int groups) {
    const int size = division->everyone.size / groups;
    division->group = bw_split_team(&division->everyone, division->everyone.rank / size);
    division->peers = bw_split_team(&division->everyone, division->everyone.rank % size);
}

void bw_reunite(bw_division *division) {
    if (division->peers.size < 2)
        return;
    MPI_Comm_free(&division->group.communicator);
    MPI_Comm_free(&division->peers.communicator);
    division->group = division->everyone;
    division->peers = bw_team_of(division->everyone.context, MPI_COMM_SELF);
}
