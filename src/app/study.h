/* A case taken as far as it goes without solving, and the commands that start from there. */
#ifndef BW_APP_STUDY_H
#define BW_APP_STUDY_H

#include "output/solver.h"

typedef struct {
    bw_case input;
    bw_model model;
    const bw_solver *solver;
    bw_plan plan;                          /* without a state if the case cannot run */
    bw_phrase obstacle;                    /* why not */
    double memory, memory_of_largest_rank; /* bytes expected */
    double model_seconds, plan_seconds;
} bw_study;

/* Collective. Continues from a case that has been read into `study->input`. Unless `must_run`, a
 * case that is valid as far as it goes, but has no source or no solver for its mesh, passes. */
bw_status bw_study_prepare(const bw_team *team, bool must_run, bw_study *study);

/* To the log. */
void bw_study_describe(const bw_study *study);

/* Members of an open JSON object. */
void bw_study_report(const bw_study *study, bw_json *json);

/* Parts of those two. */
void bw_describe_faces(const bw_study *study);
void bw_report_faces(const bw_study *study, bw_json *json);

/* Collective. */
bw_status bw_run_case(const bw_team *team, const bw_node *tree, const char *directory, bool force);

void bw_print_materials(const bw_case *input, const double *frequencies, int count, FILE *stream);

#endif
