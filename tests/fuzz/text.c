/* Text files in any encoding. */
#include "fuzz.h"

#include <string.h>

static bw_status decode(const void *data, size_t size, bw_file *file) {
    return bw_read_text(team.context, put_file("text", data, size), 1 << 20, file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    bw_file file, again;
    const bw_status status = decode(data, size, &file);
    if (status == BW_OK) {
        REQUIRE(strlen(file.bytes) == file.size && !strchr(file.bytes, '\r'));
        REQUIRE(bw_is_utf8(file.bytes) && !strpbrk(file.bytes, "\xc0\xc1\xf5\xf8\xfc\xff"));
        REQUIRE(decode(file.bytes, file.size, &again) == BW_OK && !strcmp(file.bytes, again.bytes));
    }
    return finish(status);
}
