/* GiD's meshes, and their import; and files of no known format. */
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return size && *data == '$' ? 0 : finish(read_mesh(data, size));
}
