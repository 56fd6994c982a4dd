/* Chooses what a case leaves open of its method, and draws up the error budget. */
#ifndef BW_APP_CHOOSE_H
#define BW_APP_CHOOSE_H

#include "output/solver.h"

/* Above this misfit a run is warned of, unless the case gives an accuracy. */
#define BW_MISFIT_TO_WARN_OF 0.03

/* A budget, with what would bring the mesh's parts down to the accuracy. */
typedef struct {
    bw_budget budget;
    double seconds;    /* on one core, roughly */
    double cell_scale; /* 0 if the mesh is not the trouble */
    bw_phrase method;  /* solver keys that would do on these cells; may be empty */
} bw_assessment;

static inline double bw_allowed_misfit(const bw_solver_choice *choice) {
    return choice->accuracy_given ? choice->accuracy : BW_MISFIT_TO_WARN_OF;
}

const bw_solver *bw_solver_for(const bw_solver_choice *choice);

/* Collective. The model is without a solver, and gets the chosen one. A case that cannot run gets
 * the usual method, and no budget. `memory` is in bytes, of all ranks. */
bw_status bw_choose_method(bw_model *model, bw_case *input, double memory,
                           bw_solver_defaults *defaults, bw_assessment *assessment);

#endif
