/* The spectra at a stand-in's receivers, by a sum over wavenumbers, with one flaw put in. */
#ifndef BW_BUDGET_RESPONSE_H
#define BW_BUDGET_RESPONSE_H

#include "budget/standin.h"

typedef enum {
    BW_NO_FLAW,
    BW_DISCRETE_WAVES, /* they travel, leave the source and are read as the method has it */
    BW_ECHOES,         /* the boundaries that should let them out return a part */
    BW_WRONG_LOSS,     /* the moduli are off by the method's `loss_error` */
    BW_WHOLE_PERIODS,  /* the frequencies lie half a step lower, so wrapped waves change sign */
    BW_UNHINDERED      /* all strata are the source's without its loss, and the ends are open */
} bw_flaw_kind;

typedef struct {
    bw_flaw_kind kind;
    const bw_method_errors *method;
    double cell_scale; /* multiplies the cells' lengths */
} bw_flaw;

/* The whole response, and what is added to it by the errors of the source and of the receiver. */
enum { BW_WHOLE, BW_FROM_SOURCE, BW_FROM_RECEIVER, BW_CHANNELS };

/* The displacement is radial, vertical and transverse. */
enum { BW_RADIAL, BW_VERTICAL, BW_TRANSVERSE, BW_SCALAR_PRESSURE, BW_RESPONSE_PARTS };

/* At one frequency, to the source's wavelet, with time counted from its start. */
typedef struct {
    double complex of[BW_CHANNELS][BW_STANDIN_RECEIVERS][BW_RESPONSE_PARTS];
} bw_standin_response;

double complex bw_standin_frequency(const bw_sampling *sampling, bw_flaw_kind flaw, int number);

/* Collective; the ranks share out the frequencies. Allocates a response for each of those. */
bw_status bw_respond_with_flaw(const bw_standin *standin, const bw_flaw *flaw,
                               bw_standin_response **responses);

#endif
