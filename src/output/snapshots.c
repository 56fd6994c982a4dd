#include "output/snapshots.h"

#include "base/memory.h"

#include <math.h>

bw_phrase bw_snapshot_dataset(int snapshot, bw_field field) {
    bw_phrase name = {""};
    bw_append(&name, "snapshots/%04d/%s", snapshot, bw_field_name(field));
    return name;
}

static bw_status write_rows(bw_hdf *hdf, const bw_slab *slab, const char *name, const char *units,
                            hid_t type, int columns, const void *rows) {
    void *collected;
    BW_TRY(bw_hdf_reserve(hdf, (double)slab->total * columns * (double)H5Tget_size(type)));
    BW_TRY(bw_slab_collect(slab, rows, H5Tget_size(type) * (size_t)columns, &collected));
    bw_hdf_write(hdf, &(bw_hdf_array){.name = name,
                                      .units = units,
                                      .type = type,
                                      .axes = columns > 1 ? 2 : 1,
                                      .shape = {(hsize_t)slab->total, (hsize_t)columns},
                                      .first_row = (hsize_t)slab->first,
                                      .rows = (hsize_t)slab->rows,
                                      .values = collected});
    bw_free(slab->team->context, collected);
    return bw_hdf_status(hdf);
}

static bw_status write_cells(bw_snapshots *snapshots) {
    const bw_model *model = snapshots->model;
    const bw_mesh *mesh = &model->mesh;
    const int corners = bw_shapes[snapshots->shape].corners;
    bw_global *ids;
    int32_t *numbers;
    BW_NEW(model->team->context, ids, (size_t)mesh->cell_count * (size_t)corners);
    BW_NEW(model->team->context, numbers, mesh->cell_count);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int k = 0; k < corners; k++)
            ids[(size_t)c * (size_t)corners + (size_t)k] = mesh->vertex_id[bw_corners(mesh, c)[k]];
    BW_TRY(write_rows(&snapshots->hdf, &snapshots->cells, "mesh/cells", NULL, H5T_NATIVE_INT64,
                      corners, ids));
    for (int of_rank = 0; of_rank < 2; of_rank++) {
        for (bw_index c = 0; c < mesh->cell_count; c++)
            numbers[c] = of_rank ? model->team->rank : model->material[c];
        BW_TRY(write_rows(&snapshots->hdf, &snapshots->cells,
                          of_rank ? "mesh/rank" : "mesh/material", NULL, H5T_NATIVE_INT32, 1,
                          numbers));
    }
    return BW_OK;
}

static bw_status write_mesh(bw_snapshots *snapshots) {
    const bw_model *model = snapshots->model;
    const bw_mesh *mesh = &model->mesh;
    const uint64_t mark = bw_memory_mark(model->team->context);
    bw_slab vertices;
    BW_TRY(bw_slab_plan(model->team, mesh->vertex_id, mesh->vertex_count, mesh->whole.vertices,
                        &vertices));
    BW_TRY(write_rows(&snapshots->hdf, &vertices, "mesh/points", "m", H5T_NATIVE_DOUBLE, 3,
                      mesh->vertex));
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

bw_status bw_snapshots_open(const bw_directory *directory, const bw_model *model,
                            bw_snapshots *snapshots) {
    const bw_mesh *mesh = &model->mesh;
    const bw_record *record = &model->input->record;
    *snapshots = (bw_snapshots){.model = model};
    while (!mesh->whole.cells_of_shape[snapshots->shape])
        snapshots->shape++;
    bw_global *ids;
    BW_NEW(model->team->context, snapshots->precision, record->snapshot_count);
    BW_NEW(model->team->context, ids, mesh->cell_count);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        ids[c] = mesh->cell[c].id;
    BW_TRY(bw_slab_plan(model->team, ids, mesh->cell_count, mesh->whole.cells, &snapshots->cells));
    bw_free(model->team->context, ids);
    BW_TRY(bw_directory_must_be_shared(directory));
    snapshots->hdf = bw_hdf_create(directory, BW_FIELDS_FILE, true);
    BW_TRY(bw_hdf_status(&snapshots->hdf));
    bw_hdf_write_numbers(&snapshots->hdf, "time", "s", record->snapshot_times,
                         (size_t)record->snapshot_count);
    BW_TRY(write_mesh(snapshots));
    const double number =
        model->input->solver.precision == BW_SINGLE ? sizeof(float) : sizeof(double);
    double bytes = 0;
    for (bw_field field = 0; field < BW_FIELDS; field++)
        if (record->pictured[field])
            bytes += number * bw_snapshot_components(field) * (double)mesh->whole.cells +
                     BW_DATASET_OVERHEAD;
    return bw_hdf_reserve(&snapshots->hdf, bytes * record->snapshot_count);
}

bw_status bw_snapshots_write(bw_snapshots *snapshots, int snapshot, bw_field field,
                             const double *values) {
    const bw_model *model = snapshots->model;
    const size_t count = (size_t)snapshots->cells.count * (size_t)bw_snapshot_components(field);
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
    snapshots->precision[snapshot][field] = narrow ? sizeof(float) : sizeof(double);
    BW_TRY(write_rows(&snapshots->hdf, &snapshots->cells, bw_snapshot_dataset(snapshot, field).text,
                      bw_field_units(field), narrow ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE,
                      bw_snapshot_components(field), narrow ? (const void *)narrowed : values));
    bw_free(model->team->context, narrowed);
    return BW_OK;
}

bw_status bw_snapshots_close(bw_snapshots *snapshots) {
    bw_hdf_close(&snapshots->hdf);
    BW_TRY(bw_hdf_status(&snapshots->hdf));
    return bw_write_text(snapshots->hdf.directory, BW_XDMF_FILE, bw_write_xdmf, snapshots);
}
