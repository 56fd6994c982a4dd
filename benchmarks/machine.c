#include "machine.h"

#define BW_REAL_BYTES 4
#include "base/memory.h"
#include "base/simd.h"
#include "base/system.h"

#include <math.h>

enum { CHAINS = 12, ROUNDS = 4000000, STREAM_BYTES = 256 << 20, REPEATS = 7 };

double bench_time(const bw_team *team, void (*work)(void *), void *user) {
    double least = INFINITY;
    for (int k = 0; k < REPEATS; k++) {
        MPI_Barrier(team->communicator);
        const double started = bw_seconds();
        work(user);
        least = fmin(least, bw_max_of(team, bw_seconds() - started));
    }
    return least;
}

static void multiply_and_add(void *memory) {
    bw_vector *stored = memory, chain[CHAINS];
    const bw_vector factor = stored[CHAINS] + 0.5F, term = stored[CHAINS] + 1;
    for (int c = 0; c < CHAINS; c++)
        chain[c] = stored[c];
    for (int round = 0; round < ROUNDS; round++) {
        BW_UNROLLED
        for (int c = 0; c < CHAINS; c++)
            chain[c] = chain[c] * factor + term;
    }
    for (int c = 0; c < CHAINS; c++)
        stored[c] = chain[c];
}

/* In place, like the sweep, and on four arrays at once to keep many reads in flight. */
static void stream(void *memory) {
    const size_t quarter = STREAM_BYTES / sizeof(bw_vector) / 4;
    bw_vector *values = memory;
    for (size_t k = 0; k < quarter; k++)
        for (size_t part = 0; part < 4; part++)
            values[part * quarter + k] += 1;
}

bw_status bench_measure_machine(const bw_team *team, bench_machine *machine) {
    char *memory;
    BW_NEW(team->context, memory, STREAM_BYTES);
    const double operations = 2.0 * CHAINS * ROUNDS * (int)BW_LANES;
    machine->flops = team->size * operations / bench_time(team, multiply_and_add, memory);
    machine->bandwidth = team->size * 2.0 * STREAM_BYTES / bench_time(team, stream, memory);
    bw_free(team->context, memory);
    return BW_OK;
}
