#include "linear/requirements.h"

#include "linear/session.h"

#include "base/memory.h"
#include "base/system.h"

#include <petscksp.h>
#include <string.h>
#include <strings.h>

/* s. Ranks that have not reported an error by then are taken not to have met it. */
#define PATIENCE 10

static PetscErrorCode note_error(MPI_Comm communicator, int line, const char *function,
                                 const char *file, PetscErrorCode code, PetscErrorType type,
                                 const char *message, void *user) {
    bw_session *session = user;
    const char *general = NULL;
    (void)communicator, (void)line, (void)file;
    if (!*session->error.text) {
        PetscErrorMessage(code, &general, NULL);
        bw_append(&session->error, "%.400s",
                  type == PETSC_ERROR_INITIAL && message && *message ? message
                  : general                                          ? general
                                                                     : "an unknown error");
        for (char *gap = session->error.text; (gap = strchr(gap, '\n'));)
            *gap = ' ';
        bw_append(&session->error, " (in %s)", function);
    }
    session->bad_option |= code == PETSC_ERR_ARG_UNKNOWN_TYPE || strstr(function, "PetscOptions");
    return code;
}

/* PETSc does not say whether the other ranks have met the same error. */
static bool all_arrive(MPI_Comm communicator) {
    MPI_Request request;
    int arrived = 0;
    MPI_Ibarrier(communicator, &request);
    for (const double started = bw_seconds(); !arrived && bw_seconds() - started < PATIENCE;)
        MPI_Test(&request, &arrived, MPI_STATUS_IGNORE);
    return arrived;
}

bw_status bw_petsc_failure(bw_session *session, const bw_team *team, int code) {
    bw_context *context = team->context;
    if (code == PETSC_ERR_MEM)
        bw_record_failure(context, BW_NO_RESOURCE, "PETSc ran out of memory: %s",
                          session->error.text);
    else if (session->bad_option)
        bw_record_failure(context, BW_BAD_INPUT, "%s: PETSc refuses an option: %s",
                          session->place.text, session->error.text);
    else
        bw_record_failure(context, BW_SOLVER_FAILED, "PETSc failed: %s", session->error.text);
    if (team->size > 1 && !context->shared && !all_arrive(session->roll_call)) {
        context->lonely = true;
        return context->status;
    }
    return bw_agree(team, context->status);
}

static PetscErrorCode start(bw_session *session) {
    PetscBool running;
    PetscErrorCode code = PetscInitialized(&running);
    session->borrowed = running;
    if (!code)
        code = PetscPushErrorHandler(note_error, session);
    if (!code && running) {
        PetscOptions database = NULL;
        code = PetscOptionsCreate(&database);
        session->database = database;
        code = code ? code : PetscOptionsPush(database);
        return code ? code
                    : PetscOptionsInsert(NULL, &session->argument_count, &session->arguments, NULL);
    }
    PETSC_COMM_WORLD = session->division->everyone.communicator;
    return code ? code : PetscInitialize(&session->argument_count, &session->arguments, NULL, NULL);
}

bw_status bw_session_start(const bw_division *division, bw_phrase place, char **options, int count,
                           bw_session *session) {
    /* Signals are the program's own business. */
    static char name[] = "biotwave", no_signals[] = "-no_signal_handler";
    bw_context *context = division->everyone.context;
    *session = (bw_session){.division = division,
                            .place = place,
                            .option_count = count,
                            .argument_count = count + 2,
                            .options = options};
    BW_NEW(context, session->arguments, count + 3);
    session->arguments[0] = name;
    session->arguments[1] = no_signals;
    for (int k = 0; k < count; k++)
        session->arguments[k + 2] = options[k];
    MPI_Comm_dup(division->group.communicator, &session->roll_call);
    session->started = true;
    if (start(session))
        bw_record_failure(context, BW_BAD_INPUT, "%s: PETSc cannot start: %s", place.text,
                          session->error.text);
    return bw_agree(&division->everyone, context->status);
}

void bw_session_end(bw_session *session) {
    if (!session->started)
        return;
    PetscOptions database = session->database;
    PetscBool running = PETSC_FALSE;
    if (database) {
        PetscOptionsPop();
        PetscOptionsDestroy(&database);
    }
    PetscInitialized(&running);
    if (running && !session->borrowed && PetscFinalize())
        bw_warn(session->division->everyone.context, "PETSc failed at its end: %s",
                session->error.text);
    PetscPopErrorHandler();
    MPI_Comm_free(&session->roll_call);
    session->started = false;
}

bw_phrase bw_peek_at_option(const char *prefix, const char *name) {
    bw_phrase key = {""}, value = {""};
    char *all = NULL;
    bw_append(&key, "-%s%s", prefix, name);
    if (PetscOptionsGetAll(NULL, &all))
        return value;
    for (char *rest = all; rest && !*value.text;)
        if (!strcasecmp(strsep(&rest, " "), key.text) && rest)
            bw_append(&value, "%s", strsep(&rest, " "));
    PetscFree(all);
    return value;
}

/* PetscFinalize reads these. */
static bool is_read_at_the_end(const char *name) {
    static const char *const starts[] = {
        "log_",         "malloc_",   "memory_view",     "options_left", "options_view",
        "objects_dump", "citations", "get_total_flops", "mpidump",      "no_signal_handler"};
    for (int k = 0; k < BW_COUNT(starts); k++)
        if (!strncasecmp(name, starts[k], strlen(starts[k])))
            return true;
    return false;
}

/* Those of the environment and of ~/.petscrc may be meant for other programs. */
bw_status bw_check_options_used(const bw_session *session, const char *solver) {
    const bw_team *team = &session->division->group;
    PetscInt count = 0;
    char **names = NULL, **values = NULL;
    const char *unused = NULL;
    PetscOptionsLeftGet(NULL, &count, &names, &values);
    for (int k = 0; k < session->option_count && !unused; k++) {
        const char *word = session->options[k];
        bool left = false;
        for (PetscInt n = 0; n < count && *word == '-'; n++)
            left |= !strcasecmp(names[n], word + 1) && !is_read_at_the_end(word + 1);
        unused = bw_max_of(team, !left) == 0 ? word : NULL;
    }
    PetscOptionsLeftRestore(NULL, &count, &names, &values);
    if (!unused)
        return BW_OK;
    return BW_FAIL(
        team->context, BW_BAD_INPUT,
        "%s: %s has no effect on %s; check its spelling, or list what applies with -- -help",
        session->place.text, unused, solver);
}

const char *bw_divergence_in_words(int reason) {
    switch (reason) {
    case KSP_DIVERGED_ITS:
        return "it reached its limit of iterations";
    case KSP_DIVERGED_DTOL:
        return "the residual grew without bound";
    case KSP_DIVERGED_NULL:
    case KSP_DIVERGED_BREAKDOWN:
    case KSP_DIVERGED_BREAKDOWN_BICG:
        return "the Krylov method broke down";
    case KSP_DIVERGED_NONSYMMETRIC:
    case KSP_DIVERGED_INDEFINITE_PC:
    case KSP_DIVERGED_INDEFINITE_MAT:
        return "the Krylov method needs a Hermitian or definite system, which this is not";
    case KSP_DIVERGED_NANORINF:
        return "the residual is not finite";
    case KSP_DIVERGED_PC_FAILED:
        return "the preconditioner failed";
    default:
        return "the residual stopped falling";
    }
}
