/* Mirrored matrices of Biot hexahedra, where a vector is exactly one record.
 *
 * Lanes across cells would cost two transposes. Instead a cell is done alone, on the sums and
 * differences of its opposite faces. Exchange the numbers of each axis's difference in pairs, that
 * of the axis with w and the other two with each other, and number k of all six vectors has one of
 * two parities that no other number has. What is left is a 6 by 6 product in each pair of lanes. */
#ifndef BW_FREQUENCY_KERNEL_BOXES_H
#define BW_FREQUENCY_KERNEL_BOXES_H

#include "frequency/kernel_records.h"

enum { BOX_FACES = 6, BOX_WIDTH = 4 };

BW_INLINE bool goes_by_records(bw_layout layout) {
    return BW_LANES == 2 * BOX_WIDTH && bw_face_width(layout) == BOX_WIDTH;
}

/* The unknown that number k of a vector holds, after the exchange. */
BW_INLINE int exchanged(int vector, int k) {
    return vector * BOX_WIDTH + (vector % 2 ? k ^ (3 - vector / 2) : k);
}

#define ACROSS_X(l) (((l) ^ 6) % BW_LANES)
#define ACROSS_Y(l) (((l) ^ 4) % BW_LANES)
#define ACROSS_Z(l) (((l) ^ 2) % BW_LANES)

BW_INLINE bw_vector exchange(int axis, bw_vector z) {
    return axis == 0   ? BW_SHUFFLE(z, z, ACROSS_X)
           : axis == 1 ? BW_SHUFFLE(z, z, ACROSS_Y)
                       : BW_SHUFFLE(z, z, ACROSS_Z);
}

/* By columns. An entry is two vectors: its real parts, and its imaginary ones with the signs that
 * they need before a swap within pairs. */
static void store_by_records(const bw_scattering *mirrored, bw_vector *entry) {
    for (int i = 0; i < BOX_FACES; i++)
        for (int j = 0; j < BOX_FACES; j++, entry += 2)
            for (int l = 0; l < BW_LANES; l++) {
                const double complex z = mirrored->matrix[exchanged(j, l / 2)][exchanged(i, l / 2)];
                entry[0][l] = (bw_real)creal(z);
                entry[1][l] = (bw_real)cimag(z) * (bw_real)-BW_SIGN_OF_I(l);
            }
}

BW_INLINE void open_cell(const bw_index *records, const bw_vector *values, bw_vector *in) {
    BW_UNROLLED
    for (int f = 0; f < BOX_FACES; f += 2) {
        const bw_vector low = values[records[f * BW_PAIRS]],
                        high = values[records[(f + 1) * BW_PAIRS]];
        in[f] = low + high;
        in[f + 1] = exchange(f / 2, low - high);
    }
}

BW_INLINE void multiply_cell(const bw_vector *entries, bw_vector *z) {
    bw_vector straight[BOX_FACES], crossed[BOX_FACES];
    BW_UNROLLED
    for (int j = 0; j < BOX_FACES; j++) {
        BW_UNROLLED
        for (int i = 0; i < BOX_FACES; i++, entries += 2) {
            straight[i] = j ? straight[i] + entries[0] * z[j] : entries[0] * z[j];
            crossed[i] = j ? crossed[i] + entries[1] * z[j] : entries[1] * z[j];
        }
    }
    BW_UNROLLED
    for (int i = 0; i < BOX_FACES; i++)
        z[i] = straight[i] + BW_SHUFFLE(crossed[i], crossed[i], BW_PARTNER);
}

BW_INLINE void close_cell(const bw_index *records, bw_index sink, bw_vector *values,
                          const bw_vector *out) {
    BW_UNROLLED
    for (int f = 0; f < BOX_FACES; f += 2) {
        const bw_vector difference = exchange(f / 2, out[f + 1]);
        values[destination(records[f * BW_PAIRS], sink)] = out[f] + difference;
        values[destination(records[(f + 1) * BW_PAIRS], sink)] = out[f] - difference;
    }
}

static void scatter_by_records(bw_kernel_work work, bw_vector *values) {
    for (bw_index batch = 0; batch < work.batches;
         batch++, work.records += (size_t)BOX_FACES * BW_PAIRS)
        for (int lane = 0; lane < BW_PAIRS; lane++) {
            bw_vector z[BOX_FACES];
            if (lane % 2 == 0)
                fetch_ahead(work.ahead, BW_VECTOR_BYTES * BOX_FACES);
            open_cell(work.records + lane, values, z);
            multiply_cell(work.matrices, z);
            close_cell(work.records + lane, work.sink, values, z);
        }
}

#endif
