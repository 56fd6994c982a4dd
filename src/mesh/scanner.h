/* Reads the numbers and lines of a mesh file, as text or as binary. After the first failure every
 * call returns zero, so loops need only test bw_scanning. */
#ifndef BW_MESH_SCANNER_H
#define BW_MESH_SCANNER_H

#include "base/file.h"
#include "base/words.h"

typedef struct {
    bw_context *context;
    const char *path;
    bw_file file;
    size_t at, token; /* offsets of the next byte, and of what was read last */
    bool binary;      /* numbers are binary at present */
    bool swapped;     /* and of the other byte order */
} bw_scanner;

static inline bool bw_scanning(const bw_scanner *scanner) {
    return scanner->context->status == BW_OK;
}

/* Records bad input at the line, or in a binary file the byte, of what was read last. */
void bw_scan_fail(bw_scanner *scanner, const char *format, ...) BW_PRINTF(2);

/* `bytes` is the size in a binary file, 4 or 8. */
int64_t bw_scan_integer(bw_scanner *scanner, int bytes);
int bw_scan_int(bw_scanner *scanner);
double bw_scan_real(bw_scanner *scanner);

/* A count of things that take at least a byte each, and so cannot exceed the rest of the file. */
bw_index bw_scan_count(bw_scanner *scanner, int bytes);

/* The rest of the line, trimmed; or with `skip_blank`, of the next line that has any text. */
bw_phrase bw_scan_line(bw_scanner *scanner, bool skip_blank);

#endif
