#include "gridded/file.h"

#include "base/memory.h"

#include <inttypes.h>
#include <math.h>

static const bw_grid_reader *const readers[] = {&bw_hdf5_reader, &bw_raw_reader, &bw_segy_reader};

bw_status bw_accept_shape(bw_context *context, bw_grid_file *file, const bw_global *lengths) {
    for (int k = 0; k < file->dimension; k++) {
        const int axis = file->order[k];
        if (lengths[k] < 1 || (file->shape[axis] && file->shape[axis] != lengths[k]))
            return BW_REFUSE_GRID(context, file,
                                  "has %" PRId64 " samples along %c; check 'shape' and 'order'",
                                  lengths[k], 'x' + axis);
        file->shape[axis] = lengths[k];
    }
    return BW_OK;
}

bw_status bw_inspect_grid(bw_context *context, bw_grid_file *file) {
    BW_TRY(readers[file->format]->inspect(context, file));
    for (int i = 0; i < 3; i++) {
        if (i >= file->dimension) {
            file->shape[i] = 1;
            file->origin[i] = 0;
            file->spacing[i] = 1;
        }
        if (!isfinite(file->origin[i]) || !isfinite(file->spacing[i]) || file->spacing[i] == 0)
            return BW_REFUSE_GRID(context, file,
                                  "does not say where its samples lie; add '%s', in m, with a "
                                  "number for each axis",
                                  isfinite(file->origin[i]) ? "spacing" : "origin");
    }
    return BW_OK;
}

bw_global bw_row_start(const bw_grid_file *file, const bw_window *window, bw_global row) {
    bw_global start = 0, stride = 1;
    for (int k = file->dimension; k-- > 0;) {
        const int axis = file->order[k];
        const bw_global count = axis == bw_fastest_axis(file) ? 1 : window->count[axis];
        start += (window->first[axis] + row % count) * stride;
        stride *= file->shape[axis];
        row /= count;
    }
    return start;
}

bw_status bw_read_window(bw_context *context, const bw_grid_file *file, bw_window *window) {
    BW_NEW(context, window->values, bw_window_size(window));
    BW_TRY(readers[file->format]->read(context, file, window));
    for (bw_global k = 0; k < bw_window_size(window); k++)
        window->values[k] *= file->scale;
    return BW_OK;
}
