/* Floating-point numbers, and nothing else. */
#include "gridded/file.h"

#include <endian.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static bw_status inspect(bw_context *context, bw_grid_file *file) {
    struct stat facts;
    double bytes = file->number_size;
    for (int i = 0; i < file->dimension; i++)
        bytes *= (double)file->shape[i];
    if (stat(file->path, &facts))
        return BW_REFUSE_GRID(context, file, "cannot be read: %s", strerror(errno));
    if (!S_ISREG(facts.st_mode))
        return BW_REFUSE_GRID(context, file, "is not %s", "a file");
    if ((double)facts.st_size != bytes)
        return BW_REFUSE_GRID(context, file,
                              "has %.0f bytes, but this shape of float%d takes %.0f; check 'shape' "
                              "and 'type', and that the file has no header or record marks",
                              (double)facts.st_size, 8 * file->number_size, bytes);
    return BW_OK;
}

static double number_at(const bw_grid_file *file, const char *bytes) {
    union {
        uint32_t short_bits;
        uint64_t long_bits;
        float narrow;
        double wide;
    } number;
    memcpy(&number, bytes, (size_t)file->number_size);
    if (file->number_size == sizeof(float)) {
        number.short_bits =
            file->big_endian ? be32toh(number.short_bits) : le32toh(number.short_bits);
        return number.narrow;
    }
    number.long_bits = file->big_endian ? be64toh(number.long_bits) : le64toh(number.long_bits);
    return number.wide;
}

static bw_status read_rows(bw_context *context, const bw_grid_file *file, const bw_window *window) {
    const bw_global length = window->count[bw_fastest_axis(file)];
    FILE *stream = fopen(file->path, "rb");
    if (!stream)
        return BW_REFUSE_GRID(context, file, "cannot be read: %s", strerror(errno));
    setvbuf(stream, NULL, _IONBF, 0);
    bool whole = true;
    for (bw_global row = 0; row < bw_window_size(window) / length && whole; row++) {
        double *values = window->values + row * length;
        whole = !fseeko(stream, bw_row_start(file, window, row) * file->number_size, SEEK_SET) &&
                fread(values, (size_t)file->number_size, (size_t)length, stream) == (size_t)length;
        for (bw_global k = length; k-- > 0;) /* backwards, since they widen in place */
            values[k] = number_at(file, (const char *)values + k * file->number_size);
    }
    fclose(stream);
    return whole ? BW_OK : BW_REFUSE_GRID(context, file, "cannot be read %s", "to its end");
}

const bw_grid_reader bw_raw_reader = {inspect, read_rows};
