/* What every layer is handed: a place for the first error, the log, and the memory in use. */
#ifndef BW_BASE_CONTEXT_H
#define BW_BASE_CONTEXT_H

#include <biotwave/status.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef int32_t bw_index;  /* counts what one rank holds */
typedef int64_t bw_global; /* counts across all ranks */

enum { BW_MESSAGE_SIZE = 2048 };

/* What this rank has taken part in, and sent to its neighbours. */
typedef struct {
    double reductions, messages, halo_bytes;
} bw_traffic;

typedef struct {
    bw_status status;
    bool shared; /* every rank holds this same failure */
    bool lonely; /* the other ranks are known not to hold it, and may be waiting */
    char message[BW_MESSAGE_SIZE];
    FILE *log;               /* notes and progress; NULL on a silent rank */
    struct bw_block *newest; /* see memory.h */
    uint64_t allocations;
    bw_traffic traffic;
} bw_context;

#define BW_PRINTF(format_at) __attribute__((format(printf, (format_at), (format_at) + 1)))
#define BW_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

#define BW_TRY(call)                                                                               \
    do {                                                                                           \
        const bw_status status_ = (call);                                                          \
        if (status_ != BW_OK)                                                                      \
            return status_;                                                                        \
    } while (0)

/* Records a failure and yields its status. The first failure's message is the one kept. */
#define BW_FAIL(context, status, ...) (bw_record_failure(context, status, __VA_ARGS__), (status))
void bw_record_failure(bw_context *context, bw_status status, const char *format, ...) BW_PRINTF(3);

void bw_forget_failure(bw_context *context);

/* One line to the log, and one to standard error. Both do nothing on a silent rank. */
void bw_say(const bw_context *context, const char *format, ...) BW_PRINTF(2);
void bw_warn(const bw_context *context, const char *format, ...) BW_PRINTF(2);

#endif
