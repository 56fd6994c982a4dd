/* ADER's prediction of a step within a cell, by DG in time: in the Legendre polynomials of the
 * step, to degree + 1. It advances the state by the cell's own terms, and sends the traces of the
 * step's mean. */
#ifndef BW_TIME_PREDICTOR_H
#define BW_TIME_PREDICTOR_H

#include "time/builder.h"

/* y' = f - rate y on the unit step: y = start y_0 + forcing f, in Legendre coefficients. */
typedef struct {
    double start[BW_MAX_TIME_TERMS], forcing[BW_MAX_TIME_TERMS][BW_MAX_TIME_TERMS];
} bw_integrator;

bw_integrator bw_integrator_for(int terms, double rate);

/* Without loss both are the same scheme. The first is for a lean family only, and much faster. */
void bw_predict_leanly(bw_builder *builder, double step, int degree);
void bw_predict_in_general(bw_builder *builder, double step, int degree);

#endif
