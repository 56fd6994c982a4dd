#include "base/file.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <libgen.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Converts to UTF-8. False if the input is broken. */
static bool convert(const char *encoding, bw_file input, bw_file *output) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *to = output->bytes;
    size_t room = output->size;
    iconv(converter, &input.bytes, &input.size, &to, &room);
    iconv_close(converter);
    output->size -= room;
    return !input.size;
}

/* The bytes before the first that is zero, or is not UTF-8. */
static size_t valid_length(const char *text) {
    static const uint32_t least[] = {1, 0x80, 0x800, 0x10000};
    const unsigned char *byte = (const unsigned char *)text;
    for (size_t at = 0;; at++) {
        if (byte[at] && byte[at] < 0x80)
            continue;
        if (byte[at] < 0xc0 || byte[at] >= 0xf8)
            return at;
        const size_t more = 1 + (byte[at] >= 0xe0) + (byte[at] >= 0xf0);
        uint32_t code = byte[at] & 0x3f >> more;
        for (size_t k = 1; k <= more; k++) {
            if (byte[at + k] >> 6 != 2)
                return at;
            code = code << 6 | (byte[at + k] & 0x3f);
        }
        if (code < least[more] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
            return at;
        at += more;
    }
}

bool bw_is_utf8(const char *text) {
    return !text[valid_length(text)];
}

static const char *wide_encoding(const bw_file *file) {
    const unsigned char *head = (const unsigned char *)file->bytes;
    if (file->size < 4)
        return NULL;
    if ((head[0] == 0xff && head[1] == 0xfe) || (head[0] && !head[1] && head[2] && !head[3]))
        return "UTF-16LE";
    if ((head[0] == 0xfe && head[1] == 0xff) || (!head[0] && head[1] && !head[2] && head[3]))
        return "UTF-16BE";
    return NULL;
}

static bw_status decode(bw_context *context, const char *path, bw_file *file) {
    const char *encoding = wide_encoding(file);
    if (encoding) {
        bw_file narrow = {.size = 2 * file->size};
        BW_NEW(context, narrow.bytes, narrow.size + 1);
        if (!convert(encoding, *file, &narrow))
            return BW_FAIL(context, BW_BAD_INPUT, "%s: broken UTF-16 text; save it as UTF-8", path);
        bw_free(context, file->bytes);
        *file = narrow;
    }
    size_t marks = 0;
    while (!strncmp(file->bytes + marks, "\xef\xbb\xbf", 3))
        marks += 3;
    file->size -= marks;
    if (marks)
        memmove(file->bytes, file->bytes + marks, file->size + 1);
    return BW_OK;
}

/* Reads to the end without trusting the reported size, which a pipe does not have. */
static bw_status slurp(bw_context *context, const char *path, FILE *stream, size_t limit,
                       bw_file *file) {
    struct stat facts;
    size_t room = fstat(fileno(stream), &facts) ? 1 : (size_t)facts.st_size + 1;
    for (*file = (bw_file){0}; room - 1 <= limit && file->size <= limit; room = 1 << 16) {
        if (file->bytes)
            BW_GROW(context, file->bytes, file->size + room);
        else
            BW_NEW(context, file->bytes, room + 1);
        file->size += fread(file->bytes + file->size, 1, room, stream);
        if (ferror(stream))
            return BW_FAIL(context, BW_BAD_INPUT, "%s: cannot be read: %s", path, strerror(errno));
        if (feof(stream) && file->size <= limit)
            return BW_OK;
    }
    return BW_FAIL(
        context, BW_BAD_INPUT,
        "%s: larger than the %zu MiB allowed for this kind of file; is it the right one?", path,
        limit >> 20);
}

bw_status bw_read_file(bw_context *context, const char *path, size_t limit, bw_file *file) {
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return BW_FAIL(context, BW_BAD_INPUT, "%s: cannot be opened: %s; check the path", path,
                       strerror(errno));
    const bw_status status = slurp(context, path, stream, limit, file);
    fclose(stream);
    BW_TRY(status);
    return decode(context, path, file);
}

bw_status bw_read_text(bw_context *context, const char *path, size_t limit, bw_file *file) {
    BW_TRY(bw_read_file(context, path, limit, file));
    const size_t valid = valid_length(file->bytes);
    size_t kept = 0;
    int line = 1;
    for (size_t at = 0; at < valid; at++) {
        if (file->bytes[at] == '\r' && file->bytes[at + 1] == '\n')
            continue;
        file->bytes[kept] = (char)(file->bytes[at] == '\r' ? '\n' : file->bytes[at]);
        line += file->bytes[kept++] == '\n';
    }
    if (valid < file->size)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s:%d: byte 0x%02x is not UTF-8 text; save the file as text in UTF-8", path,
                       line, (unsigned char)file->bytes[valid]);
    file->bytes[kept] = 0;
    file->size = kept;
    return BW_OK;
}

bw_path bw_path_of(const char *format, ...) {
    bw_path path;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path.text, sizeof path.text, format, arguments);
    va_end(arguments);
    return path;
}

bw_status bw_write_failure(bw_context *context, const char *path, int error) {
    return BW_FAIL(context, BW_NO_RESOURCE,
                   "cannot write %s%s%s; check the free space and quota there, or choose another "
                   "folder with -o",
                   path, error ? ": " : "", error ? strerror(error) : "");
}

/* Returns an errno. Some file systems have no such call. */
static int sync_path(const char *path) {
    const int file = open(path, O_RDONLY);
    const int error = file < 0 || (fsync(file) && errno != EINVAL) ? errno : 0;
    if (file >= 0)
        close(file);
    return error;
}

bw_status bw_replace_file(bw_context *context, const char *from, const char *to) {
    const int error = sync_path(from);
    if (error || rename(from, to))
        return bw_write_failure(context, to, error ? error : errno);
    bw_path folder = bw_path_of("%s", to);
    sync_path(dirname(folder.text));
    return BW_OK;
}
