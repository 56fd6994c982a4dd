/* Numbers the distinct keys it is shown 0, 1, 2, ... in order of first appearance. */
#ifndef BW_BASE_CATALOGUE_H
#define BW_BASE_CATALOGUE_H

#include "base/context.h"

/* Start from {.key_size = ...}. Keys are compared as bytes, so they must have no padding. */
typedef struct {
    size_t key_size;
    bw_index count;
    char *keys;
    bw_index *slots; /* a key's number plus one; 0 is empty */
    size_t slot_count;
} bw_catalogue;

bw_status bw_catalogue_add(bw_context *context, bw_catalogue *catalogue, const void *key,
                           bw_index *number);
bw_index bw_catalogue_find(const bw_catalogue *catalogue, const void *key); /* -1 if absent */
const void *bw_catalogue_key(const bw_catalogue *catalogue, bw_index number);

/* Gives back all memory but that of the keys. After it only bw_catalogue_key may be called. */
bw_status bw_catalogue_close(bw_context *context, bw_catalogue *catalogue);
void bw_catalogue_free(bw_context *context, bw_catalogue *catalogue);

uint64_t bw_hash(const void *bytes, size_t size);

/* Scrambles the bits of a number (the finaliser of SplitMix64). */
static inline uint64_t bw_mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

#endif
