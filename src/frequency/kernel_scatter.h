/* Applies scattering matrices to face records; see kernel.h. */
#ifndef BW_FREQUENCY_KERNEL_SCATTER_H
#define BW_FREQUENCY_KERNEL_SCATTER_H

#include "frequency/kernel_boxes.h"

#include <math.h>
#include <string.h>

enum { N = BW_MAX_UNKNOWNS };

static number narrow(double complex z) {
    return (number){(bw_real)creal(z), (bw_real)cimag(z)};
}

static void get(const void *values, size_t first, int count, double complex *numbers) {
    const number *from = (const number *)values + first;
    for (int k = 0; k < count; k++)
        numbers[k] = (double)from[k].real + (double)from[k].imaginary * I;
}

static void put(void *values, size_t first, int count, const double complex *numbers) {
    for (int k = 0; k < count; k++)
        ((number *)values)[first + (size_t)k] = narrow(numbers[k]);
}

/* Mirrored form: the places of opposite faces hold their sum (the lower face's) and difference (the
 * upper's). Each of those keeps or changes its sign in each mirror, and only like ones couple. */
BW_INLINE int parity(bw_layout layout, int unknown) {
    const int face = unknown / bw_face_width(layout), c = unknown % bw_face_width(layout);
    const bool along_an_axis = c < layout.components && layout.components == layout.dimension;
    return (along_an_axis ? 1 << c : 0) ^ (face % 2 << face / 2);
}

static bool store_mirrored(bw_layout layout, const bw_scattering *scattering, void *room) {
    bw_scattering mirrored = {0};
    number *matrix = room;
    const int width = bw_face_width(layout);
    const double negligible = sizeof(bw_real) == 4 ? 1e-8 : 1e-12;
    for (int i = 0; i < bw_cell_width(layout); i++)
        for (int j = 0; j < bw_cell_width(layout); j++) {
            const int i_upper = i / width % 2, j_upper = j / width % 2;
            const int i_low = i - i_upper * width, j_low = j - j_upper * width;
            const double complex *low = scattering->matrix[i_low] + j_low;
            const double complex *high = scattering->matrix[i_low + width] + j_low;
            const int i_sign = i_upper ? -1 : 1, j_sign = j_upper ? -1 : 1;
            const double complex entry =
                (low[0] + j_sign * low[width] + i_sign * (high[0] + j_sign * high[width])) / 4;
            if (parity(layout, i) == parity(layout, j))
                *matrix++ = narrow(mirrored.matrix[i][j] = bw_crossing_sign(layout, i) * entry);
            else if (fabs(creal(entry)) + fabs(cimag(entry)) > negligible)
                return false;
        }
    if (goes_by_records(layout))
        store_by_records(&mirrored, room);
    return true;
}

static bw_matrix_form store_matrix(bw_layout layout, const bw_scattering *scattering,
                                   bw_matrix_form form, void *matrix) {
    if (form == BW_SHARED && store_mirrored(layout, scattering, matrix))
        return BW_MIRRORED;
    number *entry = matrix;
    for (int i = 0; i < bw_cell_width(layout); i++)
        for (int j = 0; j < bw_cell_width(layout); j++)
            *entry++ = narrow(bw_crossing_sign(layout, i) * scattering->matrix[i][j]);
    return form;
}

static void store_lane(bw_layout layout, const bw_scattering *scattering, int lane, void *batch) {
    number *entry = (number *)batch + lane;
    for (int i = 0; i < bw_cell_width(layout); i++)
        for (int j = 0; j <= i; j++, entry += BW_PAIRS)
            *entry = narrow(scattering->matrix[i][j]);
}

static void scatter_plain(bw_layout layout, bw_kernel_work work, number *values) {
    const size_t width = (size_t)bw_face_width(layout), faces = 2 * (size_t)layout.dimension;
    const size_t unknowns = faces * width;
    for (bw_index cell = 0; cell < work.batches; cell++, work.records += faces) {
        number in[N], out[N];
        for (size_t f = 0; f < faces; f++)
            memcpy(in + f * width, values + (size_t)work.records[f] * width, width * sizeof *in);
        for (size_t i = 0; i < unknowns; i++) {
            const number *row = (const number *)work.matrices + i * unknowns;
            number sum = {0, 0};
            for (size_t j = 0; j < unknowns; j++) {
                sum.real += row[j].real * in[j].real - row[j].imaginary * in[j].imaginary;
                sum.imaginary += row[j].real * in[j].imaginary + row[j].imaginary * in[j].real;
            }
            out[i] = sum;
        }
        for (size_t f = 0; f < faces; f++)
            memcpy(values + destination(work.records[f], work.sink) * width, out + f * width,
                   width * sizeof *out);
    }
}

static void relax(int width, double factor, const bw_index *records, size_t count, bw_index sink,
                  void *sent, void *values) {
    const size_t reals = 2 * (size_t)width;
    bw_real *before = sent;
    for (size_t k = 0; k < count; k++, before += reals) {
        bw_real *now = (bw_real *)values + destination(records[k], sink) * reals;
        for (size_t c = 0; c < reals; c++)
            now[c] = before[c] += (bw_real)factor * (now[c] - before[c]);
    }
}

BW_INLINE void sum_and_difference(bw_layout layout, bw_vector *z) {
    const int width = bw_face_width(layout);
    BW_UNROLLED
    for (int k = 0; k < layout.dimension * width; k++) {
        const int low = k + k / width * width;
        const bw_vector sum = z[low] + z[low + width];
        z[low + width] = z[low] - z[low + width];
        z[low] = sum;
    }
}

BW_INLINE void multiply_mirrored(bw_layout layout, const number *entry, bw_vector *in,
                                 bw_vector *out) {
    sum_and_difference(layout, in);
    BW_UNROLLED
    for (int i = 0; i < bw_cell_width(layout); i++) {
        bw_vector real = -(bw_vector){0}, imaginary = real; /* adding to -0 folds away */
        BW_UNROLLED
        for (int j = 0; j < bw_cell_width(layout); j++)
            if (parity(layout, i) == parity(layout, j)) {
                real += entry->real * in[j];
                imaginary += entry++->imaginary * in[j];
            }
        out[i] = real + bw_times_i(imaginary);
    }
    sum_and_difference(layout, out);
}

/* The rows of one face at a time, for enough independent sums to keep the FMA units busy. */
BW_INLINE void multiply_shared(bw_layout layout, const number *matrix, const bw_vector *in,
                               bw_vector *out) {
    const int width = bw_face_width(layout), unknowns = bw_cell_width(layout);
    for (int first = 0; first < unknowns; first += width) {
        bw_vector real[BW_FACE_MOTIONS] = {{0}}, imaginary[BW_FACE_MOTIONS] = {{0}};
        BW_UNROLLED
        for (int j = 0; j < unknowns; j++) {
            BW_UNROLLED
            for (int c = 0; c < width; c++) {
                real[c] += matrix[(first + c) * unknowns + j].real * in[j];
                imaginary[c] += matrix[(first + c) * unknowns + j].imaginary * in[j];
            }
        }
        BW_UNROLLED
        for (int c = 0; c < width; c++)
            out[first + c] = real[c] + bw_times_i(imaginary[c]);
    }
}

BW_INLINE void multiply_per_lane(bw_layout layout, const bw_vector *entry, const bw_vector *in,
                                 bw_vector *out) {
    enum { AHEAD = 48 }; /* vectors; these matrices stream from memory */
    bw_vector turned[N];
    for (int i = 0; i < bw_cell_width(layout); i++) {
        bw_vector straight = {0}, crossed = {0};
        turned[i] = bw_times_i(in[i]);
        out[i] = straight;
        for (int j = 0; j <= i; j++, entry++) {
            const bw_vector real = BW_SHUFFLE(*entry, *entry, BW_REAL_PART);
            const bw_vector imaginary = BW_SHUFFLE(*entry, *entry, BW_IMAGINARY_PART);
            __builtin_prefetch(entry + AHEAD);
            straight += real * in[j];
            crossed += imaginary * turned[j];
            out[j] += real * in[i] + imaginary * turned[i];
        }
        out[i] = straight + crossed; /* replaces the loop's second count of the diagonal */
    }
    for (int f = 0; f < 2 * layout.dimension && layout.pores; f++)
        out[f * bw_face_width(layout) + layout.components] *= -1;
}

BW_INLINE void scatter_batches(bw_layout layout, bw_matrix_form form, bw_kernel_work work,
                               number *values) {
    const size_t width = (size_t)bw_face_width(layout), faces = 2 * (size_t)layout.dimension;
    tray arrived[BW_MAX_FACES] = {0};
    for (size_t batch = 0; batch < (size_t)work.batches; batch++) {
        const bw_index *records = work.records + batch * faces * BW_PAIRS;
        bw_vector in[N + 4], out[N + 4] = {{0}};
        fetch_ahead(work.ahead, faces / 2 * width * BW_VECTOR_BYTES);
        gather(faces, width, records, values, arrived, in);
        if (form == BW_MIRRORED)
            multiply_mirrored(layout, work.matrices, in, out);
        else if (form == BW_SHARED)
            multiply_shared(layout, work.matrices, in, out);
        else
            multiply_per_lane(layout,
                              (const bw_vector *)work.matrices + batch * bw_triangle_size(layout),
                              in, out);
        spread(faces, width, records, work.sink, values, out);
    }
}

BW_INLINE void scatter_layout(bw_layout layout, bw_kernel_work work, number *values) {
    if (work.form == BW_MIRRORED && goes_by_records(layout))
        scatter_by_records(work, (bw_vector *)values);
    else if (work.form == BW_MIRRORED)
        scatter_batches(layout, BW_MIRRORED, work, values);
    else if (work.form == BW_SHARED)
        scatter_batches(layout, BW_SHARED, work, values);
    else
        scatter_batches(layout, BW_PER_LANE, work, values);
}

BW_INLINE void scatter_dimension(int dimension, bw_layout layout, bw_kernel_work work,
                                 number *values) {
    if (!layout.components)
        scatter_layout((bw_layout){dimension, 0, true}, work, values);
    else if (layout.pores)
        scatter_layout((bw_layout){dimension, dimension, true}, work, values);
    else if (dimension == 2 && layout.components == 1)
        scatter_layout((bw_layout){2, 1, false}, work, values);
    else
        scatter_layout((bw_layout){dimension, dimension, false}, work, values);
}

/* Every call below has a constant layout, so that its loops unroll into registers. */
static void scatter(bw_layout layout, bw_kernel_work work, void *values) {
    if (work.form == BW_PLAIN)
        scatter_plain(layout, work, values);
    else if (layout.dimension == 3)
        scatter_dimension(3, layout, work, values);
    else if (layout.dimension == 2)
        scatter_dimension(2, layout, work, values);
    else
        scatter_dimension(1, layout, work, values);
}

#endif
