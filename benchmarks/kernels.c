/* Times the kernels alone, beside the bounds that the machine sets.
 * usage: kernel-bench [CASE.yaml [KEY=VALUE]...] */
#include "base/blas.h"
#include "base/memory.h"
#include "base/system.h"
#include "case/syntax.h"
#include "frequency/band.h"
#include "frequency/iteration.h"
#include "machine.h"

#include <math.h>

static bw_status load(const bw_division *division, char **words, bw_case *input, bw_model *model) {
    const bw_team *team = &division->everyone;
    bw_file file;
    bw_node tree = {.file = words[0], .line = 1};
    BW_TRY(bw_share_text(team, words[0], BW_CASE_BYTES, &file));
    BW_TRY(bw_parse_yaml(team->context, file.bytes, &tree));
    BW_TRY(bw_apply_setting(team->context, &tree, "solver.linear_solver=red-black"));
    while (*++words)
        BW_TRY(bw_apply_setting(team->context, &tree, *words));
    BW_TRY(bw_case_read(team, &tree, input));
    BW_TRY(bw_model_build(division, input, NULL, model));
    return bw_model_fit_solver(model, &(bw_solver_defaults){0}, input);
}

static void sweep_once(void *iteration) {
    const bw_iteration *it = iteration;
    bw_sweep(it->sweeper, 1, &it->trials->state.x, &(bw_sweep_hooks){0});
}

static void print_share(const bw_model *model, const bench_machine *machine, const char *name,
                        double seconds, double flops, double bytes) {
    const double cells = (double)model->mesh.whole.cells;
    const double arithmetic = cells * flops / machine->flops,
                 traffic = cells * bytes / machine->bandwidth;
    bw_say(model->team->context,
           "%s: %.1f ns per cell on a core, %.0f flop and %.0f bytes; %.0f %% of the %s bound",
           name, 1e9 * seconds / cells * model->team->size, flops, bytes,
           100 * fmax(arithmetic, traffic) / seconds, traffic > arithmetic ? "memory" : "FMA");
}

/* The counts are for box cells of one Biot material, in 3D and single precision. A cell has 3
 * records of 32 bytes and 6 indices, and does 96 complex multiply-adds and 48 complex sums. The two
 * passes of a BiCGStab step move 12 more vectors than their sweeps do, with 80 flop per number. */
static bw_status time_sweeps(const bw_model *model, const bench_machine *machine) {
    const double vector = 3 * 32, bytes = 2 * vector + 6 * 4, flops = 96 * 8 + 48 * 2;
    const double sweeps_per_step = 2 * BW_SWEEPS_PER_PASS;
    bw_band band;
    bw_sweeper sweeper;
    bw_taps taps;
    bw_iteration iteration;
    BW_TRY(bw_choose_band(model->team->context, model->input, &band));
    BW_TRY(bw_sweeper_plan(model, 1, &sweeper));
    BW_TRY(bw_find_taps(model, &sweeper.kinds, sweeper.schedule.place_of, 1, &taps));
    BW_TRY(bw_sweeper_allocate(&sweeper));
    BW_TRY(bw_iteration_create(&sweeper, &taps, 1, &iteration));
    const bw_medium medium = bw_medium_at(&model->input->materials->material, model->input->motion,
                                          bw_laplace_variable(&band, band.count / 2));
    const bw_tone tone = {.media = &medium, .tolerance = model->input->solver.tolerance};
    BW_TRY(bw_sweeper_tune(&sweeper, &medium));
    BW_TRY(bw_tune_taps(&taps, &tone));
    const double started = bw_seconds();
    bw_iterate(&iteration, 0, 1);
    const bw_index sweeps = iteration.trials->progress.iterations;
    const double each = bw_max_of(model->team, bw_seconds() - started) / sweeps;
    print_share(model, machine, "sweep alone", bench_time(model->team, sweep_once, &iteration),
                flops, bytes);
    print_share(model, machine, "sweep with BiCGStab", each, flops + 12 * 80 / sweeps_per_step,
                bytes + 12 * vector / sweeps_per_step);
    return BW_OK;
}

static bw_status measure(const bw_team *team, char **words) {
    bench_machine machine;
    bw_case input;
    bw_model model;
    BW_TRY(bench_measure_machine(team, &machine));
    bw_say(team->context,
           "machine, %d ranks: %.0f GFLOP/s of single-precision FMA, %.1f GB/s of memory",
           team->size, 1e-9 * machine.flops, 1e-9 * machine.bandwidth);
    if (!*words)
        return BW_OK;
    const bw_division division = bw_undivided(team);
    BW_TRY(load(&division, words, &input, &model));
    return time_sweeps(&model, &machine);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    bw_prepare_blas();
    bw_flush_subnormals();
    bw_context context = {0};
    const bw_team team = bw_team_of(&context, MPI_COMM_WORLD);
    context.log = team.rank ? NULL : stdout;
    const bw_status status = measure(&team, argv + 1);
    if (status != BW_OK) {
        fprintf(stderr, "kernel-bench: %s\n", context.message);
        MPI_Abort(MPI_COMM_WORLD, (int)status);
    }
    bw_release_since(&context, 0);
    MPI_Finalize();
    return 0;
}
