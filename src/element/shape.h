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

static inline int bw_is_tensor_shape(bw_shape shape) {
    return bw_shapes[shape].corners == 1 << bw_shapes[shape].dimension;
}

#endif
