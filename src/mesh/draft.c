#include "mesh/draft.h"

#include "base/memory.h"
#include "mesh/geometry.h"

#include <string.h>

bw_status bw_draft_start(bw_context *context, const bw_mesh *parent, double cells, const char *name,
                         bw_draft *draft) {
    if (cells > BW_MAX_WHOLE_CELLS)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s: this makes %.3g cells, and one rank must hold them whole, which it can "
                       "up to %d",
                       name, cells, BW_MAX_WHOLE_CELLS);
    *draft = (bw_draft){.context = context,
                        .mesh = {.whole.dimension = parent->whole.dimension,
                                 .groups = parent->groups,
                                 .vertex_count = parent->vertex_count,
                                 .cell_count = (bw_index)cells}};
    BW_TRY(bw_mesh_allocate(context, &draft->mesh));
    memcpy(draft->mesh.vertex, parent->vertex,
           (size_t)parent->vertex_count * sizeof *parent->vertex);
    draft->mesh.cell_count = 0;
    return BW_OK;
}

bw_status bw_draft_add_vertex(bw_draft *draft, const double point[3]) {
    bw_mesh *mesh = &draft->mesh;
    BW_GROW(draft->context, mesh->vertex, mesh->vertex_count);
    memcpy(mesh->vertex[mesh->vertex_count++], point, sizeof *mesh->vertex);
    return BW_OK;
}

bw_status bw_draft_add_cell(bw_draft *draft, const bw_cell *parent, bw_shape shape,
                            const bw_index *corners, const int32_t *labels) {
    const bw_shape_facts *facts = &bw_shapes[shape];
    bw_mesh *mesh = &draft->mesh;
    const bw_index cell = mesh->cell_count++;
    mesh->cell[cell] =
        (bw_cell){.number = parent->number, .label = parent->label, .shape = (uint8_t)shape};
    memcpy(bw_corners(mesh, cell), corners, (size_t)facts->corners * sizeof *corners);
    if (bw_measure_cell(mesh, cell, NULL) < 0)
        for (int k = 0; k < facts->corners; k++)
            bw_corners(mesh, cell)[k] = corners[facts->mirrored[k]];
    for (int f = 0; f < facts->faces; f++) {
        if (!labels[f])
            continue;
        BW_GROW(draft->context, draft->facets, draft->facet_count);
        bw_facet *facet = &draft->facets[draft->facet_count++];
        *facet = (bw_facet){.count = facts->face[f].count, .label = labels[f]};
        for (int k = 0; k < facet->count; k++)
            facet->vertex[k] = corners[facts->face[f].corner[k]];
    }
    return BW_OK;
}

bw_status bw_draft_finish(bw_draft *draft, const char *name, bw_mesh *parent) {
    bw_context *context = draft->context;
    bw_mesh *mesh = &draft->mesh;
    bw_mesh_free(context, parent);
    bw_free(context, mesh->vertex_id);
    BW_NEW(context, mesh->vertex_id, mesh->vertex_count);
    BW_TRY(bw_mesh_connect(context, mesh, draft->facets, draft->facet_count, name));
    bw_free(context, draft->facets);
    memcpy(mesh->whole.margin, parent->whole.margin, sizeof mesh->whole.margin);
    *parent = *mesh;
    return BW_OK;
}
