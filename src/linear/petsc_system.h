/* What the files behind petsc.h share. */
#ifndef BW_LINEAR_PETSC_SYSTEM_H
#define BW_LINEAR_PETSC_SYSTEM_H

#include "linear/requirements.h"

#include "linear/petsc.h"

#include <petscksp.h>

typedef struct {
    bw_linear base;
    bw_session *session;
    const bw_team *team;
    const bw_pattern *pattern;
    bw_petsc_settings settings;
    PetscInt block;   /* divides every strip */
    bw_global widest; /* strip */
    PetscInt *indices;
    Mat matrix;
    Mat factor; /* MUMPS's, which the preconditioner owns; else NULL */
    KSP solver;
    bool damped,
        frozen_before; /* the preconditioner is our incomplete factorisation; it has been set up */
    Vec scale, in, out;
    double complex *work; /* 3 most_sides vectors */
} bw_petsc_system;

/* The matrix, with zeros in all its places; and the solver for it. */
bw_status bw_create_petsc_matrix(bw_petsc_system *system);
bw_status bw_create_petsc_solver(bw_petsc_system *system);

bw_status bw_petsc_add(bw_linear *linear, const bw_patch *patch);

/* Collective. Refuses a preconditioner whose set-up has failed. */
bw_status bw_check_preconditioner(bw_petsc_system *system);

#endif
