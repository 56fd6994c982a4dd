/* The solver that a case asks for, or is given. */
#ifndef BW_CASE_CHOICE_H
#define BW_CASE_CHOICE_H

#include "case/node.h"

enum { BW_MAX_PENALTY_DEGREE = 6 };

typedef enum { BW_SINGLE, BW_DOUBLE } bw_precision;
typedef enum { BW_ADER, BW_RK2, BW_RK4, BW_SCHEMES } bw_scheme;
typedef enum { BW_NONCONFORMING, BW_SIPG, BW_IIPG, BW_NIPG } bw_element_kind;
typedef enum { BW_RED_BLACK, BW_PETSC, BW_TRIDIAGONAL } bw_linear_solver;
typedef enum { BW_EITHER_START, BW_PREDICTED, BW_FROM_ZERO } bw_start;
typedef enum { BW_EITHER_METHOD, BW_MUMPS, BW_KRYLOV } bw_petsc_method;

/* The discretisations change between releases. A restart goes on with the revision that its
 * checkpoint was made by, so that the stored state keeps its layout and its meaning. */
typedef enum { BW_FIRST_REVISION = 1, BW_PRESENT_REVISION } bw_revision;

/* The plan of the checkpoint that a run goes on from, which replaces its own. Zeros without one. */
typedef struct {
    bw_revision revision;
    double time_step; /* s, the finest */
    int levels;       /* of local steps */
    bw_index frequency_count;
    double period, damping; /* s and 1/s */
} bw_resumption;

/* Zero stands for "auto" throughout. */
typedef struct {
    const bw_node *node;
    bool named;       /* the case asks for a method, rather than leaving the choice open */
    bw_phrase reason; /* for what was left open; empty if nothing was */
    bw_revision revision;
    bw_resumption resumed;
    double accuracy; /* the misfit wanted at the receivers, as a fraction */
    bool accuracy_given;
    bool in_time;
    bw_precision precision;
    bool plain_kernel;
    int degree;    /* 0 for the nonconforming element */
    double memory; /* bytes per rank */
    int threads;

    bw_scheme scheme;
    bool lax_friedrichs, local_steps;
    double time_step;   /* s */
    double fit_band[2]; /* Hz */
    double fit_tolerance;

    bw_element_kind element;
    double penalty; /* in moduli over the cell's thickness */
    bw_linear_solver linear_solver;
    bool rank_subdomains, accelerated;
    double tolerance, relaxation;
    bool weighted; /* the tolerance, by the sources' spectra */
    bw_start start;
    bw_index max_sweeps;
    bw_petsc_method method;
    int option_count;
    char **options; /* PETSc's, word by word */
    int groups;
    bw_index frequency_count;
    double max_frequency; /* Hz */
    double damping;       /* 1/s */
} bw_solver_choice;

/* After the case has been read, and before its model is built. */
static inline void bw_resume_choice(bw_solver_choice *choice, bw_resumption resumed) {
    choice->resumed = resumed;
    if (resumed.revision)
        choice->revision = resumed.revision;
}

/* Of a modulus's error over its imaginary part, in the time domain. */
static inline double bw_fit_tolerance(const bw_solver_choice *choice) {
    return choice->fit_tolerance ? choice->fit_tolerance : 0.015;
}

/* A key of `solver` that is chosen, which counts only if the case lacks it. */
typedef struct {
    const char *key;
    bw_phrase value, why; /* as YAML; and the reason, unless there is none to give */
} bw_solver_default;

typedef struct {
    int count;
    bw_solver_default entries[6];
} bw_solver_defaults;

/* `why` may be NULL. */
void bw_add_solver_default(bw_solver_defaults *defaults, const char *key, const char *value,
                           const char *why);

/* A domain and an element that a case could have, with any degree from 1 to the highest. That is 0
 * if there is no degree to choose. */
typedef struct {
    bw_solver_defaults defaults;
    int usual_degree, highest_degree;
} bw_method_family;

/* In order of preference. */
typedef struct {
    int count;
    bw_method_family families[2];
} bw_open_methods;

#endif
