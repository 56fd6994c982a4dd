/* Receiver tables and SPECFEM's STATIONS. */
#include "fuzz.h"

#include <math.h>

static bw_status read_receivers(void) {
    bw_case input;
    BW_TRY(read_case("{mesh: {file: table}, receivers: {file: table},"
                     " materials: {sea: {type: acoustic, density: 1000, vp: 1500}}}",
                     &input));
    REQUIRE(input.receiver_count > 0);
    for (const bw_site *site = input.receivers; site < input.receivers + input.receiver_count;
         site++) {
        REQUIRE(*site->name && bw_is_utf8(site->name) && site->position.node->line > 0);
        REQUIRE(site->specfem || (site->position.count >= 1 && site->position.count <= 3));
        for (int i = 0; i < 3; i++)
            REQUIRE(isfinite(site->position.x[i]));
    }
    return BW_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    put_file("table", data, size);
    return finish(read_receivers());
}
