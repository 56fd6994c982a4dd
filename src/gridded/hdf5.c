/* A dataset of any type of number. Its attributes `origin` and `spacing`, or else the root's, say
 * where it lies unless the case does. */
#include "gridded/file.h"

#include <hdf5.h>
#include <math.h>

typedef struct {
    hid_t file, dataset, space;
} source;

static herr_t offer_dataset(hid_t root, const char *name, const H5L_info_t *link, void *choices) {
    (void)link;
    const hid_t object = H5Oopen(root, name, H5P_DEFAULT);
    if (object >= 0 && H5Iget_type(object) == H5I_DATASET)
        bw_offer(choices, name);
    H5Oclose(object);
    return 0;
}

static void close_source(const source *s) {
    H5Sclose(s->space);
    H5Dclose(s->dataset);
    H5Fclose(s->file);
}

static bw_status open_source(bw_context *context, const bw_grid_file *file, source *s) {
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    *s = (source){H5Fopen(file->path, H5F_ACC_RDONLY, H5P_DEFAULT), -1, -1};
    if (s->file < 0)
        return BW_REFUSE_GRID(context, file, "does not open as HDF5; %s",
                              "check 'format', and that no program is still writing it");
    if (file->dataset)
        s->dataset = H5Dopen2(s->file, file->dataset, H5P_DEFAULT);
    if (s->dataset < 0) {
        bw_choices choices = {.typed = file->dataset ? file->dataset : ""};
        H5Lvisit(s->file, H5_INDEX_NAME, H5_ITER_INC, offer_dataset, &choices);
        if (file->dataset)
            return BW_REFUSE_GRID(context, file, "has no dataset '%s'; %s", file->dataset,
                                  bw_phrase_choices(&choices).text);
        if (choices.count == 1)
            s->dataset = H5Dopen2(s->file, choices.all.text, H5P_DEFAULT);
        if (s->dataset < 0)
            return BW_REFUSE_GRID(context, file, "has %d datasets; name one under 'dataset': %s",
                                  choices.count, choices.all.text);
    }
    s->space = H5Dget_space(s->dataset);
    return BW_OK;
}

static void read_attribute(const source *s, const char *name, int count, double *values) {
    const hid_t owner = H5Aexists(s->dataset, name) > 0 ? s->dataset : s->file;
    const hid_t attribute = H5Aopen(owner, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    const hssize_t given = H5Sget_simple_extent_npoints(space);
    if (isnan(values[0]) && (given == count || given == 1) &&
        H5Aread(attribute, H5T_NATIVE_DOUBLE, values) >= 0)
        for (hssize_t i = given; i < count; i++)
            values[i] = values[0];
    H5Sclose(space);
    H5Aclose(attribute);
}

static bw_status measure(bw_context *context, const source *s, bw_grid_file *file) {
    hsize_t extent[3];
    bw_global lengths[3];
    const int axes = H5Sget_simple_extent_ndims(s->space);
    if (axes != file->dimension)
        return BW_REFUSE_GRID(context, file, "holds a %dD array, but the mesh is %dD", axes,
                              file->dimension);
    H5Sget_simple_extent_dims(s->space, extent, NULL);
    for (int k = 0; k < axes; k++)
        lengths[k] = (bw_global)extent[k];
    read_attribute(s, "origin", axes, file->origin);
    read_attribute(s, "spacing", axes, file->spacing);
    return bw_accept_shape(context, file, lengths);
}

static bw_status inspect(bw_context *context, bw_grid_file *file) {
    source s;
    if (open_source(context, file, &s) == BW_OK)
        measure(context, &s, file);
    close_source(&s);
    return context->status;
}

static bw_status read_block(bw_context *context, const bw_grid_file *file,
                            const bw_window *window) {
    hsize_t first[3], count[3];
    source s;
    for (int k = 0; k < file->dimension; k++) {
        first[k] = (hsize_t)window->first[file->order[k]];
        count[k] = (hsize_t)window->count[file->order[k]];
    }
    const bw_status status = open_source(context, file, &s);
    const hid_t memory = H5Screate_simple(file->dimension, count, NULL);
    const bool whole =
        status == BW_OK &&
        H5Sselect_hyperslab(s.space, H5S_SELECT_SET, first, NULL, count, NULL) >= 0 &&
        H5Dread(s.dataset, H5T_NATIVE_DOUBLE, memory, s.space, H5P_DEFAULT, window->values) >= 0;
    H5Sclose(memory);
    close_source(&s);
    return whole ? BW_OK
                 : BW_REFUSE_GRID(context, file, "does not read as numbers; %s",
                                  "it may hold something else, be damaged, or use a compression "
                                  "other than gzip");
}

const bw_grid_reader bw_hdf5_reader = {inspect, read_block};
