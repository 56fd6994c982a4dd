/* What the machine can do with all ranks at work at once. Every function is collective. */
#ifndef BW_BENCHMARKS_MACHINE_H
#define BW_BENCHMARKS_MACHINE_H

#include "parallel/team.h"

typedef struct {
    double flops;     /* per second, in single precision */
    double bandwidth; /* bytes per second, read and written, in arrays far larger than the cache */
} bench_machine;

bw_status bench_measure_machine(const bw_team *team, bench_machine *machine);

/* The least time of several calls, each on the slowest rank. */
double bench_time(const bw_team *team, void (*work)(void *), void *user);

#endif
