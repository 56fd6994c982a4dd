/* The cell shapes, with their corners in Gmsh's order. */
#ifndef BW_ELEMENT_SHAPE_H
#define BW_ELEMENT_SHAPE_H

typedef enum {
    BW_SEGMENT,
    BW_TRIANGLE,
    BW_QUADRILATERAL,
    BW_TETRAHEDRON,
    BW_HEXAHEDRON,
    BW_PRISM,
    BW_PYRAMID,
    BW_POINT,
    BW_SHAPES
} bw_shape;

enum { BW_MAX_CORNERS = 8, BW_MAX_FACES = 6, BW_MAX_FACE_CORNERS = 4 };

typedef struct {
    int count;
    int corner[BW_MAX_FACE_CORNERS]; /* anticlockwise from outside; in 2D the cell is on the left */
} bw_shape_face;

typedef struct {
    const char *name, *plural;
    int dimension, corners, faces;
    bw_shape_face face[BW_MAX_FACES];
    /* Every shape is a cube with some corners merged. Cube corner x + 2 y + 4 z is this corner. */
    int of_cube[BW_MAX_CORNERS];
    int mirrored[BW_MAX_CORNERS]; /* the same cell with the other handedness */
} bw_shape_facts;

extern const bw_shape_facts bw_shapes[BW_SHAPES];

/* The corners, as x + 2 y + 4 z, of the pieces of a cube. Simplices all hold the main
 * diagonal, so that neighbours' faces match. */
typedef struct {
    int count, corner[6][BW_MAX_CORNERS];
} bw_cube_split;

extern const bw_cube_split bw_cube_splits[BW_SHAPES];

static inline int bw_is_tensor_shape(bw_shape shape) {
    return bw_shapes[shape].corners == 1 << bw_shapes[shape].dimension;
}

/* Reference cells are [-1, 1]^d for tensor shapes, and for the others the simplex of the origin and
 * the unit points. Prisms and pyramids have none. */
void bw_reference_corner(bw_shape shape, int corner, double point[3]);

/* The share of each corner in a point, and its gradient. */
void bw_corner_weights(bw_shape shape, const double point[3], double *weights, double (*slopes)[3]);

#endif
