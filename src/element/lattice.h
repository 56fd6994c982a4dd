/* Evenly spaced points in a cell, and the small cells between them, on which a polynomial is drawn.
 */
#ifndef BW_ELEMENT_LATTICE_H
#define BW_ELEMENT_LATTICE_H

#include "element/basis.h"

enum { BW_MAX_PIECES = BW_MAX_DEGREE * BW_MAX_DEGREE * BW_MAX_DEGREE };

typedef struct {
    bw_shape shape;
    int subdivisions; /* of an edge */
    int points, pieces;
    unsigned char step[BW_MAX_BASIS][3];         /* of each point along the reference axes */
    short corner[BW_MAX_PIECES][BW_MAX_CORNERS]; /* right-handed */
} bw_lattice;

void bw_make_lattice(bw_shape shape, int subdivisions, bw_lattice *lattice);

/* A point's reference coordinates in a cell. A triangle may take a quadrilateral's lattice, with
 * one side collapsed, so that all cells of a mixed mesh have as many points. */
void bw_lattice_point(const bw_lattice *lattice, bw_shape cell, int point, double reference[3]);

#endif
