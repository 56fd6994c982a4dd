/* The tables of the Riemann problems on each face of each batch. */
#include "base/dense.h"
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "time/grid.h"

#include <string.h>

enum { M = BW_FACE_MOTIONS, MOST = BW_MAX_FACE_MEMORY, COLUMNS = BW_MEMORY_COLUMN + MOST };

/* This must be the same from both sides of a face, and on any rank. */
static bool needs_full_matrix(const bw_grid *grid, bw_index cell, int face) {
    const bw_model *model = grid->model;
    const bw_index next = bw_sides(&model->mesh, cell)[face].neighbour;
    const bw_face bare = bw_bare_face(&grid->media, cell, face, grid->units);
    return bw_is_directional(&model->input->materials[model->material[cell]]) ||
           (next != BW_NO_CELL &&
            bw_is_directional(&model->input->materials[model->material[next]])) ||
           bw_may_remember(&bare);
}

/* A hash of all that a lane's coefficients depend on. */
static uint64_t fingerprint(const bw_grid *grid, bw_index cell, int face, bool full) {
    const bw_model *model = grid->model;
    const size_t side = bw_side_index(&model->mesh, cell, face);
    const bw_index next = model->mesh.side[side].neighbour;
    uint64_t hash = bw_mix((uint64_t)model->variant[cell] << 32 |
                           (uint32_t)(next == BW_NO_CELL ? next : model->variant[next]));
    hash = bw_mix(hash + model->joint[side] + 1);
    if (!full)
        return hash;
    const bw_face_geometry geometry = bw_measure_face(&model->mesh, cell, face);
    const bw_face bare = bw_bare_face(&grid->media, cell, face, grid->units);
    hash = bw_mix(hash + bare.remembers) +
           (uint64_t)bw_contact_number(&grid->media.contacts, &model->mesh, cell, face);
    for (int i = 0; i < 3; i++) {
        hash = bw_mix(hash + (uint64_t)llround(1e11 * geometry.area[i] / bw_length(geometry.area)));
        hash = bw_mix(hash + (uint64_t)llround(1e11 * bare.stretch.damping[i]));
    }
    return hash;
}

static bw_status number_table(bw_grid *grid, bw_catalogue *known, bw_index batch, int face) {
    const bw_family *family = &grid->families[grid->batches[batch].family];
    const bw_frame *frame = &family->frame;
    const bw_index *cells = grid->cell_at + (size_t)batch * (size_t)grid->kernel->lanes;
    bw_flux_table table = {.batch = batch, .face = face, .first = grid->tables_size};
    uint64_t key[2] = {(uint64_t)frame->face_memory,
                       frame->face_memory ? (uint64_t)family->level : 0};
    for (int lane = 0; lane < grid->kernel->lanes && cells[lane] != BW_NO_CELL; lane++) {
        const bool full = needs_full_matrix(grid, cells[lane], face);
        *(full ? &table.full : &table.compact) = true;
        key[lane % 2] = bw_mix(key[lane % 2] ^ fingerprint(grid, cells[lane], face, full));
    }
    BW_TRY(
        bw_catalogue_add(grid->model->team->context, known, key, &grid->batches[batch].flux[face]));
    if (known->count > grid->table_count) {
        BW_GROW(grid->model->team->context, grid->tables, grid->table_count);
        grid->tables[grid->table_count++] = table;
        grid->tables_size += (size_t)(table.compact * BW_FLUX_COEFFICIENTS +
                                      table.full * bw_full_rows(frame) * bw_full_columns(frame));
    }
    return BW_OK;
}

bw_status bw_number_flux_tables(bw_grid *grid) {
    bw_catalogue known = {.key_size = 2 * sizeof(uint64_t)};
    for (bw_index batch = 0; batch < grid->batch_count; batch++)
        for (int face = 0; face < grid->families[grid->batches[batch].family].frame.faces; face++)
            BW_TRY(number_table(grid, &known, batch, face));
    bw_catalogue_free(grid->model->team->context, &known);
    return BW_OK;
}

/* Makes a law hold for the means over a step, given the memory at its start. The two stages of
 * Radau's scheme damp even the stiffest fracture, and are exact to third order for a soft one. */
static void average_over(double step, bw_riemann *law) {
    static const double stages[2][2] = {{5.0 / 12, -1.0 / 12}, {0.75, 0.25}};
    const int n = law->memory;
    double matrix[2 * MOST][2 * MOST], rates[COLUMNS][2 * MOST], gained[MOST][COLUMNS] = {{0}};
    for (int i = 0; i < 2 * n; i++) {
        const double *row = law->m[BW_MEMORY_ROW + i % n];
        for (int j = 0; j < 2 * n; j++)
            matrix[i][j] = (i == j) - step * stages[i / n][j / n] * row[BW_MEMORY_COLUMN + j % n];
        for (int k = 0; k < COLUMNS; k++)
            rates[k][i] = row[k];
    }
    bw_solve_real(2 * n, 2 * MOST, *matrix, COLUMNS, *rates);
    for (int i = 0; i < n; i++)
        for (int k = 0; k < COLUMNS; k++) {
            law->m[BW_MEMORY_ROW + i][k] =
                stages[1][0] * rates[k][i] + stages[1][1] * rates[k][n + i];
            gained[i][k] = step * rates[k][i] / 2; /* by the mean of the memory */
        }
    for (int r = 0; r < BW_MEMORY_ROW; r++) {
        double of_memory[MOST];
        memcpy(of_memory, law->m[r] + BW_MEMORY_COLUMN, sizeof of_memory);
        for (int k = 0; k < n * COLUMNS; k++)
            law->m[r][k % COLUMNS] += of_memory[k / COLUMNS] * gained[k / COLUMNS][k % COLUMNS];
    }
}

/* Lax-Friedrichs is for faces within a material: across a contrast it would shorten the step. */
static bw_riemann law_of(const bw_grid *grid, bw_index cell, int side, bool full, double step) {
    const bw_model *model = grid->model;
    const bw_index next = bw_sides(&model->mesh, cell)[side].neighbour;
    bw_medium room[2];
    bw_face face = bw_face_at(&grid->media, cell, side, grid->units, room);
    if (!full)
        memcpy(face.normal, (double[3]){1}, sizeof face.normal);
    if (model->input->solver.lax_friedrichs && next != BW_NO_CELL &&
        model->variant[next] == model->variant[cell] &&
        !model->joint[bw_side_index(&model->mesh, cell, side)])
        return bw_riemann_lax_friedrichs(&face, bw_highest_speed(face.own));
    bw_riemann law = bw_solve_riemann(&face);
    if (law.memory && !grid->scheme->keeps_increments)
        average_over(step, &law);
    return law;
}

/* From the law for a normal along x. The kernel applies the tangential part to whole vectors, so it
 * is taken off the normal one. */
static void list_compact(bw_motion motion, const bw_riemann *law, double *entries) {
    const int w = bw_components(motion), across = motion.anti_plane ? 0 : 1;
    double *tangential = entries + 32;
    for (int k = 0; k < 8; k++)
        tangential[k] = across < w ? law->m[k / 4 * M + across][k % 4 * M + across] : 0;
    for (int row = 0; row < 4; row++)
        for (int k = 0; k < 8; k++)
            entries[8 * row + k] = law->m[row / 2 * M + row % 2 * w][k / 2 * M + k % 2 * w] -
                                   (row % 2 || k % 2 ? 0 : tangential[row / 2 * 4 + k / 2]);
}

/* The place in a law of an entry among so many parts of records, followed by the memory. A model of
 * fluids alone has no places for u. */
static int place_in_law(const bw_frame *frame, bw_motion motion, int parts, int entry) {
    const int used = frame->record.components + frame->record.pores;
    if (entry >= parts * used)
        return entry + parts * (M - used);
    return entry / used * M + entry % used + bw_components(motion) - frame->record.components;
}

static void list_full(const bw_frame *frame, bw_motion motion, const bw_riemann *law,
                      double *entries) {
    for (int r = 0; r < bw_full_rows(frame); r++)
        for (int k = 0; k < bw_full_columns(frame); k++)
            *entries++ =
                law->m[place_in_law(frame, motion, 2, r)][place_in_law(frame, motion, 4, k)];
}

static void fill_table(const bw_grid *grid, const bw_flux_table *table, const bw_frame *frame,
                       double step) {
    const size_t lanes = (size_t)grid->kernel->lanes;
    const bw_index *cells = grid->cell_at + (size_t)table->batch * lanes;
    double entries[(BW_MEMORY_ROW + MOST) * COLUMNS] = {0};
    uint64_t last = 0;
    for (size_t lane = 0; lane < lanes && cells[lane] != BW_NO_CELL; lane++) {
        const bool full = needs_full_matrix(grid, cells[lane], table->face);
        const uint64_t hash = fingerprint(grid, cells[lane], table->face, full);
        if (!lane || hash != last) {
            const bw_riemann law = law_of(grid, cells[lane], table->face, full, step);
            if (full)
                list_full(frame, grid->model->input->motion, &law, entries);
            else
                list_compact(grid->model->input->motion, &law, entries);
        }
        last = hash;
        const size_t first = table->first + (full && table->compact ? BW_FLUX_COEFFICIENTS : 0);
        const int count =
            full ? bw_full_rows(frame) * bw_full_columns(frame) : BW_FLUX_COEFFICIENTS;
        for (int k = 0; k < count; k++)
            bw_set_real(grid->kernel, grid->flux_tables, (first + (size_t)k) * lanes + lane,
                        entries[k]);
    }
}

void bw_fill_flux_tables(const bw_grid *grid, bool with_memory, double step) {
    for (const bw_flux_table *table = grid->tables; table < grid->tables + grid->table_count;
         table++) {
        const bw_family *family = &grid->families[grid->batches[table->batch].family];
        if ((family->frame.face_memory > 0) == with_memory)
            fill_table(grid, table, &family->frame, ldexp(step, family->level));
    }
}
