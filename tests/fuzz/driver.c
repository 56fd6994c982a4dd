/* Stands in for libFuzzer in the tests: `damage-NAME COUNT SEED...` gives the target each seed,
 * which it must accept, and then COUNT damaged copies, the same on every run. The input in hand is
 * kept in the file `input`, so that a crash leaves it there. */
#include "fuzz.h"

#include "base/catalogue.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { ROOM = 1 << 14, PATIENCE = 20 };

typedef struct {
    size_t size;
    uint8_t bytes[ROOM];
} sample;

static size_t below(size_t bound) {
    static uint64_t state;
    return bound ? bw_mix(++state) % bound : 0;
}

static void insert(sample *s, size_t at, const void *bytes, size_t size) {
    if (s->size + size > ROOM)
        return;
    memmove(s->bytes + at + size, s->bytes + at, s->size - at);
    memcpy(s->bytes + at, bytes, size);
    s->size += size;
}

static void damage(sample *s, const sample *other) {
    static const char *const words[] = {
        "-", "0",  "-1", "1e308", "1e-320", "nan", "2147483648", "99999999999999999999",
        " ", "\n", "\r", "\t",    ",",      ";",   "\"",         "\xef\xbb\xbf",
        "#", "[",  "{",  "*a",    "&a ",    "<<",  "null",       "\xff\xff\xff\x7f"};
    const char *word = words[below(BW_COUNT(words))];
    const size_t at = below(s->size), from = below(other->size);
    const size_t lost = below(s->size - at < 12 ? s->size - at + 1 : 12);
    switch (below(8)) {
    case 0:
        s->bytes[at] = (uint8_t)below(256);
        break;
    case 1:
        s->bytes[at] ^= 1 << below(8);
        break;
    case 2:
        s->bytes[at] = (uint8_t)('0' + below(10));
        break;
    case 3:
        s->size = at;
        break;
    case 4:
        memmove(s->bytes + at, s->bytes + at + lost, s->size - at - lost);
        s->size -= lost;
        break;
    case 5:
        insert(s, at, other->bytes + from, below(other->size - from) % 80);
        break;
    default:
        insert(s, at, word, strlen(word));
    }
}

/* The copy has no spare room, so that a sanitizer sees any read beyond it. */
static void offer(const sample *s, int kept) {
    uint8_t *copy = malloc(s->size + !s->size);
    REQUIRE(copy && pwrite(kept, s->bytes, s->size, 0) == (ssize_t)s->size);
    REQUIRE(!ftruncate(kept, (off_t)s->size));
    alarm(PATIENCE);
    LLVMFuzzerTestOneInput(memcpy(copy, s->bytes, s->size), s->size);
    free(copy);
}

int main(int argc, char **argv) {
    REQUIRE(argc > 2);
    const long count = strtol(argv[1], NULL, 10), seed_count = argc - 2;
    const int kept = open("input", O_WRONLY | O_CREAT, 0644);
    sample *seeds = calloc((size_t)seed_count, sizeof *seeds);
    must_accept = true;
    for (int k = 0; k < seed_count; k++) {
        FILE *stream = fopen(argv[k + 2], "rb");
        REQUIRE(seeds && stream);
        seeds[k].size = fread(seeds[k].bytes, 1, ROOM, stream);
        REQUIRE(feof(stream) && !fclose(stream));
        offer(&seeds[k], kept);
    }
    REQUIRE(accepted == seed_count);
    must_accept = false;
    for (long k = 0; k < count; k++) {
        sample damaged = seeds[below((size_t)seed_count)];
        for (size_t left = 1 + below(3); left > 0; left--)
            damage(&damaged, &seeds[below((size_t)seed_count)]);
        offer(&damaged, kept);
    }
    printf("%ld accepted\n", accepted - seed_count);
    free(seeds);
    return 0;
}
