/* A --set on each line, applied to one tree. A line that starts with a dash is a word for PETSc. */
#include "fuzz.h"

#include "case/syntax.h"

#include <string.h>

static bw_status apply(char *lines) {
    bw_node *tree;
    REQUIRE(parse_tree("{a: {b: 1, c: [1, 2]}, list: [{x: 1}, {x: 2}], none: }", &tree) == BW_OK);
    while (lines && *lines) {
        const char *line = strsep(&lines, "\n");
        BW_TRY((*line == '-' ? bw_add_petsc_option : bw_apply_setting)(team.context, tree, line));
    }
    require_round_trip(tree);
    return BW_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return finish(apply(text_of(data, size)));
}
