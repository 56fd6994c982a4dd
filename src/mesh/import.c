#include "mesh/import.h"

#include "base/catalogue.h"
#include "base/memory.h"
#include "mesh/connect.h"
#include "mesh/soundness.h"

#include <math.h>

static int dimension_of(const bw_listed_element *element) {
    return bw_shapes[element->shape].dimension;
}

/* Finds the first listing of each distinct cell, and gives it the groups of the later ones. */
static bw_status select_cells(bw_context *context, bw_listing *listing, int dimension,
                              bw_index *chosen, bw_index *count) {
    bw_catalogue seen = {.key_size = sizeof(bw_index) << dimension};
    for (bw_index e = 0; e < listing->element_count; e++) {
        const bw_listed_element *element = &listing->element[e];
        if (dimension_of(element) != dimension)
            continue;
        bw_index key[BW_MAX_CORNERS], cell;
        for (int k = 0; k < BW_MAX_CORNERS; k++)
            key[k] = k < bw_shapes[element->shape].corners ? element->node[k] : -1;
        bw_sort_vertices(key, bw_shapes[element->shape].corners);
        BW_TRY(bw_catalogue_add(context, &seen, key, &cell));
        if (cell == *count)
            chosen[(*count)++] = e;
        else
            BW_TRY(bw_label_merge(context, &listing->groups, &listing->element[chosen[cell]].label,
                                  element->label));
    }
    bw_catalogue_free(context, &seen);
    return BW_OK;
}

/* Sets vertex[node] to the node's number among those that are corners of cells, or to -1. */
static bw_index number_vertices(const bw_listing *listing, const bw_index *chosen, bw_index count,
                                bw_index *vertex) {
    for (bw_index c = 0; c < count; c++) {
        const bw_listed_element *element = &listing->element[chosen[c]];
        for (int k = 0; k < bw_shapes[element->shape].corners; k++)
            vertex[element->node[k]] = 1;
    }
    bw_index used = 0;
    for (bw_index n = 0; n < listing->node_count; n++)
        vertex[n] = vertex[n] ? used++ : -1;
    return used;
}

/* A 1D or 2D mesh may lie along any axis or coordinate plane; those axes become x and y. */
static bw_status flatten(bw_context *context, bw_mesh *mesh, const char *name) {
    const int dimension = mesh->whole.dimension;
    double spread[3] = {0};
    for (bw_index v = 0; v < mesh->vertex_count; v++)
        for (int i = 0; i < 3; i++)
            spread[i] = fmax(spread[i], fabs(mesh->vertex[v][i] - mesh->vertex[0][i]));
    const double largest = fmax(spread[0], fmax(spread[1], spread[2]));
    if (!(largest < 1e30))
        return BW_FAIL(context, BW_BAD_INPUT, "%s: the mesh is %g m across; check its coordinates",
                       name, largest);
    int axis[3] = {0, 1, 2}, count = 0;
    for (int i = 0; i < 3; i++)
        if (spread[i] > 1e-9 * largest)
            axis[count++] = i;
    if (count > dimension)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s: the mesh has only %dD elements, but they do not lie %s. Gmsh saves "
                       "only what is in a physical group: add a Physical %s, and mesh with -%d",
                       name, dimension, dimension == 2 ? "in a coordinate plane" : "along an axis",
                       dimension == 2 ? "Volume" : "Surface", dimension + 1);
    if (count < dimension || dimension == 3)
        return BW_OK;
    if (dimension == 1 && axis[0] != 0)
        bw_say(context, "note: %s lies along %c, which the case calls x", name, 'x' + axis[0]);
    if (dimension == 2 && axis[1] != 1)
        bw_say(context, "note: %s lies in the (%c, z) plane, which the case calls (x, y)", name,
               'x' + axis[0]);
    for (bw_index v = 0; v < mesh->vertex_count; v++)
        for (int i = 0; i < 3; i++)
            mesh->vertex[v][i] = i < dimension ? mesh->vertex[v][axis[i]] : 0;
    return BW_OK;
}

static bw_status fill_cells(bw_context *context, bw_listing *listing, const char *name,
                            bw_index *vertex, bw_mesh *mesh) {
    bw_index *chosen, curved = 0;
    BW_NEW(context, chosen, listing->element_count);
    BW_TRY(select_cells(context, listing, mesh->whole.dimension, chosen, &mesh->cell_count));
    mesh->vertex_count = number_vertices(listing, chosen, mesh->cell_count, vertex);
    BW_TRY(bw_mesh_allocate(context, mesh));
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        const bw_listed_element *element = &listing->element[chosen[c]];
        mesh->cell[c] =
            (bw_cell){.number = element->number, .label = element->label, .shape = element->shape};
        for (int k = 0; k < bw_shapes[element->shape].corners; k++)
            bw_corners(mesh, c)[k] = vertex[element->node[k]];
        curved += element->curved;
    }
    if (curved)
        bw_say(context, "note: %s has %d cells of higher order; only their corners are used", name,
               curved);
    bw_free(context, chosen);
    return BW_OK;
}

static bw_status connect_with_facets(bw_context *context, const bw_listing *listing,
                                     const bw_index *vertex, const char *name, bw_mesh *mesh) {
    bw_facet *facets = NULL;
    size_t count = 0;
    for (bw_index e = 0; e < listing->element_count; e++) {
        const bw_listed_element *element = &listing->element[e];
        if (dimension_of(element) != mesh->whole.dimension - 1 || !element->label)
            continue;
        BW_GROW(context, facets, count);
        bw_facet *facet = &facets[count++];
        *facet = (bw_facet){.count = bw_shapes[element->shape].corners, .label = element->label};
        for (int k = 0; k < facet->count; k++)
            facet->vertex[k] = vertex[element->node[k]];
    }
    BW_TRY(bw_mesh_connect(context, mesh, facets, count, name));
    bw_free(context, facets);
    return BW_OK;
}

bw_status bw_mesh_import(bw_context *context, bw_listing *listing, double scale, const char *name,
                         bw_mesh *mesh) {
    *mesh = (bw_mesh){0};
    for (bw_index e = 0; e < listing->element_count; e++)
        if (dimension_of(&listing->element[e]) > mesh->whole.dimension)
            mesh->whole.dimension = dimension_of(&listing->element[e]);
    if (!mesh->whole.dimension)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s: the file has no cells; mesh the geometry before saving it", name);
    bw_index *vertex;
    BW_NEW(context, vertex, listing->node_count);
    BW_TRY(fill_cells(context, listing, name, vertex, mesh));
    for (bw_index n = 0; n < listing->node_count; n++)
        for (int i = 0; i < 3 && vertex[n] >= 0; i++)
            mesh->vertex[vertex[n]][i] = scale * listing->node[n][i];
    mesh->groups = listing->groups;
    BW_TRY(flatten(context, mesh, name));
    BW_TRY(bw_orient_cells(context, mesh, name));
    BW_TRY(connect_with_facets(context, listing, vertex, name, mesh));
    bw_groups_close(context, &mesh->groups);
    bw_free(context, vertex);
    bw_free(context, listing->node);
    bw_free(context, listing->element);
    return bw_check_contacts(context, mesh, name);
}
