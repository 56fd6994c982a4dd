#include "base/memory.h"

#include "base/system.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HEADER = 64, LARGE = 4 << 20 };

typedef struct bw_block {
    struct bw_block *older, *newer;
    uint64_t serial;
    size_t bytes;
} block;

static block *header_of(void *memory) {
    return (block *)((char *)memory - HEADER);
}

/* Large blocks are mapped, so that they go back to the system when freed and can use huge pages.
 * Linux would promise more than it has and kill the process later; hence the look at what is
 * available, and the touch that makes the next look true. */
static block *obtain(size_t bytes) {
    void *memory = NULL;
    if (bytes < LARGE) {
        if (posix_memalign(&memory, HEADER, HEADER + bytes))
            return NULL;
    } else {
        if ((double)bytes > bw_available_memory())
            return NULL;
        memory =
            mmap(NULL, HEADER + bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (memory == MAP_FAILED)
            return NULL;
#ifdef MADV_HUGEPAGE
        madvise(memory, HEADER + bytes, MADV_HUGEPAGE);
#endif
    }
    return memset(memory, 0, HEADER + bytes);
}

void *bw_allocate(bw_context *context, size_t count, size_t size) {
    const double wanted = (double)count * (double)size;
    block *fresh = wanted < (double)(SIZE_MAX / 2) ? obtain(count * size) : NULL;
    if (!fresh) {
        bw_record_failure(context, BW_NO_RESOURCE,
                          "out of memory: this rank holds %.3g GB and needs %.3g GB more; use "
                          "more nodes, fewer cells or fewer snapshots",
                          1e-9 * (double)bw_memory_held(context), 1e-9 * wanted);
        return NULL;
    }
    *fresh = (block){context->newest, NULL, context->allocations++, count * size};
    if (context->newest)
        context->newest->newer = fresh;
    context->newest = fresh;
    return (char *)fresh + HEADER;
}

static void unlink_block(bw_context *context, const block *gone) {
    if (gone->older)
        gone->older->newer = gone->newer;
    if (gone->newer)
        gone->newer->older = gone->older;
    if (context->newest == gone)
        context->newest = gone->older;
}

void bw_free(bw_context *context, void *memory) {
    if (!memory)
        return;
    block *gone = header_of(memory);
    unlink_block(context, gone);
    if (gone->bytes < LARGE)
        free(gone);
    else
        munmap(gone, HEADER + gone->bytes);
}

void *bw_grow(bw_context *context, void *memory, size_t count, size_t size) {
    const size_t held = memory ? header_of(memory)->bytes : 0;
    if (memory && (count + 1) * size <= held)
        return memory;
    void *larger = bw_allocate(context, count + count / 2 + 4, size);
    if (larger && memory) {
        memcpy(larger, memory, held);
        bw_free(context, memory);
    }
    return larger;
}

char *bw_copy_text(bw_context *context, const char *text) {
    const size_t size = strlen(text) + 1;
    char *copy = bw_allocate(context, size, 1);
    return copy ? memcpy(copy, text, size) : NULL;
}

uint64_t bw_memory_mark(const bw_context *context) {
    return context->allocations;
}

void bw_release_since(bw_context *context, uint64_t mark) {
    while (context->newest && context->newest->serial >= mark)
        bw_free(context, (char *)context->newest + HEADER);
}

void bw_release_between(bw_context *context, uint64_t mark, uint64_t later_mark) {
    for (block *b = context->newest, *older; b && b->serial >= mark; b = older) {
        older = b->older;
        if (b->serial < later_mark)
            bw_free(context, (char *)b + HEADER);
    }
}

void bw_keep_before(bw_context *context, uint64_t mark, void *memory) {
    if (!memory || header_of(memory)->serial < mark)
        return;
    block *kept = header_of(memory), *first = kept;
    while (first->older && first->older->serial >= mark)
        first = first->older;
    kept->serial = mark - 1;
    if (first == kept)
        return;
    unlink_block(context, kept);
    kept->older = first->older;
    kept->newer = first;
    if (first->older)
        first->older->newer = kept;
    first->older = kept;
}

size_t bw_memory_held(const bw_context *context) {
    size_t bytes = 0;
    for (const block *held = context->newest; held; held = held->older)
        bytes += held->bytes;
    return bytes;
}
