/* Predicts a shot's solution from those at the frequencies before, which are evenly spaced.
 *
 * In a small part of the mesh the solution is a few arrivals, each of which turns by its own angle
 * from one frequency to the next. So it follows a short linear recurrence. That is fitted to the
 * latest solution, part by part, and taken one step further. */
#ifndef BW_FREQUENCY_FORECAST_H
#define BW_FREQUENCY_FORECAST_H

#include "frequency/sweep.h"

typedef struct {
    int depth, known;                           /* vectors, and how many hold solutions */
    void *solution[BW_MOST_SOLUTIONS];          /* the latest first */
    double complex strength[BW_MOST_SOLUTIONS]; /* of the source that each is the response to */
} bw_history;

bw_status bw_history_create(const bw_sweeper *sweeper, int depth, bw_history *history);

/* Makes the oldest vector the latest, to be solved in. False if nothing could be predicted in it.
 */
bool bw_forecast(const bw_sweeper *sweeper, bw_history *history, double complex strength);

#endif
