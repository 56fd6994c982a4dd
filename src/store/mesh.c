#include "store/mesh.h"

#include "base/catalogue.h"
#include "base/memory.h"
#include "parallel/assemble.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define REMEDY "make it again with biotwave partition"

enum {
    ID,
    NUMBER,
    LABEL,
    SHAPE,
    COLOUR,
    CORNERS,
    NEIGHBOURS,
    NEIGHBOUR_FACES,
    FACE_LABELS,
    COLUMNS
};

/* Some cells, with an array for each of those. All are 64-bit in memory. */
typedef struct {
    int width[COLUMNS];
    bw_global *values[COLUMNS];
} table;

static table table_for(const bw_mesh_summary *whole) {
    int corners = 1, faces = 1;
    for (bw_shape shape = 0; shape < BW_SHAPES; shape++)
        if (whole->cells_of_shape[shape]) {
            corners = bw_shapes[shape].corners > corners ? bw_shapes[shape].corners : corners;
            faces = bw_shapes[shape].faces > faces ? bw_shapes[shape].faces : faces;
        }
    return (table){{1, 1, 1, 1, 1, corners, faces, faces, faces}, {NULL}};
}

static bw_global *entry_of(const table *t, int column, bw_index row) {
    return t->values[column] + (size_t)row * (size_t)t->width[column];
}

/* Small numbers are narrowed in the file. */
static bw_status archive_column(bw_archive *archive, const table *t, int column,
                                const bw_slab *rows) {
    static const struct {
        const char *name;
        size_t size;
    } columns[COLUMNS] = {
        {"cells/id", 8},         {"cells/number", 8},          {"cells/label", 4},
        {"cells/shape", 1},      {"cells/colour", 1},          {"cells/corners", 8},
        {"cells/neighbours", 8}, {"cells/neighbour_faces", 1}, {"cells/face_labels", 4}};
    const size_t size = columns[column].size, count = (size_t)rows->rows * (size_t)t->width[column];
    const hid_t type = size == 1   ? H5T_NATIVE_INT8
                       : size == 4 ? H5T_NATIVE_INT32
                                   : H5T_NATIVE_INT64;
    if (!archive->reading)
        H5Tconvert(H5T_NATIVE_INT64, type, count, t->values[column], NULL, H5P_DEFAULT);
    BW_TRY(bw_archive_array(archive,
                            (bw_array){columns[column].name, type, t->width[column], rows->total,
                                       rows->first, rows->rows, t->values[column]}));
    H5Tconvert(type, H5T_NATIVE_INT64, count, t->values[column], NULL, H5P_DEFAULT);
    return BW_OK;
}

static bw_status archive_vertices(bw_archive *archive, const bw_slab *slab, void *positions) {
    return bw_archive_array(archive, (bw_array){"vertices", H5T_NATIVE_DOUBLE, 3, slab->total,
                                                slab->first, slab->rows, positions});
}

static bw_status archive_weights(bw_archive *archive, const bw_slab *slab, void *weights) {
    return bw_archive_array(archive, (bw_array){"cells/weight", H5T_NATIVE_FLOAT, 1, slab->total,
                                                slab->first, slab->rows, weights});
}

static bw_status archive_groups(bw_archive *archive, bw_groups *groups) {
    bw_context *context = archive->hdf.team->context;
    int32_t(*keys)[2];
    char(*names)[BW_GROUP_NAME_SIZE];
    if (archive->reading) {
        BW_NEW(context, groups->group, groups->count);
        BW_NEW(context, groups->label, groups->label_count);
    }
    BW_NEW(context, keys, groups->count);
    BW_NEW(context, names, groups->count);
    for (int32_t g = 0; g < groups->count; g++) {
        keys[g][0] = groups->group[g].dimension;
        keys[g][1] = groups->group[g].number;
        memcpy(names[g], groups->group[g].name, strlen(groups->group[g].name));
    }
    BW_TRY(bw_archive_of_all(archive, "groups/keys", H5T_NATIVE_INT32, 2 * (size_t)groups->count,
                             keys));
    BW_TRY(bw_archive_of_all(archive, "groups/names", H5T_NATIVE_UINT8,
                             (size_t)groups->count * sizeof *names, names));
    for (int32_t g = 0; g < groups->count; g++) {
        groups->group[g] = (bw_group){keys[g][0], keys[g][1], ""};
        memcpy(groups->group[g].name, names[g], sizeof *names - 1);
    }
    bw_free(context, keys);
    bw_free(context, names);
    return bw_archive_of_all(archive, "groups/labels", H5T_NATIVE_INT32,
                             2 * (size_t)groups->label_count, groups->label);
}

static bw_status archive_summary(bw_archive *archive, bw_mesh *mesh, bw_mesh_history *history) {
    bw_mesh_summary *whole = &mesh->whole;
    bw_global counts[] = {whole->dimension, whole->colours,     whole->cells,
                          whole->vertices,  mesh->groups.count, mesh->groups.label_count};
    BW_TRY(bw_archive_of_all(archive, "counts", H5T_NATIVE_INT64, BW_COUNT(counts), counts));
    whole->dimension = (int)counts[0];
    whole->colours = (int)counts[1];
    whole->cells = counts[2];
    whole->vertices = counts[3];
    mesh->groups.count = (int32_t)counts[4];
    mesh->groups.label_count = (int32_t)counts[5];
    BW_TRY(bw_archive_of_all(archive, "shapes", H5T_NATIVE_INT64, BW_PYRAMID + 1,
                             whole->cells_of_shape));
    BW_TRY(bw_archive_of_all(archive, "min", H5T_NATIVE_DOUBLE, 3, whole->min));
    BW_TRY(bw_archive_of_all(archive, "max", H5T_NATIVE_DOUBLE, 3, whole->max));
    BW_TRY(bw_archive_of_all(archive, "volume", H5T_NATIVE_DOUBLE, 1, &whole->volume));
    BW_TRY(bw_archive_of_all(archive, "scale", H5T_NATIVE_DOUBLE, 1, &history->scale));
    BW_TRY(bw_archive_of_all(archive, "periodic", H5T_NATIVE_UINT8, 3, history->periodic));
    return archive_groups(archive, &mesh->groups);
}

static void fill_row(const table *t, bw_index row, const bw_loose_cell *loose) {
    const bw_shape_facts *shape = &bw_shapes[loose->cell.shape];
    *entry_of(t, ID, row) = loose->cell.id;
    *entry_of(t, NUMBER, row) = loose->cell.number;
    *entry_of(t, LABEL, row) = loose->cell.label;
    *entry_of(t, SHAPE, row) = loose->cell.shape;
    *entry_of(t, COLOUR, row) = loose->cell.colour;
    for (int k = 0; k < t->width[CORNERS]; k++)
        entry_of(t, CORNERS, row)[k] = k < shape->corners ? loose->vertex_id[k] : -1;
    for (int f = 0; f < t->width[NEIGHBOURS]; f++) {
        entry_of(t, NEIGHBOURS, row)[f] = f < shape->faces ? loose->neighbour[f] : BW_NO_CELL;
        entry_of(t, NEIGHBOUR_FACES, row)[f] = loose->side[f].neighbour_face;
        entry_of(t, FACE_LABELS, row)[f] = loose->side[f].label;
    }
}

static bw_status write_cells(bw_archive *archive, const bw_mesh *mesh, const bw_mesh_order *order) {
    const bw_team *team = archive->hdf.team;
    table own = table_for(&mesh->whole), ordered = own;
    bw_slab rows;
    float *weights;
    void *collected;
    BW_NEW(team->context, weights, mesh->cell_count);
    for (int column = 0; column < COLUMNS; column++)
        BW_NEW(team->context, own.values[column],
               (size_t)mesh->cell_count * (size_t)own.width[column]);
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        const bw_loose_cell loose = bw_loosen(mesh, c);
        fill_row(&own, c, &loose);
        weights[c] = order->loads[c].weight;
    }
    BW_TRY(bw_slab_plan(team, order->row_of, mesh->cell_count, mesh->whole.cells, &rows));
    for (int column = 0; column < COLUMNS; column++) {
        BW_TRY(bw_slab_collect(&rows, own.values[column],
                               (size_t)own.width[column] * sizeof(bw_global), &collected));
        ordered.values[column] = collected;
        BW_TRY(archive_column(archive, &ordered, column, &rows));
        bw_free(team->context, own.values[column]);
        bw_free(team->context, collected);
    }
    BW_TRY(bw_slab_collect(&rows, weights, sizeof *weights, &collected));
    return archive_weights(archive, &rows, collected);
}

bw_status bw_write_mesh(bw_archive *archive, const bw_mesh *mesh, bw_mesh_history history,
                        const bw_mesh_order *order) {
    const bw_team *team = archive->hdf.team;
    const bw_global judged = team->rank ? 0 : order->quality_count;
    bw_mesh summary = *mesh;
    bw_slab vertices;
    void *positions;
    BW_TRY(archive_summary(archive, &summary, &history));
    BW_TRY(bw_archive_of_root(archive, "parts/first_row", H5T_NATIVE_INT64,
                              (size_t)order->parts + 1, order->first_row));
    BW_TRY(bw_archive_array(archive, (bw_array){"parts/quality", H5T_NATIVE_DOUBLE,
                                                sizeof(bw_quality) / sizeof(double),
                                                order->quality_count, 0, judged, order->quality}));
    BW_TRY(write_cells(archive, mesh, order));
    BW_TRY(
        bw_slab_plan(team, mesh->vertex_id, mesh->vertex_count, mesh->whole.vertices, &vertices));
    BW_TRY(bw_slab_collect(&vertices, mesh->vertex, sizeof *mesh->vertex, &positions));
    return archive_vertices(archive, &vertices, positions);
}

/* Slices of equal weight. */
static bw_status slice_by_weight(bw_archive *archive, bw_slab *slice) {
    const bw_team *team = archive->hdf.team;
    float *weights;
    double *sums, before = 0, total = 0;
    BW_NEW(team->context, weights, slice->rows);
    BW_NEW(team->context, sums, 2 * (size_t)team->size);
    BW_TRY(archive_weights(archive, slice, weights));
    for (bw_index k = 0; k < slice->rows; k++)
        sums[team->rank] += weights[k];
    bw_sum(team, sums, (size_t)team->size);
    for (int rank = 0; rank < team->size; total += sums[rank++])
        before = rank == team->rank ? total : before;
    double *counts = sums + team->size;
    for (bw_index k = 0; k < slice->rows; before += weights[k++])
        counts[(int)fmax(0,
                         fmin(team->size - 1, (before + weights[k] / 2) / total * team->size))]++;
    bw_sum(team, counts, (size_t)team->size);
    slice->rows = (bw_index)counts[team->rank];
    slice->first = bw_count_before(team, slice->rows);
    bw_free(team->context, weights);
    bw_free(team->context, sums);
    return BW_OK;
}

/* Whole parts, where the ranks can have as many each. */
static bw_status choose_slice(bw_archive *archive, bw_global total, bw_slab *slice) {
    const bw_team *team = archive->hdf.team;
    const bw_global parts = bw_archive_length(archive, "parts/first_row") - 1,
                    each = parts / team->size;
    bw_global *first;
    *slice = bw_even_slab(team, total);
    if (parts < 1 || parts % team->size)
        return slice_by_weight(archive, slice);
    BW_NEW(team->context, first, parts + 1);
    BW_TRY(
        bw_archive_of_all(archive, "parts/first_row", H5T_NATIVE_INT64, (size_t)parts + 1, first));
    slice->first = first[each * team->rank];
    slice->rows = (bw_index)(first[each * (team->rank + 1)] - slice->first);
    bw_free(team->context, first);
    return BW_OK;
}

typedef struct {
    table cells; /* with their corners as places in the next two */
    bw_catalogue vertex_ids;
    double (*vertex)[3];
    bw_global (*by_id)[2]; /* the id, and its row */
} slice;

static void describe(const void *user, bw_index cell, bw_loose_cell *loose) {
    const slice *s = user;
    const table *t = &s->cells;
    const bw_index row = (bw_index)s->by_id[cell][1];
    loose->cell = (bw_cell){.id = *entry_of(t, ID, row),
                            .number = *entry_of(t, NUMBER, row),
                            .label = (int32_t)*entry_of(t, LABEL, row),
                            .shape = (uint8_t)*entry_of(t, SHAPE, row),
                            .colour = (uint8_t)*entry_of(t, COLOUR, row)};
    for (int k = 0; k < bw_shapes[loose->cell.shape].corners; k++) {
        const bw_index vertex = (bw_index)entry_of(t, CORNERS, row)[k];
        memcpy(&loose->vertex_id[k], bw_catalogue_key(&s->vertex_ids, vertex), sizeof(bw_global));
        memcpy(loose->vertex[k], s->vertex[vertex], sizeof *s->vertex);
    }
    for (int f = 0; f < bw_shapes[loose->cell.shape].faces; f++) {
        loose->neighbour[f] = entry_of(t, NEIGHBOURS, row)[f];
        loose->side[f] = (bw_side){BW_NO_CELL, (unsigned)entry_of(t, NEIGHBOUR_FACES, row)[f],
                                   (int)entry_of(t, FACE_LABELS, row)[f]};
    }
}

static bw_status read_vertices(bw_archive *archive, bw_global total, bw_index rows, slice *s) {
    const bw_team *team = archive->hdf.team;
    bw_global *corners = s->cells.values[CORNERS];
    bw_slab slab;
    double(*stored)[3];
    for (size_t k = 0; k < (size_t)rows * (size_t)s->cells.width[CORNERS]; k++) {
        bw_index place = 0;
        if (corners[k] >= 0)
            BW_TRY(bw_catalogue_add(team->context, &s->vertex_ids, &corners[k], &place));
        corners[k] = place;
    }
    BW_TRY(bw_slab_plan(team, (const bw_global *)s->vertex_ids.keys, s->vertex_ids.count, total,
                        &slab));
    BW_NEW(team->context, stored, slab.rows);
    BW_TRY(archive_vertices(archive, &slab, stored));
    BW_TRY(bw_slab_fetch(&slab, stored, sizeof *stored, (void **)&s->vertex));
    bw_slab_free(&slab);
    bw_free(team->context, stored);
    return BW_OK;
}

static bw_status read_cells(bw_archive *archive, bw_mesh *mesh) {
    const bw_team *team = archive->hdf.team;
    slice s = {.cells = table_for(&mesh->whole), .vertex_ids.key_size = sizeof(bw_global)};
    bw_slab rows;
    bw_global *ids;
    BW_TRY(choose_slice(archive, mesh->whole.cells, &rows));
    for (int column = 0; column < COLUMNS; column++) {
        BW_NEW(team->context, s.cells.values[column],
               (size_t)rows.rows * (size_t)s.cells.width[column]);
        BW_TRY(archive_column(archive, &s.cells, column, &rows));
    }
    BW_TRY(read_vertices(archive, mesh->whole.vertices, rows.rows, &s));
    BW_NEW(team->context, s.by_id, rows.rows);
    BW_NEW(team->context, ids, rows.rows);
    for (bw_index row = 0; row < rows.rows; row++) {
        s.by_id[row][0] = *entry_of(&s.cells, ID, row);
        s.by_id[row][1] = row;
    }
    qsort(s.by_id, (size_t)rows.rows, sizeof *s.by_id, bw_by_id);
    for (bw_index c = 0; c < rows.rows; c++)
        ids[c] = s.by_id[c][0];
    BW_TRY(bw_assemble(team, &(bw_cell_supply){rows.rows, ids, &s, describe}, mesh));
    for (int column = 0; column < COLUMNS; column++)
        bw_free(team->context, s.cells.values[column]);
    bw_catalogue_free(team->context, &s.vertex_ids);
    bw_free(team->context, s.vertex);
    bw_free(team->context, s.by_id);
    bw_free(team->context, ids);
    return BW_OK;
}

bw_status bw_read_mesh(const bw_team *team, const char *path, bw_mesh *mesh,
                       bw_mesh_history *history) {
    bw_archive archive;
    *mesh = (bw_mesh){0};
    *history = (bw_mesh_history){0};
    BW_TRY(bw_archive_open(team, path, BW_MESH_KIND, BW_FORMAT_VERSION, REMEDY, &archive));
    bw_status status = archive_summary(&archive, mesh, history);
    if (status == BW_OK && mesh->whole.cells / team->size > BW_MAX_WHOLE_CELLS)
        status =
            BW_FAIL(team->context, BW_BAD_INPUT,
                    "%s: a rank holds at most %d cells; use more ranks", path, BW_MAX_WHOLE_CELLS);
    if (status == BW_OK)
        status = read_cells(&archive, mesh);
    if (status == BW_OK || bw_failure_is_shared(team))
        bw_archive_close(&archive);
    return status;
}

bool bw_is_hdf5_file(const bw_team *team, const char *path) {
    static const char signature[8] = {'\x89', 'H', 'D', 'F', '\r', '\n', '\x1a', '\n'};
    char start[sizeof signature] = "";
    struct stat facts;
    FILE *file =
        team->rank || stat(path, &facts) || !S_ISREG(facts.st_mode) ? NULL : fopen(path, "rb");
    const bool found =
        file && fread(start, sizeof start, 1, file) && !memcmp(start, signature, sizeof start);
    if (file)
        fclose(file);
    return bw_max_of(team, found) > 0;
}
