/* A number with a unit, read as each of several kinds. */
#include "fuzz.h"

#include "base/units.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const kinds[] = {"1", "m", "Hz", "Pa", "kg/m3", "Pa s", "m2", "deg", "B"};
    const char *text = text_of(data, size);
    double plain, value, again;
    const bool is_plain = bw_parse_number(text, &plain);
    bw_phrase fault;
    int readings = 0;
    for (int k = 0; k < BW_COUNT(kinds); k++) {
        fault = bw_parse_quantity(text, kinds[k], &value);
        if (*fault.text)
            continue;
        readings++;
        REQUIRE(isfinite(value) && (!is_plain || value == plain));
        REQUIRE(bw_parse_number(bw_phrase_number(value).text, &again) && again == value);
    }
    REQUIRE(readings == BW_COUNT(kinds) || (!is_plain && readings <= 1));
    return finish(readings ? BW_OK : BW_FAIL(team.context, BW_BAD_INPUT, "%s", fault.text));
}
