/* Scaling, solving, and holding the solution to its residual. */
#include "base/memory.h"
#include "linear/petsc_system.h"

#include <math.h>
#include <string.h>

enum { MOST_ROUNDS = 4 };

static bw_status clear(bw_linear *linear) {
    bw_petsc_system *s = (bw_petsc_system *)linear;
    if (!s->work)
        BW_NEW(s->team->context, s->work,
               3 * (size_t)linear->most_sides * (size_t)s->pattern->size);
    if (s->damped && !linear->damping)
        BW_NEW(s->team->context, linear->damping, s->pattern->size);
    if (s->damped)
        memset(linear->damping, 0, (size_t)s->pattern->size * sizeof *linear->damping);
    BW_PETSC(s, MatZeroEntries(s->matrix));
    return BW_OK;
}

/* Adds the damping to the scaled matrix, or takes it away. */
static bw_status damp(bw_petsc_system *s, double sign) {
    if (!s->damped)
        return BW_OK;
    BW_PETSC(s, VecPlaceArray(s->in, s->base.damping));
    BW_PETSC(s, VecPointwiseMult(s->out, s->in, s->scale));
    BW_PETSC(s, VecResetArray(s->in));
    BW_PETSC(s, VecPointwiseMult(s->out, s->out, s->scale));
    BW_PETSC(s, VecScale(s->out, sign));
    BW_PETSC(s, MatDiagonalSet(s->matrix, s->out, ADD_VALUES));
    return BW_OK;
}

/* The solvers of the blocks would otherwise follow the matrix when the damping is taken away. */
static bw_status freeze(bw_petsc_system *s, PetscBool frozen) {
    PetscInt count = 0;
    KSP *blocks;
    PC pc;
    if (!s->damped)
        return BW_OK;
    BW_PETSC(s, KSPSetReusePreconditioner(s->solver, frozen));
    BW_PETSC(s, KSPGetPC(s->solver, &pc));
    if (s->frozen_before || frozen)
        BW_PETSC(s, PCBJacobiGetSubKSP(pc, &count, NULL, &blocks));
    for (PetscInt k = 0; k < count; k++)
        BW_PETSC(s, KSPSetReusePreconditioner(blocks[k], frozen));
    s->frozen_before |= frozen;
    return BW_OK;
}

static bw_status factorise(bw_linear *linear) {
    bw_petsc_system *s = (bw_petsc_system *)linear;
    BW_PETSC(s, MatAssemblyBegin(s->matrix, MAT_FINAL_ASSEMBLY));
    BW_PETSC(s, MatAssemblyEnd(s->matrix, MAT_FINAL_ASSEMBLY));
    if (!s->pattern->total)
        return BW_OK;
    BW_PETSC(s, MatGetDiagonal(s->matrix, s->scale));
    BW_PETSC(s, VecSqrtAbs(s->scale));
    BW_PETSC(s, VecReciprocal(s->scale));
    BW_PETSC(s, MatDiagonalScale(s->matrix, s->scale, s->scale));
    BW_TRY(freeze(s, PETSC_FALSE));
    BW_TRY(damp(s, 1));
    BW_PETSC(s, KSPSetOperators(s->solver, s->matrix, s->matrix));
    BW_PETSC(s, KSPSetUp(s->solver));
    BW_PETSC(s, KSPSetUpOnBlocks(s->solver));
    BW_TRY(freeze(s, PETSC_TRUE));
    BW_TRY(damp(s, -1));
    return bw_check_preconditioner(s);
}

static bw_status lend(bw_petsc_system *s, double complex *in, double complex *out) {
    BW_PETSC(s, VecPlaceArray(s->in, in));
    BW_PETSC(s, VecPlaceArray(s->out, out));
    return BW_OK;
}

static bw_status take_back(bw_petsc_system *s) {
    BW_PETSC(s, VecResetArray(s->in));
    BW_PETSC(s, VecResetArray(s->out));
    return BW_OK;
}

/* A factorisation is read once for all the sides. */
static bw_status substitute(bw_petsc_system *s, int count, double complex *in,
                            double complex *out) {
    Mat sides[2];
    for (int k = 0; k < 2; k++)
        BW_PETSC(s, MatCreateDense(s->team->communicator, (PetscInt)s->pattern->size, PETSC_DECIDE,
                                   (PetscInt)s->pattern->total, count, k ? out : in, &sides[k]));
    BW_PETSC(s, KSPMatSolve(s->solver, sides[0], sides[1]));
    for (int k = 0; k < 2; k++)
        BW_PETSC(s, MatDestroy(&sides[k]));
    return BW_OK;
}

static bw_status apply(bw_petsc_system *s, int count, double complex *in, double complex *out,
                       bw_convergence *reached, KSPConvergedReason *reason) {
    PetscBool direct;
    PetscInt iterations;
    BW_PETSC(s, PetscObjectTypeCompare((PetscObject)s->solver, KSPPREONLY, &direct));
    if (direct && s->factor && count > 1) {
        reached->iterations += count;
        return substitute(s, count, in, out);
    }
    for (bw_global k = 0; k < count && *reason >= 0; k++) {
        BW_TRY(lend(s, in + k * s->pattern->size, out + k * s->pattern->size));
        BW_PETSC(s, KSPSolve(s->solver, s->in, s->out));
        BW_TRY(take_back(s));
        BW_PETSC(s, KSPGetConvergedReason(s->solver, reason));
        BW_PETSC(s, KSPGetIterationNumber(s->solver, &iterations));
        reached->iterations += (bw_index)iterations;
    }
    return BW_OK;
}

/* The sides have norm 1, or 0. */
static bw_status find_residuals(bw_petsc_system *s, int count, const double complex *sides,
                                double complex *solutions, double complex *residuals,
                                double *worst) {
    const bw_global size = s->pattern->size;
    *worst = 0;
    for (bw_global at = 0, k = 0; k < count; k++, at += size) {
        double square = 0;
        BW_TRY(lend(s, solutions + at, residuals + at));
        BW_PETSC(s, MatMult(s->matrix, s->in, s->out));
        BW_TRY(take_back(s));
        for (bw_global i = at; i < at + size; i++) {
            residuals[i] = sides[i] - residuals[i];
            square += creal(residuals[i] * conj(residuals[i]));
        }
        square = bw_sum_of(s->team, square);
        *worst = fmax(*worst, isnan(square) ? INFINITY : sqrt(square));
    }
    return BW_OK;
}

static bw_status refuse_unconverged(bw_petsc_system *s, KSPConvergedReason reason,
                                    bw_convergence reached, double goal) {
    BW_TRY(bw_check_preconditioner(s));
    return BW_FAIL(s->team->context, BW_SOLVER_FAILED,
                   "%s did not converge: %s. The residual is %.2g after %d iterations, and the "
                   "tolerance %g; %s",
                   bw_petsc_title(&s->base).text, bw_divergence_in_words(reason), reached.residual,
                   reached.iterations, goal,
                   s->factor ? "raise solver.tolerance"
                             : "use method: mumps, or after -- a stronger preconditioner or a "
                               "higher -ksp_max_it");
}

/* Whatever norm the method watches, the true residual must reach its tolerance; so it is run again
 * on what is left. That is iterative refinement, for a factorisation. */
static bw_status refine(bw_petsc_system *s, int count, double complex *solutions,
                        bw_convergence *total) {
    const size_t length = (size_t)count * (size_t)s->pattern->size;
    double complex *sides = s->work, *residuals = sides + length, *changes = residuals + length;
    bw_convergence reached = {0, 1};
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscReal goal;
    BW_PETSC(s, KSPGetTolerances(s->solver, &goal, NULL, NULL, NULL));
    memcpy(residuals, sides, length * sizeof *sides);
    memset(solutions, 0, length * sizeof *solutions);
    for (int round = 0;
         round < MOST_ROUNDS && reached.residual > goal && reason >= 0 && reached.residual <= 1;
         round++) {
        BW_PETSC(s, KSPSetTolerances(s->solver, round ? 0.3 * goal / reached.residual : goal,
                                     PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
        BW_TRY(apply(s, count, residuals, changes, &reached, &reason));
        for (size_t i = 0; i < length; i++)
            solutions[i] += changes[i];
        BW_TRY(find_residuals(s, count, sides, solutions, residuals, &reached.residual));
    }
    BW_PETSC(s, KSPSetTolerances(s->solver, goal, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    bw_add_convergence(total, reached);
    return reached.residual <= goal ? BW_OK : refuse_unconverged(s, reason, reached, goal);
}

static bw_status solve(bw_linear *linear, int count, double complex *sides,
                       bw_convergence *reached) {
    bw_petsc_system *s = (bw_petsc_system *)linear;
    const bw_global size = s->pattern->size;
    const PetscScalar *scale;
    double norm[BW_MOST_SIDES];
    if (!s->pattern->total)
        return BW_OK;
    BW_PETSC(s, VecGetArrayRead(s->scale, &scale));
    for (bw_global k = 0; k < count; k++) {
        for (bw_global i = 0; i < size; i++)
            s->work[k * size + i] = sides[k * size + i] * creal(scale[i]);
        norm[k] = bw_normalise(s->team, s->work + k * size, (size_t)size);
    }
    const bw_status status = refine(s, count, sides, reached);
    for (bw_global k = 0; k < count; k++)
        for (bw_global i = 0; i < size; i++)
            sides[k * size + i] *= creal(scale[i]) * norm[k];
    VecRestoreArrayRead(s->scale, &scale);
    return status;
}

static void destroy(bw_linear *linear) {
    bw_petsc_system *s = (bw_petsc_system *)linear;
    KSPDestroy(&s->solver);
    MatDestroy(&s->matrix);
    VecDestroy(&s->scale);
    VecDestroy(&s->in);
    VecDestroy(&s->out);
}

bw_status bw_petsc_create(bw_session *session, const bw_pattern *pattern,
                          bw_petsc_settings settings, bw_linear **linear) {
    bw_petsc_system *s;
    BW_NEW(pattern->team->context, s, 1);
    *s = (bw_petsc_system){.base = {.clear = clear,
                                    .add = bw_petsc_add,
                                    .factorise = factorise,
                                    .solve = solve,
                                    .destroy = destroy},
                           .session = session,
                           .team = pattern->team,
                           .pattern = pattern,
                           .settings = settings};
    *linear = &s->base;
    BW_TRY(bw_create_petsc_matrix(s));
    BW_PETSC(s, MatCreateVecs(s->matrix, &s->in, &s->out));
    BW_PETSC(s, VecDuplicate(s->in, &s->scale));
    return bw_create_petsc_solver(s);
}
