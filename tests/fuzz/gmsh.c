/* Gmsh's meshes, and their import. */
#include "fuzz.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return memchr(data, '$', size) ? finish(read_mesh(data, size)) : 0;
}
