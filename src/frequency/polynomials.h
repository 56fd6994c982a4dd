/* On each cell, the polynomials of a total degree in the model's coordinates, so that no shape or
 * distortion costs an order. A quadrilateral or hexahedron also has the mixed products of one
 * degree more, along its mean axes; those give most of a tensor product's accuracy, with far fewer
 * unknowns. They are orthonormal in the mean, and those of a lower degree come first. */
#ifndef BW_FREQUENCY_POLYNOMIALS_H
#define BW_FREQUENCY_POLYNOMIALS_H

#include "element/basis.h"
#include "mesh/mesh.h"

enum { BW_MOST_POINTS = 1000, BW_MOST_POLYNOMIALS = 162 };

/* Points are given from a cell's first corner. */
typedef struct {
    int count;
    double offset[BW_MOST_POINTS][3], weight[BW_MOST_POINTS];
    double normal[BW_MOST_POINTS][3]; /* on a face */
} bw_rule;

typedef struct {
    double centre[3], frame[3][3]; /* take the cell to about [-1, 1] along each axis */
    double volume;
    /* The most that a derivative's mean squares on the faces add up to, over that in the cell: at
     * the full degree, and at one less. A penalty of this times area over volume makes SIPG
     * coercive. */
    double trace_constant[2];
} bw_cell_basis;

typedef struct {
    const bw_mesh *mesh;
    int degree, jets;  /* the last is the dimension plus 1 */
    int size, highest; /* the most functions in a cell, and their total degree */
    int count[2];      /* without the mixed products, and with */
    uint8_t power[2][BW_MOST_POLYNOMIALS][3];
    double nodes[2][BW_MAX_GAUSS], weights[2][BW_MAX_GAUSS]; /* on a face, and in a cell */
    bw_cell_basis *cells;                                    /* ghosts too */
    double *mixing; /* [cell][product of Legendre's polynomials][basis function] */
    double *room;   /* for a table */
} bw_polynomials;

int bw_polynomial_count(bw_shape shape, int degree);
bw_status bw_polynomials_create(bw_context *context, const bw_mesh *mesh, int degree,
                                bw_polynomials *polynomials);

/* Exact for the product of two of them. */
void bw_cell_rule(const bw_polynomials *polynomials, bw_index cell, bw_rule *rule);
void bw_face_rule(const bw_polynomials *polynomials, bw_index cell, int face, bw_rule *rule);

/* Numbers in a table of the most points that a rule or a lattice has. */
size_t bw_table_size(const bw_polynomials *polynomials);

/* [point][value, then derivative by axis][function], at the points moved by `shift` unless that is
 * NULL. */
void bw_tabulate(const bw_polynomials *polynomials, bw_index cell, const bw_rule *points,
                 const double *shift, double *table);

#endif
