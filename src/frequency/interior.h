/* The interior-penalty elements. A cell's unknowns are the coefficients of each of its fields, as
 * form.h has them. The pressure has one degree more than u: its gradient is the flow, and it
 * carries the slow wave, which is the shortest. */
#ifndef BW_FREQUENCY_INTERIOR_H
#define BW_FREQUENCY_INTERIOR_H

#include "frequency/algebra.h"
#include "frequency/penalty.h"
#include "frequency/polynomials.h"

typedef struct {
    const bw_model *model;
    bw_polynomials polynomials;
    int sizes[BW_SHAPES][BW_FACE_MOTIONS]; /* each field has the first so many of those */
    bool *near_source; /* or near a diffusion layer; by cell, ghosts too. Faces between these are
                          SIPG's. */
    bw_algebra algebra;
    bw_strip *strips; /* of each cell, ghosts too */
    bw_index probe_count;
    bw_stencil_entry *probes;
    double penalties[2]; /* the least and the most, in the unit of the case's key */
    bw_tone *tone;
    /* Room for one cell's work. */
    bw_rule *rule;
    double *tables[2];
    bw_form (*forms)[2]; /* at each point of a face */
    double complex *weighted, *blocks[2];
} bw_interior;

static inline const int *bw_sizes_in(const bw_interior *interior, bw_index cell) {
    return interior->sizes[interior->model->mesh.cell[cell].shape];
}

/* A cell's medium is made in `room`, if need be. The form is left out unless it is wanted. */
void bw_find_body(const bw_interior *interior, bw_index cell, bool with_form, bw_medium *room,
                  bw_body *body);

/* In the unit of the case's key: of a cell's u, or else of its pressure. The first is sure to be
 * stable in SIPG. */
double bw_least_penalty(const bw_interior *interior, bw_index cell, bool pressure);
double bw_penalty_of(const bw_interior *interior, bw_index cell, bool pressure);

/* The cell's own on a face of this area, in 1/m. */
double bw_face_penalty(const bw_interior *interior, bw_index cell, double area, bool pressure);

/* The cells behind a face of this area, as the pressure meets them. */
bw_cell_row bw_row_behind(const bw_interior *interior, bw_index cell, double area);

/* The steps of a bw_discretisation. */
bw_status bw_assemble_interior(void *interior);
void bw_load_interior(void *interior, int first_shot, int count);
void bw_read_interior(void *interior, int first_shot, int count);

/* Collective. A point on a face, edge or corner is shared equally among the cells of its material
 * that touch it, unless a fracture or a seal does too. */
bw_status bw_find_probes(bw_interior *interior);

#endif
