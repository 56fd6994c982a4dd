/* A case taken as far as it goes without solving, and the commands that start from there. */
#ifndef BW_APP_STUDY_H
#define BW_APP_STUDY_H

#include "app/choose.h"

/* It must stay where it is, since its parts point at each other. */
typedef struct {
    const bw_node *tree;
    uint64_t mark; /* of the memory before it */
    bw_division division;
    bw_case input;
    bw_model model;
    bw_solver_defaults chosen;
    bw_assessment assessment;
    const bw_solver *solver;
    bw_plan plan;           /* without a state if the case cannot run */
    bw_phrase obstacle;     /* why not */
    bw_need memory;         /* expected, over all groups */
    bw_phrase shortage;     /* empty if that fits */
    double imbalance;       /* expected; see load.h */
    double recalled_memory; /* to presume in place of what there is, if above 0 */
    bw_resumption resumed;  /* for the solver's choice, whenever the case has been read */
    double model_seconds, plan_seconds;
} bw_study;

/* All collective. Opening reads the case, and is always followed by closing. Unless `must_run`, a
 * case that is valid as far as it goes, but has no source, no solver for its mesh or too little
 * memory, can be prepared. */
bw_status bw_study_open(const bw_team *team, const bw_node *tree, bw_study *study);
bw_status bw_study_prepare(bw_study *study, bool must_run);
void bw_study_close(bw_study *study);

/* The start of preparing, up to the undivided model and its solver. */
bw_status bw_study_model(bw_study *study, bool must_run);

/* What the solver's work on each owned cell will be, newly allocated. */
bw_status bw_study_weigh(const bw_study *study, bw_load **loads);

/* Along a cell's edge. */
static inline int bw_points_per_cell(const bw_study *study) {
    return study->input.solver.degree + 1;
}

/* To the log. */
void bw_study_describe(const bw_study *study);

/* Members of an open JSON object. */
void bw_study_report(const bw_study *study, bw_json *json);

/* Parts of those two. */
void bw_describe_model(const bw_model *model);
void bw_report_model(const bw_model *model, bw_json *json);
void bw_describe_accuracy(const bw_study *study);
void bw_report_accuracy(const bw_study *study, bw_json *json);
void bw_describe_faces(const bw_study *study);
void bw_report_faces(const bw_study *study, bw_json *json);

typedef struct {
    const char *directory; /* NULL to write nothing, for a case without pictures or checkpoints */
    bool force, restart;
    const volatile sig_atomic_t *stop; /* may be NULL */
    bool quiet;                        /* only the solver's progress is logged */
    /* Collective, after a run that has finished; may be NULL. */
    bw_status (*receive)(void *user, const bw_study *study, const bw_traces *traces);
    void *user;
} bw_run_request;

typedef struct {
    const char *directory; /* for the runs' results; may be NULL */
    bool force, json;
} bw_verify_request;

/* Collective. Gives every rank the worst receiver's estimated misfit. */
bw_status bw_verify_case(const bw_team *team, const bw_node *tree, const bw_verify_request *request,
                         double *misfit);

/* Collective. `parts` is 0 to leave them open. */
bw_status bw_run_case(const bw_team *team, const bw_node *tree, const bw_run_request *request);
bw_status bw_partition_case(const bw_team *team, const bw_node *tree, const char *path, int parts,
                            bool force);

bw_status bw_export_results(const bw_team *team, const char *folder, const char *formats,
                            double header_scale, bool force);

void bw_print_materials(const bw_case *input, const double *frequencies, int count, FILE *stream);

#endif
