/* The context owns every block, so a function that fails just returns: whoever holds an earlier
 * mark releases what was left. Large temporaries are freed early with bw_free. */
#ifndef BW_BASE_MEMORY_H
#define BW_BASE_MEMORY_H

#include "base/context.h"

/* Zeroed and aligned for any vector type. NULL, with the failure recorded, when memory is short. */
void *bw_allocate(bw_context *context, size_t count, size_t size);
void bw_free(bw_context *context, void *memory);

/* Returns an array, moved if need be, with room for element `count`; NULL when memory is short. */
void *bw_grow(bw_context *context, void *memory, size_t count, size_t size);

char *bw_copy_text(bw_context *context, const char *text);

uint64_t bw_memory_mark(const bw_context *context);
void bw_release_since(bw_context *context, uint64_t mark);
void bw_release_between(bw_context *context, uint64_t mark, uint64_t later_mark);
/* Makes a block, which may be NULL, as old as those before the mark, and so spares it a release. */
void bw_keep_before(bw_context *context, uint64_t mark, void *memory);

size_t bw_memory_held(const bw_context *context);

#define BW_NEW(context, pointer, count)                                                            \
    do {                                                                                           \
        (pointer) = bw_allocate(context, (size_t)(count), sizeof(__typeof__(*(pointer))));         \
        if (!(pointer))                                                                            \
            return BW_NO_RESOURCE;                                                                 \
    } while (0)

#define BW_GROW(context, pointer, index)                                                           \
    do {                                                                                           \
        (pointer) = bw_grow(context, pointer, (size_t)(index), sizeof(__typeof__(*(pointer))));    \
        if (!(pointer))                                                                            \
            return BW_NO_RESOURCE;                                                                 \
    } while (0)

#endif
