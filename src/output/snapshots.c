#include "output/snapshots.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "store/archive.h"

#include <math.h>

bw_phrase bw_picture_dataset(const bw_case *input, int shot, int picture, bw_field field) {
    const int part = picture - input->record.snapshot_count;
    bw_phrase name = {""};
    if (input->shot_count > 1)
        bw_append(&name, "shots/%04d/", shot);
    if (part < 0)
        bw_append(&name, "snapshots/%04d/%s", picture, bw_field_name(field));
    else
        bw_append(&name, "spectra/%04d/%s/%s", part / 2, bw_field_name(field),
                  part % 2 ? "imaginary" : "real");
    return name;
}

static bw_stored_picture *stored_of(const bw_snapshots *snapshots, int shot, int picture) {
    const size_t pictures = (size_t)bw_picture_count(&snapshots->model->input->record);
    return snapshots->stored[(size_t)shot * pictures + (size_t)picture];
}

int bw_picture_precision(const bw_snapshots *snapshots, int shot, int picture, bw_field field) {
    return (int)stored_of(snapshots, shot, picture)[field].precision;
}

int bw_snapshots_written(const bw_snapshots *snapshots) {
    int written = 0;
    for (int k = 0; k < snapshots->model->input->record.snapshot_count * BW_FIELDS; k++)
        written = bw_picture_precision(snapshots, 0, k / BW_FIELDS, k % BW_FIELDS)
                      ? k / BW_FIELDS + 1
                      : written;
    return written;
}

/* A dataset in which each item of the slab has the same number of rows. */
typedef struct {
    const char *name, *units;
    hid_t type;
    int rows, columns;
} dataset;

static size_t item_size_of(dataset set) {
    return H5Tget_size(set.type) * (size_t)set.rows * (size_t)set.columns;
}

static uint64_t checksum_of(const bw_slab *slab, dataset set, const void *collected) {
    const bw_global each = set.rows * set.columns;
    return bw_sum_of_bits(slab->team, bw_checksum(collected, H5Tget_size(set.type),
                                                  slab->first * each, (size_t)(slab->rows * each)));
}

/* `stored` may be NULL. */
static bw_status write_slab(bw_hdf *hdf, const bw_slab *slab, dataset set, const void *collected,
                            bw_stored_picture *stored) {
    const hsize_t rows = (hsize_t)set.rows;
    BW_TRY(bw_hdf_reserve(hdf, (double)slab->total * (double)item_size_of(set)));
    const haddr_t address = bw_hdf_write(
        hdf, &(bw_hdf_array){.name = set.name,
                             .units = set.units,
                             .type = set.type,
                             .axes = set.columns > 1 ? 2 : 1,
                             .shape = {(hsize_t)slab->total * rows, (hsize_t)set.columns},
                             .first_row = (hsize_t)slab->first * rows,
                             .rows = (hsize_t)slab->rows * rows,
                             .values = collected});
    if (stored)
        *stored =
            (bw_stored_picture){H5Tget_size(set.type), address, checksum_of(slab, set, collected)};
    return bw_hdf_status(hdf);
}

static bw_status write_items(bw_hdf *hdf, const bw_slab *slab, dataset set, const void *items,
                             bw_stored_picture *stored) {
    void *collected;
    BW_TRY(bw_slab_collect(slab, items, item_size_of(set), &collected));
    BW_TRY(write_slab(hdf, slab, set, collected, stored));
    bw_free(slab->team->context, collected);
    return BW_OK;
}

static bw_status write_rows(bw_hdf *hdf, const bw_slab *slab, dataset set, const void *items) {
    return write_items(hdf, slab, set, items, NULL);
}

static bw_status write_points(bw_snapshots *snapshots) {
    const bw_team *team = snapshots->model->team;
    const bw_mesh *mesh = &snapshots->model->mesh;
    const bw_lattice *lattice = &snapshots->lattice;
    const dataset set = {"mesh/points", "m", H5T_NATIVE_DOUBLE, lattice->points, 3};
    if (!lattice->subdivisions) {
        bw_slab vertices;
        BW_TRY(bw_slab_plan(team, mesh->vertex_id, mesh->vertex_count, mesh->whole.vertices,
                            &vertices));
        return write_rows(&snapshots->hdf, &vertices, set, mesh->vertex);
    }
    double(*points)[3];
    BW_NEW(team->context, points, (size_t)mesh->cell_count * (size_t)lattice->points);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int q = 0; q < lattice->points; q++) {
            double *point = points[(size_t)c * (size_t)lattice->points + (size_t)q];
            bw_lattice_offset(mesh, c, lattice, q, point);
            bw_add_scaled(point, 1, bw_first_corner(mesh, c));
        }
    return write_rows(&snapshots->hdf, &snapshots->cells, set, points);
}

static bw_status write_cells(bw_snapshots *snapshots) {
    const bw_model *model = snapshots->model;
    const bw_mesh *mesh = &model->mesh;
    const bw_lattice *lattice = &snapshots->lattice;
    const int corners = bw_shapes[lattice->shape].corners;
    const size_t count = (size_t)mesh->cell_count * (size_t)lattice->pieces;
    bw_global *ids;
    int32_t *numbers;
    BW_NEW(model->team->context, ids, count * (size_t)corners);
    BW_NEW(model->team->context, numbers, count);
    bw_global *id = ids;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int k = 0; k < lattice->pieces * corners; k++)
            *id++ = lattice->subdivisions ? mesh->cell[c].id * lattice->points +
                                                lattice->corner[k / corners][k % corners]
                                          : mesh->vertex_id[bw_corners(mesh, c)[k]];
    BW_TRY(write_rows(&snapshots->hdf, &snapshots->cells,
                      (dataset){"mesh/cells", NULL, H5T_NATIVE_INT64, lattice->pieces, corners},
                      ids));
    for (int of_rank = 0; of_rank < 2; of_rank++) {
        for (size_t k = 0; k < count; k++)
            numbers[k] = of_rank ? model->team->rank : model->material[k / (size_t)lattice->pieces];
        BW_TRY(write_rows(&snapshots->hdf, &snapshots->cells,
                          (dataset){of_rank ? "mesh/rank" : "mesh/material", NULL, H5T_NATIVE_INT32,
                                    lattice->pieces, 1},
                          numbers));
    }
    return BW_OK;
}

static bw_status write_properties(bw_snapshots *snapshots) {
    const bw_model *model = snapshots->model;
    const int pieces = snapshots->lattice.pieces;
    const size_t count =
        snapshots->property_count ? (size_t)model->mesh.cell_count * (size_t)pieces : 0;
    double *values;
    BW_NEW(model->team->context, values, count);
    for (const bw_property *property = snapshots->properties;
         property < snapshots->properties + snapshots->property_count; property++) {
        bw_property_values(model, property, values);
        for (size_t k = count; k-- > 0;)
            values[k] = values[k / (size_t)pieces];
        BW_TRY(write_rows(
            &snapshots->hdf, &snapshots->cells,
            (dataset){property->dataset.text, property->units, H5T_NATIVE_DOUBLE, pieces, 1},
            values));
    }
    return BW_OK;
}

static bw_status write_mesh(bw_snapshots *snapshots) {
    const bw_model *model = snapshots->model;
    const uint64_t mark = bw_memory_mark(model->team->context);
    BW_TRY(write_points(snapshots));
    bw_release_since(model->team->context, mark);
    BW_TRY(write_properties(snapshots));
    bw_release_since(model->team->context, mark);
    BW_TRY(write_cells(snapshots));
    const char **names;
    BW_NEW(model->team->context, names, model->input->material_count);
    for (int m = 0; m < model->input->material_count; m++)
        names[m] = model->input->materials[m].node->key;
    BW_TRY(bw_hdf_write_names(&snapshots->hdf, "mesh/material_names", names,
                              (size_t)model->input->material_count));
    bw_release_since(model->team->context, mark);
    return BW_OK;
}

/* Unless all cells are simplices, all are drawn as cubes with some corners merged. */
void bw_choose_lattice(const bw_mesh_summary *whole, int subdivisions, bw_lattice *lattice) {
    static const bw_shape cubes[] = {BW_SEGMENT, BW_QUADRILATERAL, BW_HEXAHEDRON};
    const bw_shape simplex = whole->dimension == 3 ? BW_TETRAHEDRON : BW_TRIANGLE;
    const bw_shape shape =
        whole->cells_of_shape[simplex] == whole->cells ? simplex : cubes[whole->dimension - 1];
    *lattice = (bw_lattice){.shape = shape, .points = 1, .pieces = 1};
    if (subdivisions)
        bw_make_lattice(shape, subdivisions, lattice);
}

/* The largest dataset, held three times over while it is put in order. */
double bw_snapshot_work_bytes(const bw_model *model, int subdivisions) {
    bw_lattice lattice;
    bw_choose_lattice(&model->mesh.whole, subdivisions, &lattice);
    const double numbers =
        fmax(3 * lattice.points, lattice.pieces * bw_shapes[lattice.shape].corners);
    return bw_picture_count(&model->input->record)
               ? 3 * numbers * sizeof(double) * model->mesh.cell_count
               : 0;
}

bw_status bw_snapshots_open(const bw_directory *directory, const bw_model *model, int subdivisions,
                            bw_snapshots *snapshots) {
    const bw_mesh *mesh = &model->mesh;
    const bw_record *record = &model->input->record;
    *snapshots = (bw_snapshots){.model = model, .directory = directory};
    bw_choose_lattice(&mesh->whole, subdivisions, &snapshots->lattice);
    BW_TRY(bw_list_properties(model, &snapshots->properties, &snapshots->property_count));
    BW_NEW(model->team->context, snapshots->stored,
           (size_t)model->input->shot_count * (size_t)bw_picture_count(record));
    BW_TRY(bw_slab_of_cells(model->team, mesh, false, &snapshots->cells));
    BW_TRY(bw_directory_must_be_shared(directory, "snapshots"));
    snapshots->hdf = bw_stage_hdf(directory, BW_FIELDS_FILE, true);
    BW_TRY(bw_hdf_status(&snapshots->hdf));
    bw_hdf_annotate(&snapshots->hdf, "values_at", subdivisions ? "points" : "cells");
    BW_TRY(write_mesh(snapshots));
    const double number =
        model->input->solver.precision == BW_SINGLE ? sizeof(float) : sizeof(double);
    double bytes = 0;
    for (int k = 0; k < bw_picture_count(record) * BW_FIELDS; k++)
        if (bw_picture_shows(record, k / BW_FIELDS, k % BW_FIELDS))
            bytes += number * bw_snapshot_components(k % BW_FIELDS) * snapshots->lattice.points *
                         (double)mesh->whole.cells +
                     BW_DATASET_OVERHEAD;
    return bw_hdf_reserve(&snapshots->hdf, bytes * model->input->shot_count);
}

/* `texts` is room for its name and units. */
static dataset dataset_of(const bw_snapshots *snapshots, int shot, int picture, bw_field field,
                          bool narrow, bw_phrase texts[2]) {
    const bw_case *input = snapshots->model->input;
    texts[0] = bw_picture_dataset(input, shot, picture, field);
    texts[1] = bw_spectrum_units(input, field);
    return (dataset){texts[0].text,
                     picture < input->record.snapshot_count ? bw_field_units(field) : texts[1].text,
                     narrow ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE, snapshots->lattice.points,
                     bw_snapshot_components(field)};
}

bw_status bw_snapshots_salvage(bw_snapshots *snapshots, int shot, int picture, bw_field field,
                               const char *path, bw_stored_picture earlier, bool *whole) {
    const bw_slab *slab = &snapshots->cells;
    bw_phrase texts[2];
    const dataset set =
        dataset_of(snapshots, shot, picture, field, earlier.precision == sizeof(float), texts);
    char *items;
    BW_NEW(slab->team->context, items, (size_t)slab->rows * item_size_of(set));
    FILE *file = fopen(path, "rb");
    const off_t start = (off_t)(earlier.address + (uint64_t)slab->first * item_size_of(set));
    const bool read =
        file && !fseeko(file, start, SEEK_SET) &&
        fread(items, item_size_of(set), (size_t)slab->rows, file) == (size_t)slab->rows;
    if (file)
        fclose(file);
    const bool alike = checksum_of(slab, set, items) == earlier.checksum;
    *whole = bw_max_of(slab->team, !read) == 0 && alike;
    if (*whole)
        BW_TRY(write_slab(&snapshots->hdf, slab, set, items,
                          &stored_of(snapshots, shot, picture)[field]));
    bw_free(slab->team->context, items);
    return BW_OK;
}

bw_status bw_snapshots_write(bw_snapshots *snapshots, int shot, int picture, bw_field field,
                             const double *values) {
    const bw_model *model = snapshots->model;
    const size_t count = (size_t)snapshots->cells.count * (size_t)snapshots->lattice.points *
                         (size_t)bw_snapshot_components(field);
    double largest = 0;
    for (size_t k = 0; k < count; k++)
        largest = fmax(largest, fabs(values[k]));
    largest = bw_max_of(model->team, largest);
    const bool narrow = model->input->solver.precision == BW_SINGLE && largest < 1e30 &&
                        (largest > 1e-30 || largest == 0);
    float *narrowed;
    BW_NEW(model->team->context, narrowed, narrow ? count : 0);
    for (size_t k = 0; k < count && narrow; k++)
        narrowed[k] = (float)values[k];
    bw_phrase texts[2];
    BW_TRY(write_items(&snapshots->hdf, &snapshots->cells,
                       dataset_of(snapshots, shot, picture, field, narrow, texts),
                       narrow ? (const void *)narrowed : values,
                       &stored_of(snapshots, shot, picture)[field]));
    bw_free(model->team->context, narrowed);
    return BW_OK;
}

bw_status bw_snapshots_close(bw_snapshots *snapshots) {
    const bw_record *record = &snapshots->model->input->record;
    const bw_directory *directory = snapshots->directory;
    const bool spectra = bw_picture_count(record) > record->snapshot_count;
    const int written = bw_snapshots_written(snapshots);
    bw_hdf_write_numbers(&snapshots->hdf, "time", "s", record->snapshot_times, (size_t)written);
    if (spectra)
        bw_hdf_write_numbers(&snapshots->hdf, "frequency", "Hz", record->spectrum_frequencies,
                             (size_t)record->spectrum_count);
    bw_hdf_close(&snapshots->hdf);
    BW_TRY(bw_hdf_status(&snapshots->hdf));
    if (written) /* VTK crashes on an empty collection */
        BW_TRY(bw_write_text(directory, BW_XDMF_FILE, bw_write_snapshot_xdmf, snapshots));
    return spectra ? bw_write_text(directory, BW_SPECTRA_FILE, bw_write_spectrum_xdmf, snapshots)
                   : BW_OK;
}
