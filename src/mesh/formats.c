#include "mesh/formats.h"

#include "base/memory.h"

#include <inttypes.h>
#include <math.h>

bw_status bw_read_listing(bw_context *context, const char *path, bw_listing *listing) {
    bw_scanner scanner = {.context = context, .path = path};
    *listing = (bw_listing){0};
    BW_TRY(bw_read_file(context, path, BW_MESH_BYTES, &scanner.file));
    if (!bw_read_gid(&scanner, listing) && !bw_read_gmsh(&scanner, listing))
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s: not a Gmsh mesh, which starts with $MeshFormat, nor one of GiD, which "
                       "starts with MESH; save it from "
                       "Gmsh as MSH 2.2 or 4.1 (for a .geo file, run gmsh -3 on it)",
                       path);
    bw_free(context, scanner.file.bytes);
    return context->status;
}

bw_status bw_list_node(bw_scanner *scanner, bw_catalogue *tags, int wide, bw_listing *listing) {
    const int64_t tag = bw_scan_integer(scanner, wide);
    bw_index node;
    BW_TRY(bw_catalogue_add(scanner->context, tags, &tag, &node));
    if (node != listing->node_count++)
        bw_scan_fail(scanner, "node %" PRId64 " is listed twice; renumber the mesh", tag);
    return BW_OK;
}

bw_status bw_list_position(bw_scanner *scanner, bw_index node, int axes, bw_listing *listing) {
    BW_GROW(scanner->context, listing->node, node);
    for (int i = 0; i < 3; i++) {
        listing->node[node][i] = i < axes ? bw_scan_real(scanner) : 0;
        if (!isfinite(listing->node[node][i]))
            bw_scan_fail(scanner, "a node's coordinate is not finite; mesh the model again");
    }
    return BW_OK;
}

void bw_expect_elements(bw_scanner *scanner, const bw_listing *listing, bw_index count) {
    if (count > BW_MAX_WHOLE_CELLS - listing->element_count)
        bw_scan_fail(scanner, "more than %d elements cannot be read; coarsen it",
                     BW_MAX_WHOLE_CELLS);
}

bw_status bw_list_element(bw_scanner *scanner, const bw_catalogue *tags, int wide,
                          bw_element_block kind, bw_global number, bw_listing *listing) {
    bw_expect_elements(scanner, listing, 1);
    BW_GROW(scanner->context, listing->element, listing->element_count);
    bw_listed_element *element = &listing->element[listing->element_count++];
    const int corners = bw_shapes[kind.shape].corners;
    *element = (bw_listed_element){number, {0}, kind.label, kind.shape, kind.nodes > corners};
    for (int k = 0; k < kind.nodes; k++) {
        const int64_t tag = bw_scan_integer(scanner, wide);
        if (k < corners && (element->node[k] = bw_catalogue_find(tags, &tag)) < 0)
            bw_scan_fail(scanner,
                         "element %" PRId64 " uses node %" PRId64
                         ", which the file has not listed; "
                         "export the mesh again",
                         number, tag);
    }
    return BW_OK;
}
