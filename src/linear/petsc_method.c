/* The Krylov method and preconditioner that PETSc gets, and what to say when they fail. */
#include "linear/petsc_system.h"

#include <math.h>
#include <string.h>

enum { FEW_BLOCKS = 100, RESTART = 60, MOST_ITERATIONS = 20000 };

/* MUMPS's own numbers for its controls and results. */
enum {
    MATCHING = 6,
    ORDERING = 7,
    SCALING = 8,
    COMPRESSION = 12,
    MINIMUM_DEGREE = 0,
    PIVOT_THRESHOLD = 1,
    ERROR_CODE = 1,
    MEGABYTES_ON_THIS_RANK = 15
};

bool bw_options_choose(const char *prefix, bool *direct) {
    const bw_phrase pc = bw_peek_at_option(prefix, "pc_type"),
                    ksp = bw_peek_at_option(prefix, "ksp_type");
    if (*pc.text || *ksp.text)
        *direct = *pc.text ? !strcmp(pc.text, PCLU) || !strcmp(pc.text, PCCHOLESKY)
                           : !strcmp(ksp.text, KSPPREONLY);
    return *pc.text || *ksp.text;
}

static int sides_at_once(bool direct, int sides) {
    return !direct ? 1 : sides < BW_MOST_SIDES ? sides : BW_MOST_SIDES;
}

/* A matrix is held a second time, as MUMPS's input or as an incomplete factor. */
double bw_petsc_bytes(bw_system_size size, bool direct, int sides) {
    const double vectors = 4 + 5 * sides_at_once(direct, sides) + (direct ? 0 : RESTART);
    return sizeof(double complex) * (vectors * size.unknowns + (direct ? 1.3 : 2.2) * size.entries +
                                     (direct ? 1.3 * size.factor_entries : 0));
}

static PetscErrorCode tell_listener(KSP solver, PetscInt iterations, PetscReal norm, void *system) {
    (void)solver;
    bw_tell(&((bw_linear *)system)->listener, (bw_convergence){(bw_index)iterations, norm});
    return 0;
}

/* The ordering is found before there are values, so nothing in it may depend on them. PORD, which
 * MUMPS may choose for itself, ends the program if a few blocks are all coupled. */
static bw_status set_mumps_controls(bw_petsc_system *s) {
    BW_PETSC(s, MatMumpsSetIcntl(s->factor, MATCHING, 0));
    BW_PETSC(s, MatMumpsSetIcntl(s->factor, COMPRESSION, 1));
    BW_PETSC(s, MatMumpsSetIcntl(s->factor, SCALING, 0));
    if (!s->settings.pivots)
        BW_PETSC(s, MatMumpsSetCntl(s->factor, PIVOT_THRESHOLD, 0));
    if (!s->settings.dissects || s->pattern->total < FEW_BLOCKS * s->widest)
        BW_PETSC(s, MatMumpsSetIcntl(s->factor, ORDERING, MINIMUM_DEGREE));
    return BW_OK;
}

static bw_status analyse(bw_petsc_system *s, PC pc) {
    PetscBool symmetric, general;
    MatSolverType package;
    PetscInt megabytes;
    BW_PETSC(s, PetscObjectTypeCompare((PetscObject)pc, PCCHOLESKY, &symmetric));
    BW_PETSC(s, PetscObjectTypeCompare((PetscObject)pc, PCLU, &general));
    if ((!symmetric && !general) || !s->pattern->total)
        return BW_OK;
    if (symmetric && !s->pattern->symmetric)
        return BW_FAIL(s->team->context, BW_BAD_INPUT,
                       "%s: this element's matrix is not symmetric; use -pc_type lu",
                       s->session->place.text);
    BW_PETSC(s, PCFactorGetMatSolverType(pc, &package));
    if (!package || strcmp(package, MATSOLVERMUMPS) != 0)
        return BW_OK;
    BW_PETSC(s, PCFactorSetUpMatSolverType(pc));
    BW_PETSC(s, PCFactorGetMatrix(pc, &s->factor));
    BW_PETSC(s, MatSetOptionsPrefix(s->factor, s->settings.prefix));
    BW_TRY(set_mumps_controls(s));
    BW_PETSC(s, symmetric ? MatCholeskyFactorSymbolic(s->factor, s->matrix, NULL, NULL)
                          : MatLUFactorSymbolic(s->factor, s->matrix, NULL, NULL, NULL));
    BW_TRY(bw_check_preconditioner(s));
    BW_PETSC(s, MatMumpsGetInfo(s->factor, MEGABYTES_ON_THIS_RANK, &megabytes));
    s->base.bytes += 1e6 * (double)megabytes;
    return BW_OK;
}

/* For a symmetric matrix PETSc would give blocks an incomplete Cholesky factor, shifted until it is
 * positive definite. No wave's matrix is near that. */
static bw_status prefer_ilu(bw_petsc_system *s) {
    bw_phrase key = {""};
    bw_append(&key, "-%ssub_pc_type", s->settings.prefix);
    BW_PETSC(s, PetscOptionsSetValue(NULL, key.text, PCILU));
    return BW_OK;
}

bw_status bw_create_petsc_solver(bw_petsc_system *s) {
    const bool direct = s->settings.direct;
    const bw_phrase chosen = bw_peek_at_option(s->settings.prefix, "pc_type");
    PC pc;
    const bool own_blocks = !direct && !*bw_peek_at_option(s->settings.prefix, "sub_pc_type").text;
    s->damped = own_blocks && (!*chosen.text || !strcmp(chosen.text, PCBJACOBI));
    if (own_blocks)
        BW_TRY(prefer_ilu(s));
    s->base.most_sides = sides_at_once(direct, s->settings.sides);
    BW_PETSC(s, KSPCreate(s->team->communicator, &s->solver));
    BW_PETSC(s, KSPSetOptionsPrefix(s->solver, s->settings.prefix));
    BW_PETSC(s, KSPSetOperators(s->solver, s->matrix, s->matrix));
    BW_PETSC(s, KSPSetType(s->solver, direct ? KSPPREONLY : KSPGMRES));
    BW_PETSC(s, KSPGMRESSetRestart(s->solver, RESTART));
    BW_PETSC(s, KSPSetTolerances(s->solver, s->settings.tolerance, PETSC_DEFAULT, PETSC_DEFAULT,
                                 MOST_ITERATIONS));
    BW_PETSC(s, KSPMonitorSet(s->solver, tell_listener, s, NULL));
    BW_PETSC(s, KSPGetPC(s->solver, &pc));
    BW_PETSC(s, PCSetType(pc, *chosen.text            ? chosen.text
                              : !direct               ? PCBJACOBI
                              : s->pattern->symmetric ? PCCHOLESKY
                                                      : PCLU));
    if (direct)
        BW_PETSC(s, PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
    else if (!*bw_peek_at_option(s->settings.prefix, "ksp_type").text)
        BW_PETSC(s, KSPSetPCSide(s->solver, PC_RIGHT));
    BW_PETSC(s, KSPSetFromOptions(s->solver));
    return analyse(s, pc);
}

static bw_status refuse_for_mumps(const bw_petsc_system *s, int code) {
    bw_context *context = s->team->context;
    if (code == -5 || code == -7 || code == -13 || code == -19)
        return BW_FAIL(
            context, BW_NO_RESOURCE,
            "MUMPS could not get its memory (its error %d); use fewer solver.groups, more "
            "nodes, or method: krylov",
            code);
    if (code == -6 || code == -10)
        return BW_FAIL(context, BW_SOLVER_FAILED,
                       "MUMPS found the matrix singular; a closed model without loss may resonate "
                       "at this frequency");
    const bool cramped =
        code == -8 || code == -9 || code == -11 || code == -14 || code == -17 || code == -20;
    return BW_FAIL(context, BW_SOLVER_FAILED, "MUMPS failed with its error %d%s", code,
                   cramped ? ", as pivoting outgrew its work space; give it more with -- "
                             "-mat_mumps_icntl_14 100"
                           : "; see why with -- -mat_mumps_icntl_4 2");
}

bw_status bw_check_preconditioner(bw_petsc_system *s) {
    PC pc;
    PCFailedReason reason;
    PetscInt code = 0;
    BW_PETSC(s, KSPGetPC(s->solver, &pc));
    BW_PETSC(s, PCGetFailedReason(pc, &reason));
    if (s->factor)
        BW_PETSC(s, MatMumpsGetInfog(s->factor, ERROR_CODE, &code));
    if (code < 0)
        refuse_for_mumps(s, (int)code);
    else if (reason != PC_NOERROR)
        bw_record_failure(
            s->team->context, BW_SOLVER_FAILED,
            "%s failed, as its preconditioner %s; choose another with -- -pc_type, or "
            "use method: mumps",
            bw_petsc_title(&s->base).text,
            reason == PC_FACTOR_OUTMEMORY ? "ran out of memory"
                                          : "met a zero pivot or could not be set up");
    return bw_agree(s->team, s->team->context->status);
}

bw_phrase bw_petsc_title(const bw_linear *linear) {
    const bw_petsc_system *s = (const bw_petsc_system *)linear;
    bw_phrase title = {""};
    KSPType method = "";
    PCType preconditioner = "";
    PC pc;
    KSPGetType(s->solver, &method);
    if (!KSPGetPC(s->solver, &pc))
        PCGetType(pc, &preconditioner);
    const bool direct = s->factor && !strcmp(method, KSPPREONLY);
    if (!direct)
        bw_append(&title, "PETSc's %s with ", method);
    if (s->factor)
        bw_append(&title, "MUMPS's %s", strcmp(preconditioner, PCLU) ? "LDLt" : "LU");
    else
        bw_append(&title, "%s", preconditioner);
    return title;
}
