#include "base/catalogue.h"

#include "base/memory.h"

#include <string.h>

uint64_t bw_hash(const void *bytes, size_t size) {
    const char *key = bytes;
    uint64_t sum = size;
    for (size_t at = 0; at < size; at += sizeof sum) {
        uint64_t word = 0;
        if (size - at >= sizeof word)
            memcpy(&word, key + at, sizeof word);
        else
            memcpy(&word, key + at, size - at);
        sum = bw_mix(sum ^ word);
    }
    return sum;
}

const void *bw_catalogue_key(const bw_catalogue *catalogue, bw_index number) {
    return catalogue->keys + (size_t)number * catalogue->key_size;
}

static bw_index *slot_for(const bw_catalogue *catalogue, const void *key) {
    for (uint64_t at = bw_hash(key, catalogue->key_size);; at++) {
        bw_index *slot = &catalogue->slots[at & (catalogue->slot_count - 1)];
        if (!*slot || !memcmp(bw_catalogue_key(catalogue, *slot - 1), key, catalogue->key_size))
            return slot;
    }
}

bw_index bw_catalogue_find(const bw_catalogue *catalogue, const void *key) {
    return catalogue->count ? *slot_for(catalogue, key) - 1 : -1;
}

bw_status bw_catalogue_add(bw_context *context, bw_catalogue *catalogue, const void *key,
                           bw_index *number) {
    if (2 * (size_t)catalogue->count >= catalogue->slot_count) {
        bw_free(context, catalogue->slots);
        catalogue->slot_count = catalogue->slot_count ? 2 * catalogue->slot_count : 64;
        BW_NEW(context, catalogue->slots, catalogue->slot_count);
        for (bw_index k = 0; k < catalogue->count; k++)
            *slot_for(catalogue, bw_catalogue_key(catalogue, k)) = k + 1;
    }
    bw_index *slot = slot_for(catalogue, key);
    if (!*slot) {
        const size_t count = (size_t)catalogue->count, size = catalogue->key_size;
        catalogue->keys = bw_grow(context, catalogue->keys, count, size);
        if (!catalogue->keys)
            return BW_NO_RESOURCE;
        memcpy(catalogue->keys + count * size, key, size);
        *slot = ++catalogue->count;
    }
    *number = *slot - 1;
    return BW_OK;
}

bw_status bw_catalogue_close(bw_context *context, bw_catalogue *catalogue) {
    const size_t bytes = (size_t)catalogue->count * catalogue->key_size;
    char *keys;
    BW_NEW(context, keys, bytes);
    if (bytes)
        memcpy(keys, catalogue->keys, bytes);
    bw_free(context, catalogue->keys);
    bw_free(context, catalogue->slots);
    *catalogue = (bw_catalogue){catalogue->key_size, catalogue->count, keys, NULL, 0};
    return BW_OK;
}

void bw_catalogue_free(bw_context *context, bw_catalogue *catalogue) {
    bw_free(context, catalogue->keys);
    bw_free(context, catalogue->slots);
    *catalogue = (bw_catalogue){.key_size = catalogue->key_size};
}
