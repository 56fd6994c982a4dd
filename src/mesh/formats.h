/* Mesh files, told apart by their contents: Gmsh's MSH 2.2 and 4.1, as text or binary, and GiD's
 * text. */
#ifndef BW_MESH_FORMATS_H
#define BW_MESH_FORMATS_H

#include "base/catalogue.h"
#include "mesh/import.h"
#include "mesh/scanner.h"

#define BW_MESH_BYTES ((size_t)64 << 30)

bw_status bw_read_listing(bw_context *context, const char *path, bw_listing *listing);

/* Each reads from the scanner's place, and returns false, having read nothing, if the file is not
 * of its kind. Failures are left in the context. */
bool bw_read_gmsh(bw_scanner *scanner, bw_listing *listing);
bool bw_read_gid(bw_scanner *scanner, bw_listing *listing);

/* The shape and node count of a Gmsh element type; false if it has no such shape. */
bool bw_gmsh_element_type(int type, bw_shape *shape, int *nodes);

/* What the elements of one block have in common. */
typedef struct {
    bw_shape shape;
    int nodes;
    int32_t label;
} bw_element_block;

/* Refuses a mesh that has no room for so many more elements. */
void bw_expect_elements(bw_scanner *scanner, const bw_listing *listing, bw_index count);

/* What the readers share. `tags` holds the file's 64-bit numbers of the nodes, and `wide` is their
 * size in a binary file. The first reads a node's number, and the second an element's nodes. */
bw_status bw_list_node(bw_scanner *scanner, bw_catalogue *tags, int wide, bw_listing *listing);
bw_status bw_list_element(bw_scanner *scanner, const bw_catalogue *tags, int wide,
                          bw_element_block kind, bw_global number, bw_listing *listing);
bw_status bw_list_position(bw_scanner *scanner, bw_index node, int axes, bw_listing *listing);

#endif
