/* PETSc itself: its start and end, its options, and its errors as ours. */
#ifndef BW_LINEAR_SESSION_H
#define BW_LINEAR_SESSION_H

#include "base/words.h"
#include "parallel/division.h"

/* Start from {0}. */
typedef struct {
    const bw_division *division;
    bw_phrase place; /* of the options, for messages */
    int option_count, argument_count;
    char **options, **arguments;
    bool started, borrowed; /* the second if the program had started PETSc itself */
    void *database;
    MPI_Comm roll_call; /* the group's, for after an error */
    bool bad_option;
    bw_phrase error;
} bw_session;

/* Collective over all ranks. The session must stay where it is, and is ended even if its start
 * failed. */
bw_status bw_session_start(const bw_division *division, bw_phrase place, char **options, int count,
                           bw_session *session);
void bw_session_end(bw_session *session);

/* Collective over the group, after a first solve. Refuses an option that nothing has read. */
bw_status bw_check_options_used(const bw_session *session, const char *solver);

/* The value of an option, without counting as its use; empty if it is not given. */
bw_phrase bw_peek_at_option(const char *prefix, const char *name);

/* Records the error that PETSc has just returned in an object of this team. */
bw_status bw_petsc_failure(bw_session *session, const bw_team *team, int code);

/* In a function that returns a bw_status, and whose `owner` has a session and a team. */
#define BW_PETSC(owner, call)                                                                      \
    do {                                                                                           \
        const int code_ = (int)(call);                                                             \
        if (code_)                                                                                 \
            return bw_petsc_failure((owner)->session, (owner)->team, code_);                       \
    } while (0)

/* Why a Krylov method stopped without converging, from its KSPConvergedReason. */
const char *bw_divergence_in_words(int reason);

#endif
