/* The reference: the same programs, a cell at a time, with whole matrices and no shuffles. */
#ifndef BW_TIME_KERNEL_PLAIN_H
#define BW_TIME_KERNEL_PLAIN_H

#include "time/kernel_arrays.h"

static bw_real plain_weight(const bw_instruction *step, const bw_batch_work *work, int t, int at,
                            int lane) {
    const bw_vector *geometry = work->geometry;
    return (bw_real)step->factor[t] *
           (step->geometry[t] == BW_NONE
                ? 1
                : geometry[step->geometry[t] + (step->varying ? at : 0)][lane]);
}

static void plain_apply(const bw_frame *frame, const bw_instruction *step,
                        const bw_batch_work *work, int lane) {
    const bw_operator *op = step->op;
    bw_real x[BW_MAX_BASIS];
    for (int k = 0, at = op->in.offset; k < op->columns; k++, at++) {
        x[k] = 0;
        for (int t = 0; t < step->ins; t++)
            x[k] += array_at(frame, work, step->in[t])[at][lane] *
                    (step->weights_inputs ? plain_weight(step, work, t, at, lane) : 1);
    }
    for (int r = 0, at = op->out.offset; r < op->rows; r++, at++) {
        bw_real y = 0;
        for (int k = 0; k < op->columns; k++)
            y += ((const bw_real *)op->matrix)[r * op->columns + k] * x[k];
        for (int t = 0; t < step->outs; t++) {
            bw_vector *out = array_at(frame, work, step->out[t]) + at;
            (*out)[lane] = (step->adds[t] ? (*out)[lane] : 0) +
                           y * (step->weights_inputs ? 1 : plain_weight(step, work, t, at, lane));
        }
    }
}

static void plain_mix(const bw_frame *frame, const bw_instruction *step, const bw_batch_work *work,
                      int lane) {
    const int spacing = is_by_lane(step, work) ? BW_LANES : 1;
    const bw_real *coefficients = coefficients_of(step, work) + lane % spacing;
    for (int k = 0; k < frame->size; k++) {
        bw_real y[BW_MAX_OPERANDS] = {0};
        for (int o = 0; o < step->outs; o++)
            for (int i = 0; i < step->ins; i++)
                y[o] += coefficients[(i * step->outs + o) * spacing] *
                        array_at(frame, work, step->in[i])[k][lane];
        for (int o = 0; o < step->outs; o++)
            array_at(frame, work, step->out[o])[k][lane] = y[o];
    }
}

static void plain_send(const bw_frame *frame, const bw_instruction *step, const bw_batch_work *work,
                       int lane) {
    for (int p = 0; p < frame->faces * frame->face_size; p++)
        for (int i = 0; i < frame->record.width; i++)
            ((bw_real *)work->own_records)[(p * BW_LANES + lane) * frame->record.width + i] =
                step->in[i] == BW_NONE ? 0 : array_at(frame, work, step->in[i])[p][lane];
}

/* Sets the changes that the full matrix gives, and advances the memory. */
static void plain_full_flux(const bw_frame *frame, const bw_instruction *step,
                            const bw_batch_work *work, const bw_real *const parts[4], int point,
                            int lane, bw_real *changes) {
    const bw_vector *entry = work->full_flux[point / frame->face_size];
    const int used = frame->record.components + frame->record.pores, memories = frame->face_memory;
    bw_vector *memory = array_at(frame, work, frame->first_face_memory) + point;
    for (int r = 0; r < bw_full_rows(frame); r++)
        for (int k = 0; k < bw_full_columns(frame); k++)
            changes[r] +=
                (*entry++)[lane] * (k < 4 * used ? parts[k / used][k % used]
                                                 : memory[(k - 4 * used) * frame->stride][lane]);
    for (int m = 0; m < memories; m++, memory += frame->stride) {
        bw_vector *stored = memory + step->update.staged * memories * frame->stride,
                  increment = *stored;
        const bw_vector change =
            advance_memory(&step->update, (bw_vector){0} + changes[2 * used + m], &increment);
        (*stored)[lane] = increment[lane];
        (*memory)[lane] += change[lane];
    }
}

/* Returns the sum of the squared changes. */
static bw_real plain_flux(const bw_frame *frame, const bw_instruction *step,
                          const bw_batch_work *work, int point, int lane) {
    const bw_record_layout layout = frame->record;
    const int face = point / frame->face_size, p = point % frame->face_size,
              half = layout.width / 2;
    const bw_link link = work->links[face * BW_LANES + lane];
    const bw_real *own =
        (const bw_real *)work->own_records + (point * BW_LANES + lane) * layout.width;
    const bw_real *other =
        (const bw_real *)work->records +
        (size_t)(link.first + work->orders[link.order][p] * BW_LANES) * (size_t)layout.width;
    const bw_real *parts[4] = {own, own + half, other, other + half};
    const bw_vector *geometry = (const bw_vector *)work->geometry + frame->normals.first[face] +
                                p * frame->normals.point_step;
    const bw_vector *coefficients = work->flux[face];
    bw_real normal[3] = {0}, along[8] = {0}, squares = 0;
    for (int c = 0; c < layout.components && layout.in_plane; c++)
        normal[c] = (bw_real)frame->normals.sign[face] *
                    geometry[(c + 1) * frame->normals.component_step][lane];
    for (int k = 0; k < 4; k++) {
        for (int c = 0; c < layout.components; c++)
            along[2 * k] += normal[c] * parts[k][c];
        along[2 * k + 1] = layout.pores ? parts[k][layout.components] : 0;
    }
    bw_real full[BW_MEMORY_ROW + BW_MAX_FACE_MEMORY] = {0};
    if (work->full_flux[face])
        plain_full_flux(frame, step, work, parts, point, lane, full);
    for (int r = 0; r < 2; r++)
        for (int c = 0; c < layout.components + layout.pores; c++) {
            const bool fluid = c == layout.components;
            bw_real change = full[r * (layout.components + layout.pores) + c];
            for (int k = 0; k < 8 && coefficients; k++)
                change += coefficients[8 * (2 * r + fluid) + k][lane] * along[k] *
                          (fluid ? 1 : normal[c]);
            for (int k = 0; k < 4 && !fluid && coefficients; k++)
                change += coefficients[32 + 4 * r + k][lane] * parts[k][c];
            array_at(frame, work, step->out[r * half + c])[point][lane] =
                (*geometry)[lane] * change;
            squares += change * change;
        }
    return squares;
}

static int run_plainly(const bw_frame *frame, const bw_program *program,
                       const bw_batch_work *work) {
    bw_vector squares = {0};
    for (const bw_instruction *step = program->instructions;
         step < program->instructions + program->count; step++) {
        if (step->kind == BW_SCALE)
            scale(frame, step, work);
        if (step->kind == BW_INJECT)
            inject(frame, step, work);
        for (int lane = 0; lane < BW_LANES; lane++) {
            if (step->kind == BW_APPLY)
                plain_apply(frame, step, work, lane);
            if (step->kind == BW_MIX)
                plain_mix(frame, step, work, lane);
            if (step->kind == BW_SEND)
                plain_send(frame, step, work, lane);
            for (int p = 0; p < frame->faces * frame->face_size && step->kind == BW_FLUX; p++)
                squares[lane] += plain_flux(frame, step, work, p, lane);
        }
    }
    return runaway_lane(squares);
}

#endif
