/* A trace for each column of the grid, all of one length. Headers give only counts: their
 * coordinates and sample intervals are in no agreed unit for a model in depth. */
#include "gridded/file.h"

#include <errno.h>
#include <segyio/segy.h>
#include <string.h>

typedef struct {
    segy_file *handle;
    int byte_order, format, samples, traces, trace_bytes;
    long first_trace;
} source;

static bool read_header(source *s, int byte_order) {
    char header[SEGY_BINARY_HEADER_SIZE];
    if (segy_set_format(s->handle, byte_order) || segy_binheader(s->handle, header))
        return false;
    s->byte_order = byte_order;
    s->format = segy_format(header);
    s->samples = segy_samples(header) & 0xffff;
    s->first_trace = segy_trace0(header);
    return s->format > 0 && s->format <= 16 && s->samples > 0 && s->first_trace > 0;
}

static bw_status open_source(bw_context *context, const bw_grid_file *file, source *s) {
    *s = (source){.handle = segy_open(file->path, "rb")};
    if (!s->handle)
        return BW_REFUSE_GRID(context, file, "cannot be read: %s", strerror(errno));
    if (!read_header(s, SEGY_MSB) && !read_header(s, SEGY_LSB))
        return BW_REFUSE_GRID(context, file, "has no SEG-Y header with %s",
                              "a format and a count of samples; check 'format'");
    if (s->format != SEGY_IBM_FLOAT_4_BYTE && s->format != SEGY_IEEE_FLOAT_4_BYTE &&
        s->format != SEGY_SIGNED_INTEGER_4_BYTE && s->format != SEGY_SIGNED_SHORT_2_BYTE)
        return BW_REFUSE_GRID(context, file, "has sample format %d; only 1, 2, 3 and 5 are read",
                              s->format);
    segy_set_format(s->handle, s->format | s->byte_order);
    s->trace_bytes = segy_trsize(s->format, s->samples);
    if (segy_traces(s->handle, &s->traces, s->first_trace, s->trace_bytes) || s->traces < 1)
        return BW_REFUSE_GRID(context, file,
                              "does not hold whole traces of %d samples; it may be cut short",
                              s->samples);
    return BW_OK;
}

/* How many traces at the start share a number in their headers. */
static int run_length(const source *s, int field) {
    char header[SEGY_TRACE_HEADER_SIZE];
    int32_t first = 0, number = 0;
    int count = 0;
    while (count < s->traces &&
           !segy_traceheader(s->handle, count, header, s->first_trace, s->trace_bytes) &&
           !segy_get_field(header, field, count ? &number : &first) && (!count || number == first))
        count++;
    return count;
}

static bw_status measure(bw_context *context, const source *s, bw_grid_file *file) {
    bw_global lengths[3] = {s->traces}, line = 1;
    if (file->dimension == 1 && s->traces > 1)
        return BW_REFUSE_GRID(context, file, "has %d traces, but a 1D mesh takes one", s->traces);
    if (file->dimension == 3) {
        const int inlines = run_length(s, SEGY_TR_INLINE),
                  crosslines = run_length(s, SEGY_TR_CROSSLINE);
        line = file->shape[file->order[1]];
        if (!line && (inlines == 1 || crosslines == 1))
            line = (bw_global)inlines * crosslines;
        if (!line || s->traces % line)
            return BW_REFUSE_GRID(
                context, file, "has %d traces, which do not fall into equal lines by %s", s->traces,
                file->shape[0] ? "this 'shape'"
                               : "their inline and crossline numbers; add 'shape'");
        lengths[0] = s->traces / line;
        lengths[1] = line;
    }
    lengths[file->dimension - 1] = s->samples;
    return bw_accept_shape(context, file, lengths);
}

static bw_status close_source(bw_context *context, const source *s) {
    if (s->handle)
        segy_close(s->handle);
    return context->status;
}

static bw_status inspect(bw_context *context, bw_grid_file *file) {
    source s;
    if (open_source(context, file, &s) == BW_OK)
        measure(context, &s, file);
    return close_source(context, &s);
}

static double sample_at(const source *s, const char *samples, bw_global k) {
    union {
        int16_t small;
        int32_t whole;
        float real;
    } number;
    const size_t size = (size_t)(s->trace_bytes / s->samples);
    memcpy(&number, samples + (size_t)k * size, size);
    if (s->format == SEGY_SIGNED_SHORT_2_BYTE)
        return number.small;
    return s->format == SEGY_SIGNED_INTEGER_4_BYTE ? (double)number.whole : number.real;
}

static bw_status read_rows(bw_context *context, const bw_grid_file *file, const source *s,
                           const bw_window *window) {
    const bw_global length = window->count[bw_fastest_axis(file)];
    for (bw_global row = 0; row < bw_window_size(window) / length; row++) {
        const bw_global start = bw_row_start(file, window, row);
        const int trace = (int)(start / s->samples), first = (int)(start % s->samples);
        double *values = window->values + row * length;
        if (segy_readsubtr(s->handle, trace, first, first + (int)length, 1, values, NULL,
                           s->first_trace, s->trace_bytes) ||
            segy_to_native(s->format, length, values))
            return BW_REFUSE_GRID(context, file, "cannot be read at trace %d", trace + 1);
        for (bw_global k = length; k-- > 0;) /* backwards, since they widen in place */
            values[k] = sample_at(s, (const char *)values, k);
    }
    return BW_OK;
}

static bw_status read_traces(bw_context *context, const bw_grid_file *file,
                             const bw_window *window) {
    source s;
    if (open_source(context, file, &s) == BW_OK)
        read_rows(context, file, &s, window);
    return close_source(context, &s);
}

const bw_grid_reader bw_segy_reader = {inspect, read_traces};
