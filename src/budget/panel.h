/* A panel is the stand-ins of one spread, each with its exact seismograms and its say. */
#ifndef BW_BUDGET_PANEL_H
#define BW_BUDGET_PANEL_H

#include "budget/norms.h"

typedef struct {
    bw_standin standin;
    bw_standin_response *exact;
    bw_by_trace norms; /* 0 for a trace that is not recorded, or in which nothing arrives */
    double say[BW_STANDIN_RECEIVERS]; /* its weight in each receiver's squared misfit */
} bw_panel_member;

enum { BW_MOST_PANEL_MEMBERS = 5 };

/* It must stay where it is, since its members point at its spread. */
typedef struct {
    bw_spread spread;
    int count;
    bw_panel_member members[BW_MOST_PANEL_MEMBERS];
} bw_panel;

/* All collective. The spread must be set. Soundings are taken under the source, under two
 * receivers, halfway to the farthest, and through any slow body that those miss. */
bw_status bw_open_panel(const bw_model *model, const bw_model_side *sides, double work,
                        bw_panel *panel);

/* Completes a member whose stand-in is set. */
bw_status bw_solve_member(bw_panel_member *member);

/* Adds the squares of a - b over the exact norms, times each receiver's say and a factor. */
bw_status bw_add_squared_misfits(const bw_panel_member *member, bw_signals a, bw_signals b,
                                 double factor, bw_by_trace *squares);

/* The squared misfits from replacing the grids by their means over cells. */
bw_status bw_squared_lost_variation(const bw_model *model, const bw_model_side *sides, double work,
                                    const bw_spread *spread, bw_by_trace *squares);

#endif
