/* Raw grids. The first bytes stand for the case's keys: the dimension, the type, the byte order,
 * the slowest axis, and three lengths. The rest is the file. */
#include "fuzz.h"

enum { KEYS = 7 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < KEYS)
        return 0;
    bw_grid_file file = {.path = put_file("grid", data + KEYS, size - KEYS),
                         .format = BW_RAW_GRID,
                         .dimension = 1 + data[0] % 3,
                         .number_size = 4 << data[1] % 2,
                         .big_endian = data[2] % 2};
    for (int i = 0; i < file.dimension; i++) {
        file.order[i] = (data[3] + i) % file.dimension;
        file.shape[i] = data[4 + i] == 0xff ? 1000000000 : 1 + data[4 + i] % 16;
    }
    return finish(read_grid(&file));
}
