/* Values on a regular grid, in a file: HDF5, raw binary or SEG-Y. */
#ifndef BW_GRIDDED_FILE_H
#define BW_GRIDDED_FILE_H

#include "base/words.h"

typedef enum { BW_HDF5_GRID, BW_RAW_GRID, BW_SEGY_GRID } bw_grid_format;

/* Sample (i, j, k) lies at origin + (i, j, k) spacing. Axes that the mesh lacks have one sample. */
typedef struct {
    bw_phrase place; /* messages begin with this */
    const char *path;
    const char *dataset; /* NULL for the file's only one */
    bw_grid_format format;
    int dimension;
    bw_global shape[3];           /* by axis; 0 if the file is to say */
    double origin[3], spacing[3]; /* m; NaN if the file is to say */
    int order[3];                 /* the axes, from the slowest in the file to the fastest */
    int number_size;              /* of raw numbers, in bytes */
    bool big_endian;
    double scale; /* SI units per unit of the file */
} bw_grid_file;

/* A block of the samples, in the file's own order. */
typedef struct {
    bw_global first[3], count[3]; /* by axis */
    double *values;
} bw_window;

/* Completes the shape, the origin and the spacing, and holds what was given against the file. */
bw_status bw_inspect_grid(bw_context *context, bw_grid_file *file);

/* Reads the window that is set, and nothing else. */
bw_status bw_read_window(bw_context *context, const bw_grid_file *file, bw_window *window);

/* Each format's part of those. The window's values are allocated. */
typedef struct {
    bw_status (*inspect)(bw_context *context, bw_grid_file *file);
    bw_status (*read)(bw_context *context, const bw_grid_file *file, const bw_window *window);
} bw_grid_reader;

extern const bw_grid_reader bw_hdf5_reader, bw_raw_reader, bw_segy_reader;

#define BW_REFUSE_GRID(context, file, format, ...)                                                 \
    BW_FAIL(context, BW_BAD_INPUT, "%s: '%s' " format, (file)->place.text, (file)->path,           \
            __VA_ARGS__)

/* Sets the shape from lengths in the file's order, unless another one was given. */
bw_status bw_accept_shape(bw_context *context, bw_grid_file *file, const bw_global *lengths);

/* The place in the file of the first sample of a window's row, along the fastest axis. */
bw_global bw_row_start(const bw_grid_file *file, const bw_window *window, bw_global row);

static inline int bw_fastest_axis(const bw_grid_file *file) {
    return file->order[file->dimension - 1];
}

static inline bw_global bw_window_size(const bw_window *window) {
    return window->count[0] * window->count[1] * window->count[2];
}

#endif
