/* A reference element's matrices, in the form and precision that a kernel takes. */
#ifndef BW_TIME_OPERATORS_H
#define BW_TIME_OPERATORS_H

#include "time/kernel.h"

/* A derivative's direction is a reference axis. The others' is a face of a simplex, or an axis of a
 * tensor shape with both its faces; the signed ones then turn round the lower face, so that one
 * normal serves both. */
typedef enum {
    BW_DERIVATIVE,
    BW_TRACE,
    BW_SIGNED_TRACE,
    BW_LIFT,
    BW_SIGNED_LIFT,
    BW_OPERATOR_KINDS
} bw_operator_kind;

typedef struct {
    bw_reference reference;
    int face_directions;
    bw_operator operators[BW_OPERATOR_KINDS][BW_MAX_FACES];
} bw_operators;

bw_status bw_operators_create(bw_context *context, const bw_time_kernel *kernel, bool plain,
                              bw_shape shape, int degree, bw_operators *operators);

/* Multiply-adds in one application, without those by zero. */
double bw_operator_work(const bw_time_kernel *kernel, const bw_operator *op);

#endif
