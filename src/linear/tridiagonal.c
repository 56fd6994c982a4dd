#include "linear/tridiagonal.h"

#include "base/dense.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { BEFORE, OWN, AFTER, PIVOT, PARTS, MOST_ROUNDS = 3 };

/* Link k of the chain has the row (BEFORE, OWN, AFTER). PIVOT is the inverse of its diagonal block,
 * once the links before it are eliminated. All blocks are padded to the widest. */
typedef struct {
    bw_linear base;
    const bw_pattern *pattern;
    double tolerance;
    int width;
    bw_index *place; /* of each unknown: link times width, plus its place in the link */
    double complex *blocks, *side, *solution, *change;
    double *scale;
} chain;

static double complex *block_of(const chain *c, bw_index link, int part) {
    return c->blocks + ((size_t)link * PARTS + (size_t)part) * (size_t)(c->width * c->width);
}

static size_t length_of(const chain *c) {
    return (size_t)c->pattern->count * (size_t)c->width;
}

/* sum += sign matrix factor, where the last has `columns`. */
static void add_product(int n, int columns, double sign, const double complex *matrix,
                        const double complex *factor, double complex *sum) {
    for (int i = 0; i < n; i++)
        for (int k = 0; k < n; k++)
            for (int j = 0; j < columns; j++)
                sum[i * columns + j] += sign * matrix[i * n + k] * factor[k * columns + j];
}

static bw_status clear(bw_linear *linear) {
    const chain *c = (chain *)linear;
    memset(c->blocks, 0, length_of(c) * (size_t)c->width * PARTS * sizeof *c->blocks);
    return BW_OK;
}

static bw_status add(bw_linear *linear, const bw_patch *patch) {
    const chain *c = (chain *)linear;
    const double complex *value = patch->values;
    for (const bw_strip *rows = patch->rows; rows < patch->rows + patch->row_count; rows++)
        for (bw_index i = 0; i < rows->size; i++)
            for (int s = 0; s < patch->column_count; s++) {
                const bw_index link = c->place[rows->first] / c->width;
                const bw_index other = c->place[patch->columns[s].first] / c->width;
                for (bw_index j = 0; j < patch->columns[s].size; j++)
                    block_of(c, link, OWN + other - link)[i * c->width + j] += *value++;
            }
    return BW_OK;
}

static void equilibrate(const chain *c) {
    const int n = c->width;
    for (size_t k = 0; k < length_of(c); k++) {
        double complex *diagonal =
            block_of(c, (bw_index)(k / (size_t)n), OWN) + k % (size_t)n * (size_t)(n + 1);
        *diagonal = *diagonal == 0 ? 1 : *diagonal; /* as in the padding */
        c->scale[k] = 1 / sqrt(cabs(*diagonal));
    }
    for (bw_index link = 0; link < c->pattern->count; link++)
        for (int part = link ? BEFORE : OWN; part <= (link + 1 < c->pattern->count ? AFTER : OWN);
             part++)
            for (int k = 0; k < n * n; k++)
                block_of(c, link, part)[k] *=
                    c->scale[link * n + k / n] * c->scale[(link + part - OWN) * n + k % n];
}

static bw_status factorise(bw_linear *linear) {
    const chain *c = (chain *)linear;
    const int n = c->width;
    equilibrate(c);
    for (bw_index link = 0; link < c->pattern->count; link++) {
        double complex *pivot = block_of(c, link, PIVOT), carried[BW_DENSE_MAX * BW_DENSE_MAX];
        memcpy(pivot, block_of(c, link, OWN), (size_t)(n * n) * sizeof *pivot);
        memset(carried, 0, (size_t)(n * n) * sizeof *carried);
        if (link)
            add_product(n, n, 1, block_of(c, link - 1, PIVOT), block_of(c, link - 1, AFTER),
                        carried);
        add_product(n, n, -1, block_of(c, link, BEFORE), carried, pivot);
        if (!bw_invert_dense(n, pivot))
            return BW_FAIL(c->pattern->team->context, BW_SOLVER_FAILED,
                           "the tridiagonal LU met a singular block; use linear_solver: petsc");
    }
    return BW_OK;
}

/* In place. */
static void substitute(const chain *c, double complex *x) {
    const int n = c->width;
    double complex room[BW_DENSE_MAX];
    for (bw_index link = 0; link < c->pattern->count; link++) {
        memcpy(room, x + link * n, (size_t)n * sizeof *room);
        memset(x + link * n, 0, (size_t)n * sizeof *x);
        if (link)
            add_product(n, 1, -1, block_of(c, link, BEFORE), x + (link - 1) * n, room);
        add_product(n, 1, 1, block_of(c, link, PIVOT), room, x + link * n);
    }
    for (bw_index link = c->pattern->count - 2; link >= 0; link--) {
        memset(room, 0, (size_t)n * sizeof *room);
        add_product(n, 1, 1, block_of(c, link, AFTER), x + (link + 1) * n, room);
        add_product(n, 1, -1, block_of(c, link, PIVOT), room, x + link * n);
    }
}

static double largest_of(const chain *c, const double complex *x) {
    double largest = 0;
    for (size_t k = 0; k < length_of(c); k++)
        largest = cabs(x[k]) <= largest || isnan(largest) ? largest : cabs(x[k]);
    return largest;
}

/* There is no pivoting between blocks, so the solution is refined if its residual asks for that. */
static double refine(const chain *c) {
    const int n = c->width;
    const double first = largest_of(c, c->side);
    double residual = first == 0 ? 0 : INFINITY;
    memset(c->solution, 0, length_of(c) * sizeof *c->solution);
    memcpy(c->change, c->side, length_of(c) * sizeof *c->change);
    for (int round = 0; round < MOST_ROUNDS && residual > c->tolerance; round++) {
        substitute(c, c->change);
        for (size_t k = 0; k < length_of(c); k++) {
            c->solution[k] += c->change[k];
            c->change[k] = c->side[k];
        }
        for (bw_index link = 0; link < c->pattern->count; link++)
            for (int part = link ? BEFORE : OWN;
                 part <= (link + 1 < c->pattern->count ? AFTER : OWN); part++)
                add_product(n, 1, -1, block_of(c, link, part),
                            c->solution + (link + part - OWN) * n, c->change + link * n);
        residual = largest_of(c, c->change) / first;
    }
    return residual;
}

static bw_status solve(bw_linear *linear, int count, double complex *sides,
                       bw_convergence *reached) {
    const chain *c = (chain *)linear;
    for (; count > 0; count--, sides += c->pattern->size) {
        for (bw_index k = 0; k < c->pattern->size; k++)
            c->side[c->place[k]] = sides[k] * c->scale[c->place[k]];
        const double residual = refine(c);
        for (bw_index k = 0; k < c->pattern->size; k++)
            sides[k] = c->solution[c->place[k]] * c->scale[c->place[k]];
        if (!(residual <= c->tolerance))
            return BW_FAIL(c->pattern->team->context, BW_SOLVER_FAILED,
                           "the tridiagonal LU left a residual of %.2g, and the tolerance is %g; "
                           "raise solver.tolerance, or use linear_solver: petsc",
                           residual, c->tolerance);
        bw_add_convergence(reached, (bw_convergence){1, residual});
    }
    return BW_OK;
}

static void destroy(bw_linear *linear) {
    (void)linear;
}

/* Walks along each chain from one of its ends. */
static bw_status find_order(chain *c) {
    const bw_pattern *p = c->pattern;
    bw_index *block_at, links = 0; /* by first unknown; -1 once it has its link */
    BW_NEW(p->team->context, block_at, p->size);
    for (bw_index b = 0; b < p->count; b++)
        block_at[p->coupled[p->start[b]].first] = b;
    for (bw_index end = 0; end < p->count; end++) {
        const bool is_end = p->start[end + 1] - p->start[end] <= 2;
        for (bw_index b = is_end ? block_at[p->coupled[p->start[end]].first] : -1; b >= 0;
             links++) {
            const bw_strip *row = p->coupled + p->start[b], *stop = p->coupled + p->start[b + 1];
            block_at[row->first] = b = -1;
            for (bw_index k = 0; k < row->size; k++)
                c->place[row->first + k] = links * c->width + k;
            while (++row < stop && b < 0)
                b = block_at[row->first];
        }
    }
    bw_free(p->team->context, block_at);
    return BW_OK;
}

bw_status bw_tridiagonal_create(const bw_pattern *pattern, double tolerance, bw_linear **linear) {
    bw_context *context = pattern->team->context;
    chain *c;
    BW_NEW(context, c, 1);
    *c = (chain){.base = {clear, add, factorise, solve, destroy, .most_sides = 1},
                 .pattern = pattern,
                 .tolerance = tolerance,
                 .width = 1};
    *linear = &c->base;
    for (bw_index b = 0; b < pattern->count; b++)
        c->width = (int)fmax(c->width, (double)pattern->coupled[pattern->start[b]].size);
    BW_NEW(context, c->place, pattern->size);
    BW_NEW(context, c->blocks, length_of(c) * (size_t)c->width * PARTS);
    BW_NEW(context, c->side, length_of(c));
    BW_NEW(context, c->solution, length_of(c));
    BW_NEW(context, c->change, length_of(c));
    BW_NEW(context, c->scale, length_of(c));
    return find_order(c);
}
