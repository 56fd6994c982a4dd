/* The linear solver that a case asks for, within the memory that there is. */
#ifndef BW_FREQUENCY_ALGEBRA_H
#define BW_FREQUENCY_ALGEBRA_H

#include "frequency/method.h"

/* The method fills in the pattern. With rank subdomains that is one rank's alone. */
typedef struct {
    const bw_model *model;
    bw_pattern pattern;
    bw_linear *linear; /* NULL if the plan takes far more memory than there is */
    bool direct;
    double complex *sides; /* [most_sides][the pattern's size] */
} bw_algebra;

bw_sketch bw_sketch_algebra(const bw_model *model, bw_system_size size);

/* Collective over the group. Adds to the plan. If `iterates_well`, a Krylov method is chosen where
 * that is far cheaper than MUMPS, and not only where MUMPS would not fit. */
bw_status bw_plan_algebra(const bw_model *model, bw_session *session, bw_system_size size,
                          bool iterates_well, bw_algebra *algebra, bw_plan *plan);
bw_status bw_prepare_algebra(bw_algebra *algebra);
void bw_report_algebra(const bw_algebra *algebra, bw_json *json);
void bw_release_algebra(bw_algebra *algebra);

/* A discretisation's part in a solve. The last two deal with `count` shots, one to a side. */
typedef struct {
    bw_status (*assemble)(void *user);
    void (*load)(void *user, int first_shot, int count);       /* the sides are zero before it */
    bw_status (*solve)(void *user, int first_shot, int count); /* NULL for one plain solve */
    void (*read)(void *user, int first_shot, int count);
} bw_discretisation;

/* Collective over the group. Solves a frequency for every shot, with one factorisation. */
bw_status bw_solve_tone(bw_algebra *algebra, const bw_discretisation *steps, void *user,
                        bw_tone *tone);

/* Collective over the group. Replaces the sides by their solutions. */
bw_status bw_solve_sides(const bw_algebra *algebra, int count, bw_convergence *reached);

static inline double complex *bw_side_of(const bw_algebra *algebra, int slot) {
    return algebra->sides + (size_t)slot * (size_t)algebra->pattern.size;
}

void bw_clear_sides(const bw_algebra *algebra, int count);

#endif
