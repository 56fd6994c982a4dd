/* The command line, with a word on each line. Nothing is carried out. */
#include "fuzz.h"

#include "app/arguments.h"
#include "base/memory.h"

#include <string.h>

static bw_status parse(char *lines) {
    bw_arguments found;
    char **words;
    int count = 1;
    BW_NEW(team.context, words, strlen(lines) + 2);
    words[0] = "biotwave";
    while (lines && *lines)
        words[count++] = strsep(&lines, "\n");
    BW_TRY(bw_parse_arguments(team.context, count, words, &found));
    REQUIRE(found.command >= BW_PLOT ||
            (found.case_path && (found.output || found.command == BW_VERIFY)));
    REQUIRE(found.shot >= -1 && found.ranks >= 0);
    REQUIRE(found.setting_count + found.frequency_count < count);
    return BW_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return finish(parse(text_of(data, size)));
}
