#include "mesh/connect.h"

#include "base/memory.h"
#include "mesh/geometry.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

typedef struct {
    bw_index vertex[BW_MAX_FACE_CORNERS]; /* rising, then -1 */
} face_key;

/* Sides grouped by their lowest vertex; side 8 c + f is face f of cell c. */
typedef struct {
    size_t *start;
    uint32_t *side;
} face_table;

void bw_sort_vertices(bw_index *vertices, int count) {
    for (int i = 1; i < count; i++) {
        const bw_index moved = vertices[i];
        int j = i;
        for (; j > 0 && vertices[j - 1] > moved; j--)
            vertices[j] = vertices[j - 1];
        vertices[j] = moved;
    }
}

static bw_index cell_of(uint32_t side) {
    return (bw_index)(side / 8);
}

static bw_side *side_of(const bw_mesh *mesh, uint32_t side) {
    return &bw_sides(mesh, cell_of(side))[side % 8];
}

static face_key key_of(const bw_mesh *mesh, uint32_t side) {
    const bw_shape_face *face = &bw_shape_of(mesh, cell_of(side))->face[side % 8];
    face_key key = {{-1, -1, -1, -1}};
    for (int k = 0; k < face->count; k++)
        key.vertex[k] = bw_corners(mesh, cell_of(side))[face->corner[k]];
    bw_sort_vertices(key.vertex, face->count);
    return key;
}

static bw_status tabulate(bw_context *context, const bw_mesh *mesh, face_table *table) {
    BW_NEW(context, table->start, (size_t)mesh->vertex_count + 2);
    BW_NEW(context, table->side, bw_side_index(mesh, mesh->cell_count, 0));
    for (int filling = 0; filling < 2; filling++) {
        for (bw_index c = 0; c < mesh->cell_count; c++)
            for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++) {
                const uint32_t side = 8 * (uint32_t)c + (uint32_t)f;
                const bw_index lowest = key_of(mesh, side).vertex[0];
                if (filling)
                    table->side[table->start[lowest + 1]++] = side;
                else
                    table->start[lowest + 2]++;
            }
        for (bw_index v = 0; v < mesh->vertex_count && !filling; v++)
            table->start[v + 2] += table->start[v + 1];
    }
    return BW_OK;
}

static bw_status pair_sides(bw_context *context, bw_mesh *mesh, const face_table *table,
                            const char *name) {
    face_key *keys = NULL;
    for (size_t s = 0; s < bw_side_index(mesh, mesh->cell_count, 0); s++)
        mesh->side[s] = (bw_side){.neighbour = BW_NO_CELL};
    for (bw_index v = 0; v < mesh->vertex_count; v++) {
        const uint32_t *sides = table->side + table->start[v];
        const size_t count = table->start[v + 1] - table->start[v];
        BW_GROW(context, keys, count);
        for (size_t i = 0; i < count; i++) {
            keys[i] = key_of(mesh, sides[i]);
            for (size_t j = 0; j < i; j++) {
                if (memcmp(&keys[i], &keys[j], sizeof *keys) != 0)
                    continue;
                bw_side *first = side_of(mesh, sides[j]);
                if (first->neighbour != BW_NO_CELL)
                    return BW_FAIL(context, BW_BAD_INPUT,
                                   "%s: elements %" PRId64 ", %" PRId64 " and %" PRId64
                                   " share one face, so they overlap; mesh each region once",
                                   name, mesh->cell[cell_of(sides[j])].number,
                                   mesh->cell[first->neighbour].number,
                                   mesh->cell[cell_of(sides[i])].number);
                *first = (bw_side){cell_of(sides[i]), sides[i] % 8, 0};
                *side_of(mesh, sides[i]) = (bw_side){cell_of(sides[j]), sides[j] % 8, 0};
            }
        }
    }
    bw_free(context, keys);
    return BW_OK;
}

/* Sets `found` if the facet is a face of some cell. */
static bw_status attach(bw_context *context, bw_mesh *mesh, const face_table *table,
                        const bw_facet *facet, bool *found) {
    face_key wanted = {{-1, -1, -1, -1}};
    memcpy(wanted.vertex, facet->vertex, (size_t)facet->count * sizeof *facet->vertex);
    bw_sort_vertices(wanted.vertex, facet->count);
    const bw_index lowest = wanted.vertex[0];
    if (lowest < 0)
        return BW_OK;
    for (size_t s = table->start[lowest]; s < table->start[lowest + 1]; s++) {
        const face_key key = key_of(mesh, table->side[s]);
        if (memcmp(&key, &wanted, sizeof key) != 0)
            continue;
        bw_side *side = side_of(mesh, table->side[s]);
        int32_t label = side->label;
        BW_TRY(bw_label_merge(context, &mesh->groups, &label, facet->label));
        side->label = label;
        *found = true;
    }
    return BW_OK;
}

/* Greedy, in breadth-first order: that finds a two-colouring whenever there is one. */
static bw_status colour_cells(bw_context *context, bw_mesh *mesh) {
    enum { UNSEEN = BW_MAX_COLOURS, QUEUED };
    bw_index *queue, head = 0, tail = 0;
    BW_NEW(context, queue, mesh->cell_count);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        mesh->cell[c].colour = UNSEEN;
    for (bw_index seed = 0; seed < mesh->cell_count; seed++) {
        if (mesh->cell[seed].colour == UNSEEN)
            queue[tail++] = seed;
        for (; head < tail; head++) {
            unsigned taken = 0;
            for (int f = 0; f < bw_face_stride(mesh); f++) {
                const bw_index next = bw_sides(mesh, queue[head])[f].neighbour;
                if (next == BW_NO_CELL)
                    continue;
                taken |= 1U << mesh->cell[next].colour;
                if (mesh->cell[next].colour == UNSEEN) {
                    mesh->cell[next].colour = QUEUED;
                    queue[tail++] = next;
                }
            }
            const int colour = __builtin_ctz(~taken);
            mesh->cell[queue[head]].colour = (uint8_t)colour;
            mesh->whole.colours = colour < mesh->whole.colours ? mesh->whole.colours : colour + 1;
        }
    }
    bw_free(context, queue);
    return BW_OK;
}

static void summarise(bw_mesh *mesh) {
    bw_mesh_summary *whole = &mesh->whole;
    whole->cells = mesh->cell_count;
    whole->vertices = mesh->vertex_count;
    for (bw_index v = 0; v < mesh->vertex_count; v++) {
        mesh->vertex_id[v] = v;
        for (int i = 0; i < 3; i++) {
            whole->min[i] = v ? fmin(whole->min[i], mesh->vertex[v][i]) : mesh->vertex[v][i];
            whole->max[i] = v ? fmax(whole->max[i], mesh->vertex[v][i]) : mesh->vertex[v][i];
        }
    }
    long double volume = 0;
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        mesh->cell[c].id = c;
        whole->cells_of_shape[mesh->cell[c].shape]++;
        volume += bw_measure_cell(mesh, c, NULL);
    }
    whole->volume = (double)volume;
}

bw_status bw_mesh_connect(bw_context *context, bw_mesh *mesh, const bw_facet *facets,
                          size_t facet_count, const char *name) {
    face_table table;
    BW_TRY(tabulate(context, mesh, &table));
    BW_TRY(pair_sides(context, mesh, &table, name));
    size_t strays = 0;
    for (size_t k = 0; k < facet_count; k++) {
        bool found = false;
        BW_TRY(attach(context, mesh, &table, &facets[k], &found));
        strays += !found;
    }
    if (strays)
        bw_warn(context,
                "%s: %zu faces listed in physical groups belong to no cell, and are left out; "
                "embed their surface or curve in the mesh",
                name, strays);
    bw_free(context, table.start);
    bw_free(context, table.side);
    summarise(mesh);
    return colour_cells(context, mesh);
}
