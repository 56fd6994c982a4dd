/* One cell's share of its batch's arrays. */
#include "time/grid.h"

static size_t first_real(const bw_grid *grid, bw_index cell, int array) {
    const size_t lanes = (size_t)grid->kernel->lanes, place = (size_t)grid->place_of[cell];
    return (grid->batches[place / lanes].state +
            (size_t)array * (size_t)bw_family_of(grid, cell)->frame.stride) *
               lanes +
           place % lanes;
}

static void read_entries(const bw_grid *grid, size_t first, int from, int count, double *values) {
    for (int k = 0; k < count; k++)
        values[k] = bw_get_real(grid->kernel, grid->state,
                                first + (size_t)(from + k) * (size_t)grid->kernel->lanes);
}

void bw_read_array(const bw_grid *grid, bw_index cell, int array, double *coefficients) {
    read_entries(grid, first_real(grid, cell, array), 0, bw_family_of(grid, cell)->frame.size,
                 coefficients);
}

void bw_read_face_memory(const bw_grid *grid, bw_index cell, int number, int face, double *values) {
    const int array = bw_family_of(grid, cell)->frame.first_face_memory + number;
    read_entries(grid, first_real(grid, cell, array), face * grid->face_size, grid->face_size,
                 values);
}

void bw_add_to_array(bw_grid *grid, bw_index cell, int array, double factor,
                     const double *coefficients) {
    size_t at = first_real(grid, cell, array);
    for (int k = 0; k < bw_family_of(grid, cell)->frame.size;
         k++, at += (size_t)grid->kernel->lanes)
        bw_set_real(grid->kernel, grid->state, at,
                    bw_get_real(grid->kernel, grid->state, at) + factor * coefficients[k]);
}

int bw_cell_state_size(const bw_grid *grid, bw_index cell) {
    const bw_family *family = bw_family_of(grid, cell);
    const bw_frame *frame = &family->frame;
    return family->evolved * frame->size + frame->face_memory * frame->faces * frame->face_size;
}

/* Where one of those arrays is, and how long. */
static size_t state_array(const bw_grid *grid, bw_index cell, int number, int *length) {
    const bw_family *family = bw_family_of(grid, cell);
    const bw_frame *frame = &family->frame;
    const int memory = number - family->evolved;
    *length = memory < 0 ? frame->size : frame->faces * frame->face_size;
    return first_real(grid, cell, memory < 0 ? number : frame->first_face_memory + memory);
}

void bw_get_cell_state(const bw_grid *grid, bw_index cell, double *values) {
    const double *end = values + bw_cell_state_size(grid, cell);
    for (int number = 0, length; values < end; number++, values += length) {
        const size_t first = state_array(grid, cell, number, &length);
        read_entries(grid, first, 0, length, values);
    }
}

void bw_set_cell_state(bw_grid *grid, bw_index cell, double factor, const double *values) {
    const double *end = values + bw_cell_state_size(grid, cell);
    for (int number = 0, length; values < end; number++) {
        size_t at = state_array(grid, cell, number, &length);
        for (int k = 0; k < length; k++, at += (size_t)grid->kernel->lanes)
            bw_set_real(grid->kernel, grid->state, at, factor * *values++);
    }
}
