#include "parallel/assemble.h"

#include "base/catalogue.h"
#include "base/memory.h"
#include "parallel/slab.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const bw_team *team;
    const bw_cell_supply *supply;
    bw_mesh *mesh;
    bw_catalogue vertices, ghosts; /* by id */
    bw_index last_step[BW_MAX_FACES];
} assembler;

/* In a box a neighbour is mostly as far along the list as its id says, or as the last one was. */
static bw_index find_owned(assembler *a, bw_index cell, int face, bw_global id) {
    const bw_global *ids = a->supply->ids, count = a->supply->count;
    const bw_global guesses[] = {cell < count ? cell + id - ids[cell] : -1,
                                 cell + a->last_step[face]};
    for (int k = 0; k < BW_COUNT(guesses); k++)
        if (guesses[k] >= 0 && guesses[k] < count && ids[guesses[k]] == id)
            return (bw_index)guesses[k];
    const bw_global *found = bsearch(&id, ids, (size_t)count, sizeof id, bw_by_id);
    a->last_step[face] = found ? (bw_index)(found - ids) - cell : a->last_step[face];
    return found ? (bw_index)(found - ids) : BW_NO_CELL;
}

/* The owned cells' faces towards other ranks. */
typedef struct {
    bw_index count, *cell;
    bw_global *beyond;
} border;

static bw_status find_border(assembler *a, border *b) {
    bw_loose_cell loose;
    for (bw_index c = 0; c < a->supply->count && a->team->size > 1; c++) {
        a->supply->describe(a->supply->user, c, &loose);
        for (int f = 0; f < bw_shapes[loose.cell.shape].faces; f++) {
            if (loose.neighbour[f] == BW_NO_CELL ||
                find_owned(a, c, f, loose.neighbour[f]) != BW_NO_CELL)
                continue;
            BW_GROW(a->team->context, b->cell, b->count);
            BW_GROW(a->team->context, b->beyond, b->count);
            b->cell[b->count] = c;
            b->beyond[b->count++] = loose.neighbour[f];
        }
    }
    return BW_OK;
}

/* They arrive by owner and id, which is their order in a mesh. */
static bw_status exchange_ghosts(assembler *a, bw_parcel *ghosts) {
    bw_context *context = a->team->context;
    border b = {0, NULL, NULL};
    bw_loose_cell *sent;
    int *holder;
    bw_index count = 0;
    BW_TRY(find_border(a, &b));
    BW_TRY(bw_find_holders(a->team, a->supply->ids, a->supply->count, a->mesh->whole.cells,
                           b.beyond, b.count, &holder));
    BW_NEW(context, sent, b.count);
    for (bw_index k = 0; k < b.count; k++) {
        bool repeated = false;
        for (bw_index n = count; n-- > 0 && b.cell[n] == b.cell[k];)
            repeated |= holder[n] == holder[k];
        if (repeated)
            continue;
        a->supply->describe(a->supply->user, b.cell[k], &sent[count]);
        sent[count].cell.owner = a->team->rank;
        b.cell[count] = b.cell[k];
        holder[count++] = holder[k];
    }
    BW_TRY(bw_deliver(a->team, (bw_parcel){sizeof *sent, count, sent}, holder, ghosts));
    void *blocks[] = {b.cell, b.beyond, holder, sent};
    for (int k = 0; k < BW_COUNT(blocks); k++)
        bw_free(context, blocks[k]);
    return BW_OK;
}

static bw_status add_cell(assembler *a, bw_index cell, const bw_loose_cell *loose) {
    bw_mesh *mesh = a->mesh;
    const bw_shape_facts *shape = &bw_shapes[loose->cell.shape];
    mesh->cell[cell] = loose->cell;
    for (int k = 0; k < shape->corners; k++) {
        bw_index *vertex = &bw_corners(mesh, cell)[k];
        BW_TRY(bw_catalogue_add(a->team->context, &a->vertices, &loose->vertex_id[k], vertex));
        if (*vertex < mesh->vertex_count)
            continue;
        BW_GROW(a->team->context, mesh->vertex, *vertex);
        memcpy(mesh->vertex[mesh->vertex_count++], loose->vertex[k], sizeof *mesh->vertex);
    }
    for (int f = 0; f < bw_face_stride(mesh); f++) {
        bw_side *side = &bw_sides(mesh, cell)[f];
        *side = f < shape->faces ? loose->side[f] : (bw_side){0, 0, 0};
        side->neighbour = BW_NO_CELL;
        if (f >= shape->faces || loose->neighbour[f] == BW_NO_CELL)
            continue;
        side->neighbour = find_owned(a, cell, f, loose->neighbour[f]);
        if (side->neighbour == BW_NO_CELL && cell < mesh->cell_count)
            side->neighbour =
                mesh->cell_count + bw_catalogue_find(&a->ghosts, &loose->neighbour[f]);
    }
    return BW_OK;
}

static bw_status trim_vertices(assembler *a) {
    bw_mesh *mesh = a->mesh;
    double(*grown)[3] = mesh->vertex;
    bw_free(a->team->context, mesh->vertex_id);
    BW_TRY(bw_catalogue_close(a->team->context, &a->vertices));
    mesh->vertex_id = (bw_global *)a->vertices.keys;
    BW_NEW(a->team->context, mesh->vertex, mesh->vertex_count);
    memcpy(mesh->vertex, grown, (size_t)mesh->vertex_count * sizeof *grown);
    bw_free(a->team->context, grown);
    return BW_OK;
}

bw_status bw_assemble(const bw_team *team, const bw_cell_supply *supply, bw_mesh *mesh) {
    assembler a = {.team = team,
                   .supply = supply,
                   .mesh = mesh,
                   .vertices.key_size = sizeof(bw_global),
                   .ghosts.key_size = sizeof(bw_global)};
    bw_parcel arrived = {0, 0, NULL};
    if (team->size > 1)
        BW_TRY(exchange_ghosts(&a, &arrived));
    const bw_loose_cell *ghosts = arrived.records;
    mesh->cell_count = supply->count;
    mesh->ghost_count = arrived.count;
    BW_TRY(bw_mesh_allocate(team->context, mesh));
    for (bw_index k = 0, number; k < arrived.count; k++)
        BW_TRY(bw_catalogue_add(team->context, &a.ghosts, &ghosts[k].cell.id, &number));
    for (bw_index c = 0; c < supply->count; c++) {
        bw_loose_cell loose;
        supply->describe(supply->user, c, &loose);
        loose.cell.owner = team->rank;
        BW_TRY(add_cell(&a, c, &loose));
    }
    for (bw_index k = 0; k < arrived.count; k++)
        BW_TRY(add_cell(&a, supply->count + k, &ghosts[k]));
    bw_free(team->context, arrived.records);
    bw_catalogue_free(team->context, &a.ghosts);
    return trim_vertices(&a);
}

static void copy_cell(const void *cells, bw_index cell, bw_loose_cell *loose) {
    *loose = ((const bw_loose_cell *)cells)[cell];
}

bw_status bw_migrate(const bw_team *team, const bw_mesh *mesh, const int *owner, bw_mesh *moved) {
    bw_loose_cell *cells;
    bw_global *ids;
    bw_parcel arrived;
    BW_NEW(team->context, cells, mesh->cell_count);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        cells[c] = bw_loosen(mesh, c);
    BW_TRY(bw_deliver(team, (bw_parcel){sizeof *cells, mesh->cell_count, cells}, owner, &arrived));
    bw_free(team->context, cells);
    cells = arrived.records;
    qsort(cells, (size_t)arrived.count, sizeof *cells, bw_by_id);
    BW_NEW(team->context, ids, arrived.count);
    for (bw_index c = 0; c < arrived.count; c++)
        ids[c] = cells[c].cell.id;
    *moved = (bw_mesh){.whole = mesh->whole, .groups = mesh->groups};
    BW_TRY(bw_assemble(team, &(bw_cell_supply){arrived.count, ids, cells, copy_cell}, moved));
    bw_free(team->context, ids);
    bw_free(team->context, cells);
    return BW_OK;
}
