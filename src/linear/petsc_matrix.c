/* A pattern as a PETSc matrix. */
#include "base/memory.h"
#include "linear/petsc_system.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* The largest number that divides every strip on all ranks. */
static PetscInt common_block(const bw_pattern *pattern, bw_global widest) {
    for (bw_global block = widest; block > 1; block--) {
        bool divides = widest % block == 0;
        for (bw_index b = 0; b < pattern->count && divides; b++)
            divides = pattern->coupled[pattern->start[b]].size % block == 0;
        if (widest % block == 0 && bw_max_of(pattern->team, !divides) == 0)
            return (PetscInt)block;
    }
    return 1;
}

static PetscInt list_blocks(const bw_petsc_system *s, const bw_strip *strips, int count,
                            PetscInt *indices) {
    PetscInt listed = 0;
    for (const bw_strip *strip = strips; strip < strips + count; strip++)
        for (bw_global k = strip->first; k < strip->first + strip->size; k += s->block)
            indices[listed++] = (PetscInt)(k / s->block);
    return listed;
}

/* An error here is this rank's alone. */
bw_status bw_petsc_add(bw_linear *linear, const bw_patch *patch) {
    bw_petsc_system *s = (bw_petsc_system *)linear;
    const PetscInt rows = list_blocks(s, patch->rows, patch->row_count, s->indices);
    const PetscInt columns = list_blocks(s, patch->columns, patch->column_count, s->indices + rows);
    BW_PETSC(s, MatSetValuesBlocked(s->matrix, rows, s->indices, columns, s->indices + rows,
                                    patch->values, ADD_VALUES));
    return BW_OK;
}

/* For each row of blocks: how many are in this rank's columns and in the others'; then the same
 * from the diagonal on. */
static bw_status preallocate(bw_petsc_system *s) {
    const bw_pattern *p = s->pattern;
    const bw_global rows = p->size / s->block;
    PetscInt *counts;
    BW_NEW(s->team->context, counts, 4 * rows);
    for (bw_index b = 0; b < p->count; b++) {
        const bw_strip own = p->coupled[p->start[b]];
        for (const bw_strip *to = p->coupled + p->start[b]; to < p->coupled + p->start[b + 1];
             to++) {
            const bool foreign = to->first < p->first || to->first >= p->first + p->size;
            for (bw_global k = 0; k < own.size; k += s->block) {
                PetscInt *count = counts + foreign * rows + (own.first - p->first + k) / s->block;
                count[0] += (PetscInt)(to->size / s->block);
                if (to->first >= own.first)
                    count[2 * rows] +=
                        (PetscInt)((to->size - (to->first == own.first ? k : 0)) / s->block);
            }
        }
    }
    BW_PETSC(s, MatXAIJSetPreallocation(s->matrix, s->block, counts, counts + rows,
                                        counts + 2 * rows, counts + 3 * rows));
    bw_free(s->team->context, counts);
    return BW_OK;
}

static bw_status fill_with_zeros(bw_petsc_system *s, bw_global longest) {
    const bw_pattern *p = s->pattern;
    double complex *zeros;
    BW_NEW(s->team->context, zeros, s->widest * longest);
    for (bw_index b = 0; b < p->count; b++) {
        const bw_strip *row = p->coupled + p->start[b];
        BW_TRY(
            bw_petsc_add(&s->base, &(bw_patch){1, p->start[b + 1] - p->start[b], row, row, zeros}));
    }
    bw_free(s->team->context, zeros);
    BW_PETSC(s, MatAssemblyBegin(s->matrix, MAT_FINAL_ASSEMBLY));
    BW_PETSC(s, MatAssemblyEnd(s->matrix, MAT_FINAL_ASSEMBLY));
    return BW_OK;
}

/* Our own choices take the leanest format that serves them; a user's get the one that all take. */
static MatType format_for(const bw_petsc_system *s) {
    bool direct;
    if (s->session->option_count || bw_options_choose(s->settings.prefix, &direct) || s->block == 1)
        return MATAIJ;
    return s->settings.direct && s->pattern->symmetric ? MATSBAIJ : MATBAIJ;
}

static bw_status check_format(bw_petsc_system *s) {
    MatType type;
    BW_PETSC(s, MatGetType(s->matrix, &type));
    if (strstr(type, MATAIJ) && (s->pattern->symmetric || !strstr(type, MATSBAIJ)))
        return BW_OK;
    return BW_FAIL(s->team->context, BW_BAD_INPUT,
                   "%s: this matrix cannot be stored as %s; use -mat_type aij or baij",
                   s->session->place.text, type);
}

bw_status bw_create_petsc_matrix(bw_petsc_system *s) {
    const bw_pattern *p = s->pattern;
    double most[3] = {1, 0, 0}; /* unknowns in a block, and in a row; entries on a rank */
    for (bw_index b = 0; b < p->count; b++) {
        double row = 0, size = (double)p->coupled[p->start[b]].size;
        for (bw_index e = p->start[b]; e < p->start[b + 1]; e++)
            row += (double)p->coupled[e].size;
        most[0] = fmax(most[0], size);
        most[1] = fmax(most[1], row);
        most[2] += size * row;
    }
    s->base.bytes = bw_petsc_bytes((bw_system_size){(double)p->size, most[2], 0, 0},
                                   s->settings.direct, s->settings.sides);
    bw_max(s->team, most, 3);
    if (fmax((double)p->total, most[2]) > (double)PETSC_MAX_INT)
        return bw_agree(
            s->team,
            BW_FAIL(s->team->context, BW_NO_RESOURCE,
                    "%" PRId64 " unknowns, with %.3g entries on a rank, are too many for this "
                    "PETSc's indices; use more ranks in a group, or build it --with-64-bit-indices",
                    p->total, most[2]));
    s->widest = (bw_global)most[0];
    s->block = common_block(p, s->widest);
    BW_NEW(s->team->context, s->indices, 4 * BW_MAX_FACES * (size_t)most[0]);
    BW_PETSC(s, MatCreate(s->team->communicator, &s->matrix));
    BW_PETSC(s, MatSetSizes(s->matrix, (PetscInt)p->size, (PetscInt)p->size, (PetscInt)p->total,
                            (PetscInt)p->total));
    BW_PETSC(s, MatSetOptionsPrefix(s->matrix, s->settings.prefix));
    BW_PETSC(s, MatSetType(s->matrix, format_for(s)));
    BW_PETSC(s, MatSetFromOptions(s->matrix));
    BW_TRY(check_format(s));
    BW_TRY(preallocate(s));
    BW_PETSC(s, MatSetOption(s->matrix, MAT_SYMMETRIC, (PetscBool)p->symmetric));
    BW_PETSC(s, MatSetOption(s->matrix, MAT_SYMMETRY_ETERNAL, PETSC_TRUE));
    return fill_with_zeros(s, (bw_global)most[1]);
}
