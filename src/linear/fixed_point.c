#include "linear/requirements.h"

#include "linear/fixed_point.h"

#include "base/memory.h"

#include <petscksp.h>

/* The vectors are short beside a subdomain's factors, so GMRES can afford many. */
enum { RESTART = 200 };

typedef struct bw_fixed_point_objects {
    Mat matrix;
    KSP solver;
    Vec side, solution, image;
} objects;

double bw_fixed_point_bytes(const bw_fixed_point *problem) {
    return (problem->relaxation > 0 ? 6.0 : 6.0 + RESTART) * problem->size * sizeof(double complex);
}

/* out = in - map(in) */
static PetscErrorCode multiply(Mat matrix, Vec in, Vec out) {
    bw_fixed_point *problem = NULL;
    const PetscScalar *from = NULL;
    PetscScalar *to = NULL;
    if (MatShellGetContext(matrix, (void *)&problem) || VecGetArrayRead(in, &from) ||
        VecGetArray(out, &to))
        return PETSC_ERR_LIB;
    const bw_status status = problem->map(problem->user, from, to);
    for (bw_index k = 0; k < problem->size; k++)
        to[k] = from[k] - to[k];
    return VecRestoreArrayRead(in, &from) || VecRestoreArray(out, &to) || status != BW_OK
               ? PETSC_ERR_LIB
               : 0;
}

static PetscErrorCode tell_listener(KSP solver, PetscInt iterations, PetscReal norm,
                                    void *listener) {
    (void)solver;
    bw_tell(listener, (bw_convergence){(bw_index)iterations, norm});
    return 0;
}

bw_status bw_fixed_point_create(bw_fixed_point *p) {
    PC pc;
    BW_NEW(p->team->context, p->objects, 1);
    objects *o = p->objects;
    BW_PETSC(p, MatCreateShell(p->team->communicator, p->size, p->size, PETSC_DETERMINE,
                               PETSC_DETERMINE, p, &o->matrix));
    BW_PETSC(p, MatShellSetOperation(o->matrix, MATOP_MULT, (void (*)(void))multiply));
    BW_PETSC(p, MatCreateVecs(o->matrix, &o->side, &o->solution));
    BW_PETSC(p, VecDuplicate(o->side, &o->image));
    BW_PETSC(p, KSPCreate(p->team->communicator, &o->solver));
    BW_PETSC(p, KSPSetOperators(o->solver, o->matrix, o->matrix));
    BW_PETSC(p, KSPSetType(o->solver, p->relaxation > 0 ? KSPRICHARDSON : KSPGMRES));
    BW_PETSC(p, KSPRichardsonSetScale(o->solver, p->relaxation));
    BW_PETSC(p, KSPGMRESSetRestart(o->solver, RESTART));
    BW_PETSC(p, KSPGMRESSetCGSRefinementType(o->solver, KSP_GMRES_CGS_REFINE_IFNEEDED));
    BW_PETSC(p, KSPGetPC(o->solver, &pc));
    BW_PETSC(p, PCSetType(pc, PCNONE));
    BW_PETSC(p, KSPSetTolerances(o->solver, p->tolerance, PETSC_DEFAULT, PETSC_DEFAULT,
                                 p->most_iterations));
    BW_PETSC(p, KSPMonitorSet(o->solver, tell_listener, &p->listener, NULL));
    BW_PETSC(p, KSPSetFromOptions(o->solver));
    BW_PETSC(p, KSPGetTolerances(o->solver, &p->tolerance, NULL, NULL, NULL));
    return BW_OK;
}

void bw_fixed_point_destroy(bw_fixed_point *problem) {
    objects *o = problem->objects;
    if (!o)
        return;
    KSPDestroy(&o->solver);
    MatDestroy(&o->matrix);
    VecDestroy(&o->side);
    VecDestroy(&o->solution);
    VecDestroy(&o->image);
}

bw_status bw_find_fixed_point(bw_fixed_point *p, double share, double complex *values,
                              bw_convergence *reached, const char **cause) {
    const objects *o = p->objects;
    const double norm = bw_normalise(p->team, values, (size_t)p->size);
    KSPConvergedReason reason;
    PetscInt iterations;
    BW_PETSC(p, VecPlaceArray(o->side, values));
    BW_PETSC(p, KSPSetTolerances(o->solver, 0.95 * share * p->tolerance, PETSC_DEFAULT,
                                 PETSC_DEFAULT, PETSC_DEFAULT));
    BW_PETSC(p, KSPSolve(o->solver, o->side, o->solution));
    BW_PETSC(p, KSPGetConvergedReason(o->solver, &reason));
    BW_PETSC(p, KSPGetIterationNumber(o->solver, &iterations));
    BW_PETSC(p, MatMult(o->matrix, o->solution, o->image));
    BW_PETSC(p, VecAXPY(o->image, -1, o->side));
    BW_PETSC(p, VecNorm(o->image, NORM_2, &reached->residual));
    BW_PETSC(p, VecAXPBY(o->side, norm, 0, o->solution));
    BW_PETSC(p, VecResetArray(o->side));
    reached->iterations = (bw_index)iterations;
    reached->residual /= share;
    *cause = reached->residual <= p->tolerance ? NULL : bw_divergence_in_words(reason);
    return BW_OK;
}
