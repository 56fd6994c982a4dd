/* The YAML tree. */
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    bw_node *tree;
    const bw_status status = parse_tree(text_of(data, size), &tree);
    if (status == BW_OK)
        require_round_trip(tree);
    return finish(status);
}
