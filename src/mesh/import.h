/* From the nodes and elements that a mesh file lists to a checked mesh. */
#ifndef BW_MESH_IMPORT_H
#define BW_MESH_IMPORT_H

#include "mesh/mesh.h"

typedef struct {
    bw_global number;
    bw_index node[BW_MAX_CORNERS]; /* its corners, as places in the listing's nodes */
    int32_t label;
    uint8_t shape;
    bool curved; /* the file gave more nodes than its corners */
} bw_listed_element;

/* Elements of any dimension and handedness. One may stand several times, with different groups. */
typedef struct {
    bw_index node_count, element_count;
    double (*node)[3];
    bw_listed_element *element;
    bw_groups groups;
    double unit; /* m, if the file names one; else 0 */
} bw_listing;

/* Makes cells of the elements of the highest dimension, with coordinates multiplied by `scale`.
 * Turns left-handed cells round; refuses tangled and overlapping ones, and regions that touch
 * without sharing nodes. Consumes the listing. Messages begin with `name`. */
bw_status bw_mesh_import(bw_context *context, bw_listing *listing, double scale, const char *name,
                         bw_mesh *mesh);

#endif
