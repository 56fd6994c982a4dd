/* A system in PETSc, solved by MUMPS or by a Krylov method. PETSc's options override either. */
#ifndef BW_LINEAR_PETSC_H
#define BW_LINEAR_PETSC_H

#include "linear/linear.h"
#include "linear/session.h"

typedef struct {
    bool direct;
    bool pivots;   /* a damped wave's matrix needs no pivoting, which costs a quarter of the time */
    bool dissects; /* minimum degree orders a small or plane mesh as well as nested dissection does
                    */
    double tolerance;
    int sides;          /* that will be solved with one matrix */
    const char *prefix; /* of its options */
} bw_petsc_settings;

/* Whether the options choose between a factorisation and an iteration; if so, which. */
bool bw_options_choose(const char *prefix, bool *direct);

/* What a system of this size takes, roughly. */
double bw_petsc_bytes(bw_system_size size, bool direct, int sides);

/* Collective. Allocates the matrix. For MUMPS it finds the ordering too, which serves every
 * frequency, and takes `bytes` from that. `linear` is to be destroyed even after a failure, if it
 * is set. */
bw_status bw_petsc_create(bw_session *session, const bw_pattern *pattern,
                          bw_petsc_settings settings, bw_linear **linear);

/* Such as "PETSc's gmres with asm". */
bw_phrase bw_petsc_title(const bw_linear *linear);

#endif
