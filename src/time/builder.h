/* Writes a family's programs: the parts that every scheme shares. */
#ifndef BW_TIME_BUILDER_H
#define BW_TIME_BUILDER_H

#include "time/family.h"

enum { BW_MAX_SLOTS = 160 };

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

/* `weights` has an entry for each term in time. */
void bw_inject_source(bw_builder *builder, int array, int variable, bool slope,
                      const double *weights, int terms);

/* These add to their last argument. */
void bw_add_force(bw_builder *builder, int stresses, int forces);
void bw_add_strain(bw_builder *builder, int velocities, int strains);

/* stresses = base + factor stiffness (strain(velocities) + share strains). `base` and `strains` may
 * be BW_NONE. If the base is the result itself, `work` names spare arrays for as many stresses. */
typedef struct {
    int base, strains, work;
    double factor, share;
} bw_stress_terms;

void bw_set_stress(bw_builder *builder, int velocities, bw_stress_terms terms, int stresses);

void bw_send_traces(bw_builder *builder, int velocities, int stresses);

/* Sets forces and then strains, from `rates` on, to what the faces add. */
void bw_receive_fluxes(bw_builder *builder, int rates);

/* target = first + factor second, for `count` arrays each. */
void bw_add_arrays(bw_builder *builder, int count, int target, int first, double factor,
                   int second);

/* increment = keep increment + step rate; state += advance increment. The rate is that of the
 * forces and strains from `rates` on. With no increments (BW_NONE), the state gains step rate. */
typedef struct {
    int rates, increments;
    double keep, step, advance;
    bool drag;
} bw_update;

void bw_update_velocities(bw_builder *builder, bw_update update);
void bw_update_stresses(bw_builder *builder, bw_update update);

#endif
