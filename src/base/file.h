/* Reading the files that users supply, and putting our own in place. */
#ifndef BW_BASE_FILE_H
#define BW_BASE_FILE_H

#include "base/context.h"

#include <limits.h>

typedef struct {
    char *bytes; /* followed by a zero byte */
    size_t size;
} bw_file;

/* Reads a whole file of at most `limit` bytes. Text with a byte-order mark, or in UTF-16, comes
 * back as plain UTF-8; anything else is left as it is. */
bw_status bw_read_file(bw_context *context, const char *path, size_t limit, bw_file *file);

/* The same for a file that must be text: it is valid UTF-8, and its lines end in '\n'. */
bw_status bw_read_text(bw_context *context, const char *path, size_t limit, bw_file *file);

bool bw_is_utf8(const char *text);

typedef struct {
    char text[PATH_MAX + 64];
} bw_path;

bw_path bw_path_of(const char *format, ...) BW_PRINTF(1);

/* Records that the file could not be written, and yields BW_NO_RESOURCE. `error` is an errno. */
bw_status bw_write_failure(bw_context *context, const char *path, int error);

/* Renames a file once all of it is on the disk, so that `to` is whole at every moment. */
bw_status bw_replace_file(bw_context *context, const char *from, const char *to);

#endif
