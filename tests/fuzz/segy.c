/* SEG-Y grids. The first two bytes stand for the case's keys: the dimension, and the traces in a
 * line or 0. The rest is the file from its count of samples on; nothing before that is used. */
#include "fuzz.h"

#include "base/memory.h"

#include <string.h>

enum { KEYS = 2, UNUSED = 3220 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < KEYS)
        return 0;
    char *bytes = bw_allocate(team.context, UNUSED + size, 1);
    REQUIRE(bytes);
    memcpy(bytes + UNUSED, data + KEYS, size - KEYS);
    bw_grid_file file = {.path = put_file("grid", bytes, UNUSED + size - KEYS),
                         .format = BW_SEGY_GRID,
                         .dimension = 1 + data[0] % 3,
                         .shape = {0, data[1], 0},
                         .order = {0, 1, 2}};
    return finish(read_grid(&file));
}
