/* Writes a family's programs: the parts that every scheme shares. */
#ifndef BW_TIME_BUILDER_H
#define BW_TIME_BUILDER_H

#include "time/family.h"

enum { BW_MAX_SLOTS = 1024 };

/* A failure is left in the context. An array that nothing has written counts as zero. */
typedef struct {
    bw_context *context;
    const bw_time_kernel *kernel;
    const bw_family *family;
    bw_program *program;
    uint8_t written[BW_MAX_SLOTS]; /* a bit per direction of faces */
} bw_builder;

bw_builder bw_start_program(bw_context *context, const bw_time_kernel *kernel,
                            const bw_family *family, bw_program *program);

/* The first of `count` new scratch arrays. A set of velocities or stresses is named by its first.
 */
int bw_new_arrays(bw_builder *builder, int count);
void bw_clear_arrays(bw_builder *builder, int first, int count);

void bw_mix_arrays(bw_builder *builder, int ins, const int *in, int outs, const int *out,
                   double coefficients[][BW_MAX_OPERANDS]);

/* The same, gathered a share at a time. Start from {0}. In a varied family, which shares are added
 * must not depend on their size. */
typedef struct {
    int ins, outs, in[BW_MAX_OPERANDS], out[BW_MAX_OPERANDS];
    double coefficients[BW_MAX_OPERANDS][BW_MAX_OPERANDS];
} bw_mixture;

void bw_add_share(bw_mixture *mixture, int out, int in, double share);
void bw_mix_shares(bw_builder *builder, bw_mixture *mixture);

/* `weights` has an entry for each term in time. */
void bw_inject_source(bw_builder *builder, int array, int variable, bool slope,
                      const double *weights, int terms);

/* These add to their last argument. The first has an array on each side for each term. */
void bw_add_derivatives(bw_builder *builder, const int *from, const int *to);
void bw_add_force(bw_builder *builder, int stresses, int forces);

/* stresses = base + factor stiffness (strain(velocities) + share strains). `base` and `strains` may
 * be BW_NONE. If the base is the result itself, `work` names spare arrays for as many stresses. */
typedef struct {
    int base, strains, work;
    double factor, share;
} bw_stress_terms;

void bw_set_stress(bw_builder *builder, int velocities, bw_stress_terms terms, int stresses);

/* The second has arrays for each term. */
void bw_send_traces(bw_builder *builder, int velocities, int stresses);
void bw_send_terms(bw_builder *builder, const int *velocities, const int *stresses);

/* Sets the channels of both halves, from `rates` on, to what the faces add. */
void bw_receive_fluxes(bw_builder *builder, int rates, bw_memory_update update);

/* target = first + factor second, for `count` arrays each. */
void bw_add_arrays(bw_builder *builder, int count, int target, int first, double factor,
                   int second);

/* A lean family's variables gain the step times what those forces and strains make their rates. */
void bw_strike_leanly(bw_builder *builder, int rates, double step);

#endif
