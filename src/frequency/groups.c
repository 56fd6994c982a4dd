/* Frequencies need no messages between them, so groups of ranks that each take their own scale
 * better than one partition does. Memory limits that, since every group holds the whole model. */
#include "base/memory.h"
#include "frequency/method.h"

#include <math.h>

/* On a sketch's memory, which may be short by nearly this. */
#define MARGIN 1.5
/* A solve on n ranks is taken to be n to this power times as fast. */
#define SCALING 0.7

static bw_status check_given(const bw_model *model, bw_sketch sketch, bw_index frequencies) {
    const bw_solver_choice *choice = &model->input->solver;
    const bw_node *node = bw_optional(choice->node, "groups");
    bw_context *context = model->team->context;
    const int ranks = model->team->size;
    if (ranks % choice->groups)
        return BW_REFUSE(context, node,
                         "%d rank%s cannot form %d equal groups; change either, or use auto", ranks,
                         ranks > 1 ? "s" : "", choice->groups);
    if (ranks / choice->groups > sketch.most_ranks)
        return BW_REFUSE(
            context, node,
            "the tridiagonal LU runs on one rank, so each rank is a group; use auto, or "
            "linear_solver: petsc");
    if (choice->groups > frequencies)
        bw_warn(context, "%s: only %d of the groups have a frequency to solve",
                bw_node_place(node).text, frequencies);
    return BW_OK;
}

bw_status bw_count_groups(const bw_model *model, bw_sketch sketch, bw_index frequencies,
                          int *groups) {
    const int ranks = model->team->size;
    if ((*groups = model->input->solver.groups))
        return check_given(model, sketch, frequencies);
    /* Each rank has its libraries, whatever the groups. */
    const double held = (double)bw_memory_held(model->team->context);
    const double libraries = bw_memory_need(model, -held).total / ranks;
    const double bytes = MARGIN * (sketch.bytes + bw_sum_of(model->team, held));
    double least = INFINITY;
    *groups = ranks;
    for (int size = ranks < sketch.most_ranks ? ranks : sketch.most_ranks; size > 0; size--) {
        const int count = ranks / size;
        const double time = ceil((double)frequencies / count) / pow(size, SCALING);
        const bool allowed = isinf(least) || (size >= sketch.least_ranks &&
                                              libraries + bytes / size <= model->division->share);
        if (ranks % size == 0 && allowed && time < least) {
            least = time;
            *groups = count;
        }
    }
    return BW_OK;
}
