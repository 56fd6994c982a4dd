/* From a grid to the cells of a mesh. */
#ifndef BW_GRIDDED_SAMPLE_H
#define BW_GRIDDED_SAMPLE_H

#include "element/lattice.h"
#include "gridded/file.h"
#include "mesh/mesh.h"

/* Widens a window, which may be empty, to all that a cell needs. */
void bw_widen_window(const bw_grid_file *file, const bw_mesh *mesh, bw_index cell,
                     bw_window *window);

/* Whether a point lies more than half a spacing beyond the outermost samples. */
bool bw_is_outside_grid(const bw_grid_file *file, const double point[3]);

/* Start from {file, window}. */
typedef struct {
    const bw_grid_file *file;
    const bw_window *window;
    bw_lattice lattice;
} bw_sampler;

/* The extremes are those of the samples that count in the mean; NaN if any of them is. */
typedef struct {
    double mean, least, most;
} bw_cell_value;

/* The mean of the multilinear interpolant, at about as many points as the cell spans samples. It is
 * the value at the centre of a cell that is no larger than the spacing. Beyond the grid its edge
 * holds. */
bw_cell_value bw_sample_cell(bw_sampler *sampler, const bw_mesh *mesh, bw_index cell);

/* The multilinear interpolant at a point of a cell. */
double bw_sample_point(const bw_sampler *sampler, const bw_mesh *mesh, bw_index cell,
                       const double point[3]);

#endif
