#include "base/threads.h"

#include "base/system.h"

#include <stdio.h>
#include <stdlib.h>

#ifdef _OPENMP
#include <omp.h>

bool bw_has_threads(void) {
    return true;
}

static void on_threads(int pieces, bw_piece_of_work *work, void *user) {
    const uint64_t mode = bw_float_mode();
#pragma omp parallel for num_threads(pieces) schedule(static, 1)
    for (int piece = 0; piece < pieces; piece++) {
        const uint64_t own = bw_float_mode();
        bw_restore_subnormals(mode);
        work(user, piece);
        bw_restore_subnormals(own);
    }
}

/* With OMP_PROC_BIND the first thread is already confined to one of the places. */
static void add_places(cpu_set_t *allowed) {
    for (int place = 0, processors[CPU_SETSIZE]; place < omp_get_num_places(); place++) {
        const int count = omp_get_place_num_procs(place);
        if (count > CPU_SETSIZE)
            continue;
        omp_get_place_proc_ids(place, processors);
        for (int k = 0; k < count; k++)
            CPU_SET(processors[k], allowed);
    }
}
#else
bool bw_has_threads(void) {
    return false;
}

static void on_threads(int pieces, bw_piece_of_work *work, void *user) {
    bw_in_parallel(pieces, false, work, user);
}

static void add_places(cpu_set_t *allowed) {
    (void)allowed;
}
#endif

void bw_in_parallel(int pieces, bool worthwhile, bw_piece_of_work *work, void *user) {
    if (pieces > 1 && worthwhile)
        on_threads(pieces, work, user);
    else
        for (int piece = 0; piece < pieces; piece++)
            work(user, piece);
}

int bw_threads_asked_for(void) {
    const long count = bw_count_in_environment("OMP_NUM_THREADS");
    return count < BW_MAX_THREADS ? (int)count : BW_MAX_THREADS;
}

static int core_of(int processor) {
    char path[96], line[32];
    snprintf(path, sizeof path, "/sys/devices/system/cpu/cpu%d/topology/thread_siblings_list",
             processor);
    FILE *file = fopen(path, "r");
    if (file && fgets(line, sizeof line, file))
        processor = (int)strtol(line, NULL, 10);
    if (file)
        fclose(file);
    return processor;
}

void bw_allowed_cores(cpu_set_t *cores) {
    cpu_set_t allowed;
    CPU_ZERO(cores);
    if (sched_getaffinity(0, sizeof allowed, &allowed))
        return;
    add_places(&allowed);
    for (int processor = 0; processor < CPU_SETSIZE; processor++)
        if (CPU_ISSET(processor, &allowed))
            CPU_SET(core_of(processor), cores);
}
