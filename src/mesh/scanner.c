#include "mesh/scanner.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void bw_scan_fail(bw_scanner *scanner, const char *format, ...) {
    if (!bw_scanning(scanner))
        return;
    char problem[BW_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    size_t line = 1;
    const char *bytes = scanner->file.bytes;
    for (size_t at = 0; at < scanner->token; at++)
        line += bytes[at] == '\n' || (bytes[at] == '\r' && bytes[at + 1] != '\n');
    if (memchr(bytes, 0, scanner->token))
        bw_record_failure(scanner->context, BW_BAD_INPUT, "%s: at byte %zu: %s", scanner->path,
                          scanner->token, problem);
    else
        bw_record_failure(scanner->context, BW_BAD_INPUT, "%s:%zu: %s", scanner->path, line,
                          problem);
}

static bool is_space(char c) {
    return isspace((unsigned char)c);
}

static void skip_space(bw_scanner *scanner) {
    while (is_space(scanner->file.bytes[scanner->at]))
        scanner->at++;
}

static bool have(bw_scanner *scanner, size_t bytes) {
    scanner->token = scanner->at;
    if (scanner->file.size - scanner->at < bytes)
        bw_scan_fail(scanner, "the file ends too early; copy or export it again");
    return bw_scanning(scanner);
}

static void take_binary(bw_scanner *scanner, void *value, size_t bytes) {
    if (!have(scanner, bytes))
        return;
    const char *from = scanner->file.bytes + scanner->at;
    for (size_t k = 0; k < bytes; k++)
        ((char *)value)[k] = from[scanner->swapped ? bytes - 1 - k : k];
    scanner->at += bytes;
}

/* Steps over a number that strtod or strtoll has read up to `end`, if that is the whole word. */
static bool finish_word(bw_scanner *scanner, const char *end, const char *expected) {
    const char *start = scanner->file.bytes + scanner->at;
    if (end == start || (*end && !is_space(*end))) {
        bw_phrase word = {""};
        for (int k = 0; k < 24 && isgraph((unsigned char)start[k]); k++)
            word.text[k] = start[k];
        bw_scan_fail(scanner, "expected %s but found '%s'; mend the line or export the mesh again",
                     expected, word.text);
        return false;
    }
    scanner->at += (size_t)(end - start);
    return true;
}

int64_t bw_scan_integer(bw_scanner *scanner, int bytes) {
    if (scanner->binary) {
        int32_t narrow = 0;
        int64_t wide = 0;
        if (bytes == 4)
            take_binary(scanner, &narrow, sizeof narrow);
        else
            take_binary(scanner, &wide, sizeof wide);
        return bytes == 4 ? narrow : wide;
    }
    skip_space(scanner);
    if (!have(scanner, 1))
        return 0;
    char *end;
    const int64_t value = strtoll(scanner->file.bytes + scanner->at, &end, 10);
    return finish_word(scanner, end, "a whole number") ? value : 0;
}

int bw_scan_int(bw_scanner *scanner) {
    const int64_t value = bw_scan_integer(scanner, 4);
    if (value < -INT32_MAX || value > INT32_MAX)
        bw_scan_fail(scanner, "%" PRId64 " is too large for a tag; renumber the mesh", value);
    return bw_scanning(scanner) ? (int)value : 0;
}

double bw_scan_real(bw_scanner *scanner) {
    double value = 0;
    if (scanner->binary) {
        take_binary(scanner, &value, sizeof value);
        return value;
    }
    skip_space(scanner);
    if (!have(scanner, 1))
        return 0;
    char *end;
    const char *start = scanner->file.bytes + scanner->at;
    value = strtod(start, &end);
    if (*end == 'd' || *end == 'D') {
        bw_phrase fortran = {""};
        bw_append(&fortran, "%.*s", (int)strspn(start, "0123456789+-.dD"), start);
        if (bw_parse_number(fortran.text, &value))
            end += strlen(fortran.text) - (size_t)(end - start);
    }
    return finish_word(scanner, end, "a number") ? value : 0;
}

bw_index bw_scan_count(bw_scanner *scanner, int bytes) {
    const int64_t count = bw_scan_integer(scanner, bytes);
    if (count < 0 || count > INT32_MAX || (size_t)count > scanner->file.size - scanner->at)
        bw_scan_fail(scanner,
                     "a count of %" PRId64 " is more than the rest of the file can hold; copy or "
                     "export it again",
                     count);
    return bw_scanning(scanner) ? (bw_index)count : 0;
}

bw_phrase bw_scan_line(bw_scanner *scanner, bool skip_blank) {
    bw_phrase line = {""};
    const char *bytes = scanner->file.bytes;
    if (skip_blank)
        skip_space(scanner);
    scanner->at += strspn(bytes + scanner->at, " \t");
    scanner->token = scanner->at;
    size_t length = strcspn(bytes + scanner->at, "\r\n");
    scanner->at += length;
    scanner->at += bytes[scanner->at] == '\r';
    scanner->at += bytes[scanner->at] == '\n';
    while (length && is_space(bytes[scanner->token + length - 1]))
        length--;
    memcpy(line.text, bytes + scanner->token, length < sizeof line ? length : sizeof line - 1);
    return line;
}
