/* The slow growth of ADER from degree 4, and of Heun's scheme from degree 2.
 *
 * ADER's prediction ignores the jumps on the faces. That changes a wave's amplitude in each step by
 * the square of the step times (k h)^(degree + 2), which outweighs the upwind flux's damping of
 * (k h)^(2 degree + 2) at 5 to 15 points per wavelength. A prediction that holds the fluxes of the
 * step's start, as ader.c has it near a source, lacks that term. It costs a second exchange, so
 * only the cells in which the growth would matter over the record take it. */
#ifndef BW_TIME_GROWTH_H
#define BW_TIME_GROWTH_H

#include "time/limit.h"

/* The logarithm of the greatest factor on a wave's amplitude, over the record, that is let be. */
#define BW_HARMLESS_GAIN 0.1

/* Collective. Sets the limit's `gain` and `holds_fluxes`, and shortens its steps for those cells.
 * Each owned cell has the step that its waves allow, and the share of that step's Courant number
 * which lies along one direction. */
bw_status bw_curb_growth(const bw_media *media, const double *for_waves, const double *along_one,
                         bw_step_limit *limit);

/* Collective. A level has the state of the one above to second order only, so a flux held between
 * them would cost the scheme its order. The cells there hold none. Waves pass through cured and
 * uncured cells alike, so what those gain is spread over all of them. */
void bw_release_between_levels(const bw_model *model, const uint8_t *level, bw_step_limit *limit);

/* What a case whose gain is not harmless should do. */
const char *bw_cure_for_growth(const bw_solver_choice *choice);

#endif
