/* The arithmetic of the time solver. A step of a batch of like cells is a program of a few kinds of
 * instruction on arrays, in which each entry is a vector with a lane per cell. The kernel knows no
 * physics, mesh or MPI. Each precision is the same source, compiled by kernel_single.c and
 * kernel_double.c. */
#ifndef BW_TIME_KERNEL_H
#define BW_TIME_KERNEL_H

#include "element/reference.h"
#include "physics/riemann.h"
#include "physics/system.h"

enum {
    BW_NONE = -1,
    BW_MAX_OPERANDS = 16,
    BW_MAX_TIME_TERMS = BW_MAX_DEGREE + 2,
    BW_LEAST_BLOCK_ROWS = 4,
    BW_MOST_BLOCK_ROWS = 6,
    BW_LARGEST_SIMPLEX = 120,
    BW_MAX_LANES = 16,
    BW_MAX_RECORD = 8,
    BW_EXTENTS_AHEAD = 4,
    BW_FLUX_COEFFICIENTS = 40 /* 4 by 8 along the normal, then 2 by 4 across it */
};

/* A matrix between two arrays. On a tensor cell it is a small one, applied along every line of one
 * axis: line (i, o) has its entry k at offset + i + o outer + k step. */
typedef struct {
    int offset, step, outer;
} bw_line_layout;

typedef struct {
    int rows, columns;
    bool by_lines;
    int inner_lines, outer_lines;
    bw_line_layout in, out;
    /* By rows, unless there are `blocks`. Those have `block_rows` rows each, listed in `row` and
     * padded with BW_NONE; and the columns in which any is not zero, listed in `column` from the
     * block's start. Rows of zeros are in none, and follow in `row`. */
    const void *matrix;
    int blocks, block_rows, zero_rows;
    const int *block_start, *row, *column;
} bw_operator;

typedef enum {
    BW_APPLY,  /* an operator, from one array to up to three or from up to three to one */
    BW_MIX,    /* outputs that are combinations of the inputs, entry by entry; it works in place */
    BW_SCALE,  /* out[0] times geometry[0], entry by entry */
    BW_INJECT, /* adds the batch's sources to out[0] */
    BW_SEND,   /* the inputs, which are arrays over the face points, to the batch's records */
    BW_FLUX    /* from both sides' records to the outputs: the Riemann state less the own one */
} bw_instruction_kind;

/* For the faces' memory: increment = keep increment + step rate; memory += advance increment. The
 * increments are stored, after the memory, only if `staged`. */
typedef struct {
    bool staged;
    double keep, step, advance;
} bw_memory_update;

/* Arrays are named by slot: first the batch's own, then the scratch ones. BW_NONE is all zeros. */
typedef struct {
    bw_instruction_kind kind;
    int ins, outs;
    int in[BW_MAX_OPERANDS], out[BW_MAX_OPERANDS];
    union {
        /* BW_APPLY. Each array on one side is weighted by a factor and an entry of the geometry,
         * which may be BW_NONE. If `varying`, the geometry has such an entry for each of the
         * array's. */
        struct {
            const bw_operator *op;
            bool weights_inputs, varying, adds[3];
            bool
                paired; /* with the next, which has the same blocks and reads none of its outputs */
            int geometry[3];
            double factor[3];
        };
        /* BW_MIX: [ins][outs], in the kernel's precision, unless the batch has its own. */
        struct {
            const void *coefficients;
            int number; /* among the family's */
        };
        bw_memory_update update; /* BW_FLUX */
        /* BW_INJECT: a source's strength on this variable, times these weights on the terms in time
         * of its wavelet or else of its slope. */
        struct {
            int variable;
            bool slope;
            double weights[BW_MAX_TIME_TERMS];
        };
    };
} bw_instruction;

/* A face point's record is a, then t, each padded to half the width. Each has the solid's
 * components and then the fluid's normal one. */
typedef struct {
    int width, components;
    bool pores, in_plane;
} bw_record_layout;

/* Where the flux finds the factor on a face's lift, and after it the unit normal. */
typedef struct {
    int first[BW_MAX_FACES], sign[BW_MAX_FACES], component_step, point_step;
} bw_normal_layout;

typedef struct {
    int size, faces, face_size;
    int stored, stride, scratch_stride; /* arrays of the batch's own, and entries between arrays */
    int face_memory, first_face_memory; /* arrays over the face points */
    bw_record_layout record;
    bw_normal_layout normals;
} bw_frame;

typedef struct {
    int count, scratch_slots;
    bw_instruction *instructions;
} bw_program;

/* The neighbour's point q is record first + q lanes, and own point p meets its order[p]. */
typedef struct {
    bw_index first;
    int32_t order;
} bw_link;

typedef struct {
    int lane;
    double *delta; /* its coefficients in the cell */
    double strength[BW_MAX_VARIABLES];
    double value[BW_MAX_TIME_TERMS], slope[BW_MAX_TIME_TERMS];
} bw_injection;

typedef struct {
    const char *first, *end;
} bw_extent;

/* Where a batch has the coefficients of a BW_MIX, in reals; and whether each is a vector. */
typedef struct {
    uint32_t first : 31, by_lane : 1;
} bw_matrix_place;

/* The rows and columns of a bw_riemann that the records and the faces' memory have. */
static inline int bw_full_rows(const bw_frame *frame) {
    return 2 * (frame->record.components + frame->record.pores) + frame->face_memory;
}

static inline int bw_full_columns(const bw_frame *frame) {
    return 2 * bw_full_rows(frame) - frame->face_memory;
}

typedef struct {
    void *state, *scratch;
    const void *geometry;
    void *own_records;    /* by face, point and lane */
    const void *records;  /* of all batches */
    const bw_link *links; /* by face and lane */
    const uint8_t (*orders)[BW_MAX_FACE_SIZE];
    /* The flux is the sum of these, either of which may be NULL. The first has BW_FLUX_COEFFICIENTS
     * vectors, which serve isotropic media along any normal, and the second a full matrix. */
    const void *flux[BW_MAX_FACES], *full_flux[BW_MAX_FACES];
    const void *matrices;          /* NULL, unless the batch has coefficients of its own */
    const bw_matrix_place *places; /* of those, by number */
    const bw_injection *injections;
    int injection_count;
    /* What the next batches will need from memory, to be fetched during this one's arithmetic. */
    bw_extent ahead[BW_EXTENTS_AHEAD];
} bw_batch_work;

/* A jump of this size, in units of the largest that the sources could make, means an instability.
 */
#define BW_RUNAWAY 1e3

/* Returns a lane whose jumps have run away, or BW_NONE. */
typedef int bw_program_runner(const bw_frame *frame, const bw_program *program,
                              const bw_batch_work *work);

typedef struct {
    int lanes;
    size_t real_size;
    bw_program_runner *run;
    bw_program_runner *run_plainly; /* the reference; it takes whole matrices, by rows */
    /* Per lane, the sum over entries k of mass[k] x' form x / divisor[k step], for the first
     * `variables` arrays x. */
    void (*quadratic_form)(const bw_frame *frame, const void *state, int variables,
                           const double *form, const double *mass, const void *divisor, int step,
                           double *sums);
    /* to = keep to + share from, on the records of one face of a cell. */
    void (*blend)(const bw_frame *frame, void *records, bw_index to, double keep, bw_index from,
                  double share);
} bw_time_kernel;

extern const bw_time_kernel bw_time_kernel_single, bw_time_kernel_double;

static inline double bw_get_real(const bw_time_kernel *kernel, const void *reals, size_t index) {
    return kernel->real_size == sizeof(float) ? ((const float *)reals)[index]
                                              : ((const double *)reals)[index];
}

static inline void bw_set_real(const bw_time_kernel *kernel, void *reals, size_t index,
                               double value) {
    if (kernel->real_size == sizeof(float))
        ((float *)reals)[index] = (float)value;
    else
        ((double *)reals)[index] = value;
}

#endif
