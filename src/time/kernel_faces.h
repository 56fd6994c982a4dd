/* BW_SEND and BW_FLUX. Records are stored cell by cell, so that any neighbour can fetch one, and
 * are turned to and from vectors across the cells by shuffles. */
#ifndef BW_TIME_KERNEL_FACES_H
#define BW_TIME_KERNEL_FACES_H

#include "time/kernel_arrays.h"
#include "time/kernel_records.h"

BW_INLINE void send_records(int width, const bw_frame *frame, const bw_instruction *step,
                            const bw_batch_work *work) {
    const bw_vector *in[BW_MAX_RECORD];
    bw_vector *record = work->own_records;
    for (int i = 0; i < width; i++)
        in[i] = step->in[i] == BW_NONE ? NULL : array_at(frame, work, step->in[i]);
    for (int p = 0, count = frame->faces * frame->face_size; p < count; p++, record += width) {
        bw_vector v[BW_MAX_RECORD];
        BW_UNROLLED
        for (int i = 0; i < width; i++)
            v[i] = in[i] ? in[i][p] : (bw_vector){0};
        store_records(width, v, record);
    }
}

static void send(const bw_frame *frame, const bw_instruction *step, const bw_batch_work *work) {
    if (frame->record.width == 8)
        send_records(8, frame, step, work);
    else if (frame->record.width == 4)
        send_records(4, frame, step, work);
    else
        send_records(2, frame, step, work);
}

BW_INLINE void blend_records(int width, int points, bw_real *restrict to, bw_real keep,
                             const bw_real *restrict from, bw_real share) {
    for (int p = 0; p < points; p++, to += width * BW_LANES, from += width * BW_LANES)
        for (int i = 0; i < width; i++)
            to[i] = keep * to[i] + share * from[i];
}

static void blend(const bw_frame *frame, void *records, bw_index to, double keep, bw_index from,
                  double share) {
#define BLEND(width)                                                                               \
    blend_records(width, frame->face_size, (bw_real *)records + (size_t)to * (width),              \
                  (bw_real)keep, (bw_real *)records + (size_t)from * (width), (bw_real)share)
    switch (frame->record.width) {
        BW_CASE(2, BLEND)
        BW_CASE(4, BLEND)
        BW_CASE(8, BLEND)
    }
}

BW_INLINE void fetch_records(int width, int face, const bw_frame *frame, const bw_batch_work *work,
                             bw_vector *tray) {
    const size_t bytes = (size_t)width * sizeof(bw_real);
    const uint8_t *order[BW_LANES];
    const char *from[BW_LANES];
    for (int lane = 0; lane < BW_LANES; lane++) {
        const bw_link link = work->links[face * BW_LANES + lane];
        order[lane] = work->orders[link.order];
        from[lane] = (const char *)work->records + (size_t)link.first * bytes;
    }
    char *to = (char *)tray;
    for (int p = 0, count = frame->face_size; p < count; p++) {
        BW_UNROLLED
        for (int lane = 0; lane < BW_LANES; lane++, to += bytes)
            memcpy(to, from[lane] + (size_t)order[lane][p] * BW_LANES * bytes, bytes);
    }
}

/* x holds own a, own t, other a and other t. The tangential matrix acts on whole vectors, and the
 * normal one has had it subtracted. */
BW_INLINE void solve_point(int components, bool pores, int half, const bw_vector *x,
                           const bw_vector *normal, const bw_vector *coefficients,
                           bw_vector *change) {
    bw_vector along[8], result[4];
    BW_UNROLLED
    for (int k = 0; k < 4; k++) {
        along[2 * k] = -(bw_vector){0};
        BW_UNROLLED
        for (int c = 0; c < components; c++)
            along[2 * k] += normal[c] * x[k * half + c];
        along[2 * k + 1] = pores ? x[k * half + components] : along[2 * k];
    }
    BW_UNROLLED
    for (int r = 0; r < 4; r++) {
        result[r] = -(bw_vector){0};
        BW_UNROLLED
        for (int k = 0; k < 8; k++)
            if (k % 2 ? pores : components > 0)
                result[r] += coefficients[8 * r + k] * along[k];
    }
    BW_UNROLLED
    for (int r = 0; r < 2; r++) {
        BW_UNROLLED
        for (int c = 0; c < components; c++) {
            change[r * half + c] = normal[c] * result[2 * r];
            BW_UNROLLED
            for (int k = 0; k < 4; k++)
                change[r * half + c] += coefficients[32 + 4 * r + k] * x[k * half + c];
        }
        if (pores)
            change[r * half + components] = result[2 * r + 1];
    }
}

/* Returns the sum of the squared changes. */
BW_INLINE bw_vector full_flux(int used, int face, const bw_frame *frame, const bw_instruction *step,
                              const bw_batch_work *work, const bw_vector *tray) {
    const int half = used == 3 ? 4 : used, width = 2 * half, memories = frame->face_memory;
    const bw_vector *geometry = (const bw_vector *)work->geometry + frame->normals.first[face];
    bw_vector *memory = array_at(frame, work, frame->first_face_memory), squares = {0};
    for (int p = 0, at = face * frame->face_size; p < frame->face_size; p++, at++) {
        const bw_vector *row = work->full_flux[face];
        bw_vector x[2 * BW_MAX_RECORD], held[BW_MAX_FACE_MEMORY];
        load_records(width, (const bw_vector *)work->own_records + at * width, x);
        load_records(width, tray + p * width, x + width);
        for (int m = 0; m < memories; m++)
            held[m] = memory[m * frame->stride + at];
        for (int r = 0; r < 2 * used + memories; r++, row += 4 * used + memories) {
            bw_vector sums[2] = {-(bw_vector){0}, -(bw_vector){0}};
            BW_UNROLLED
            for (int k = 0; k < 4 * used; k++)
                sums[k % 2] += row[k] * x[k / used * half + k % used];
            bw_vector sum = sums[0] + sums[1];
            for (int m = 0; m < memories; m++)
                sum += row[4 * used + m] * held[m];
            if (r >= 2 * used) {
                bw_vector *own = memory + (r - 2 * used) * frame->stride + at;
                *own += advance_memory(&step->update, sum,
                                       own + step->update.staged * memories * frame->stride);
                continue;
            }
            bw_vector *out = array_at(frame, work, step->out[r / used * half + r % used]) + at;
            squares += sum * sum;
            sum *= geometry[p * frame->normals.point_step];
            *out = work->flux[face] ? *out + sum : sum;
        }
    }
    return squares;
}

/* Not inlined, so that it costs the usual face no registers. */
static __attribute__((noinline)) bw_vector flux_in_full(int face, const bw_frame *frame,
                                                        const bw_instruction *step,
                                                        const bw_batch_work *work,
                                                        const bw_vector *tray) {
    const int used = frame->record.components + frame->record.pores;
    return used == 4   ? full_flux(4, face, frame, step, work, tray)
           : used == 3 ? full_flux(3, face, frame, step, work, tray)
           : used == 2 ? full_flux(2, face, frame, step, work, tray)
                       : full_flux(1, face, frame, step, work, tray);
}

BW_INLINE int flux_of_layout(int components, bool pores, const bw_frame *frame,
                             const bw_instruction *step, const bw_batch_work *work) {
    const int used = components + pores, half = used == 3 ? 4 : used, width = 2 * half;
    const bw_normal_layout normals = frame->normals;
    const int face_size = frame->face_size;
    bw_vector tray[BW_MAX_FACE_SIZE * BW_MAX_RECORD], *out[BW_MAX_RECORD], squares = {0};
    for (int i = 0; i < width; i++)
        out[i] = array_at(frame, work, step->out[i]);
    for (int face = 0; face < frame->faces; face++) {
        const bw_real sign = (bw_real)(frame->record.in_plane ? normals.sign[face] : 0);
        const bw_vector *geometry = (const bw_vector *)work->geometry + normals.first[face];
        const bw_vector *own = (const bw_vector *)work->own_records + face * face_size * width;
        const bw_vector *coefficients = work->flux[face];
        fetch_records(width, face, frame, work, tray);
        const bw_link *next = work->links + (face + 1) % frame->faces * BW_LANES;
        for (int p = 0; p < face_size && coefficients; p++, geometry += normals.point_step) {
            BW_UNROLLED
            for (int lane = 0; lane < BW_LANES; lane += 2)
                __builtin_prefetch((const bw_real *)work->records +
                                       (size_t)(next[lane].first + p * BW_LANES) * width,
                                   0, 2);
            bw_vector x[2 * BW_MAX_RECORD], normal[3], change[BW_MAX_RECORD], size = {0};
            load_records(width, own + p * width, x);
            load_records(width, tray + p * width, x + width);
            BW_UNROLLED
            for (int c = 0; c < components; c++)
                normal[c] = sign * geometry[(c + 1) * normals.component_step];
            solve_point(components, pores, half, x, normal, coefficients, change);
            BW_UNROLLED
            for (int i = 0; i < width; i++)
                if (i % half < used) {
                    size += change[i] * change[i];
                    out[i][face * face_size + p] = *geometry * change[i];
                }
            squares += size;
        }
        if (work->full_flux[face])
            squares += flux_in_full(face, frame, step, work, tray);
    }
    return runaway_lane(squares);
}

BW_INLINE int flux_of_solid(int components, const bw_frame *frame, const bw_instruction *step,
                            const bw_batch_work *work) {
    return frame->record.pores ? flux_of_layout(components, true, frame, step, work)
                               : flux_of_layout(components, false, frame, step, work);
}

static int flux(const bw_frame *frame, const bw_instruction *step, const bw_batch_work *work) {
    if (frame->record.components == 3)
        return flux_of_solid(3, frame, step, work);
    if (frame->record.components == 2)
        return flux_of_solid(2, frame, step, work);
    if (frame->record.components == 1)
        return flux_of_solid(1, frame, step, work);
    return flux_of_layout(0, true, frame, step, work);
}

#endif
