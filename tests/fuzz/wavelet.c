/* Tables of a wavelet's samples. */
#include "fuzz.h"

#include "case/sections.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    bw_node *tree;
    bw_wavelet wavelet;
    put_file("table", data, size);
    REQUIRE(parse_tree("file: table", &tree) == BW_OK);
    const bw_status status = bw_read_wavelet(&team, tree, &wavelet);
    if (status == BW_OK) {
        const bw_spline *spline = wavelet.spline;
        REQUIRE(spline->count >= 4 && spline->interval > 0 && spline->peak > 0);
        REQUIRE(isfinite(bw_wavelet_end(&wavelet) - bw_wavelet_start(&wavelet)));
        for (int k = 0; k < spline->count; k++)
            REQUIRE(isfinite(spline->value[k]) && isfinite(spline->slope[k]));
    }
    return finish(status);
}
