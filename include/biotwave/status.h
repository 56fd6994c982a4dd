#ifndef BIOTWAVE_STATUS_H
#define BIOTWAVE_STATUS_H

/* The outcome of a call. The values are the command's exit statuses. */
typedef enum {
    BW_OK = 0,
    BW_BAD_INPUT = 2,
    BW_SOLVER_FAILED = 3, /* no convergence, or a value that is not finite */
    BW_NO_RESOURCE = 4,   /* a file could not be written, or memory is short */
    BW_STOPPED = 75       /* on request, with a checkpoint */
} bw_status;

#endif
