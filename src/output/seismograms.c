/* Reads traces.h5 back. */
#include "base/memory.h"
#include "output/export.h"

#include <string.h>
#include <unistd.h>

typedef struct {
    bw_context *context;
    const char *path;
    hid_t file;
} reader;

static bw_status damaged(const reader *r, const char *name) {
    return BW_FAIL(r->context, BW_BAD_INPUT,
                   "%s: '%s' is missing or damaged; copy the file again, or repeat the run",
                   r->path, name);
}

/* Newly allocated. An entry of `shape` that is not negative must be met; the others are set. */
static bw_status read_array(const reader *r, const char *name, hid_t type, int axes, int *shape,
                            const void **values) {
    const hid_t set = H5Dopen2(r->file, name, H5P_DEFAULT), space = H5Dget_space(set);
    hsize_t lengths[4];
    bool good = H5Sget_simple_extent_ndims(space) == axes &&
                H5Sget_simple_extent_dims(space, lengths, NULL) >= 0;
    double count = 1;
    for (int a = 0; a < axes && good; a++) {
        good = lengths[a] <= INT32_MAX && (shape[a] < 0 || (hsize_t)shape[a] == lengths[a]);
        shape[a] = (int)lengths[a];
        count *= (double)lengths[a];
    }
    void *room =
        good && count < 1e15 ? bw_allocate(r->context, (size_t)count + 1, H5Tget_size(type)) : NULL;
    good = room && (count == 0 || H5Dread(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, room) >= 0);
    *values = room;
    H5Sclose(space);
    H5Dclose(set);
    return good ? BW_OK : r->context->status != BW_OK ? r->context->status : damaged(r, name);
}

static bw_status read_names(const reader *r, bw_seismograms *s) {
    const hid_t set = H5Dopen2(r->file, "receivers/name", H5P_DEFAULT), type = H5Dget_type(set);
    const size_t size = H5Tget_size(type);
    const void *padded = NULL;
    const bw_status status = H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type)
                                 ? damaged(r, "receivers/name")
                                 : read_array(r, "receivers/name", type, 1, &s->receivers, &padded);
    H5Tclose(type);
    H5Dclose(set);
    BW_TRY(status);
    const char **names;
    BW_NEW(r->context, names, s->receivers);
    for (int k = 0; k < s->receivers; k++)
        names[k] = (const char *)padded + (size_t)k * size;
    s->names = names;
    return BW_OK;
}

static int whole_attribute(const reader *r, const char *name) {
    const hid_t attribute = H5Aopen(r->file, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    int value = 0;
    if (H5Sget_simple_extent_npoints(space) == 1)
        H5Aread(attribute, H5T_NATIVE_INT, &value);
    H5Sclose(space);
    H5Aclose(attribute);
    return value;
}

static bw_status read_sources(const reader *r, bw_seismograms *s) {
    int shape[2] = {-1, s->dimension};
    const void *values;
    BW_TRY(read_array(r, "sources/position", H5T_NATIVE_DOUBLE, 2, shape, &values));
    s->source_positions = values;
    s->sources = shape[0];
    if (H5Lexists(r->file, "sources/shot", H5P_DEFAULT) > 0)
        BW_TRY(read_array(r, "sources/shot", H5T_NATIVE_INT, 1, shape, &values));
    else
        values = bw_allocate(r->context, (size_t)s->sources + 1, sizeof(int));
    s->source_shots = values;
    return r->context->status;
}

static bw_status read_contents(const reader *r, bw_field field, bw_seismograms *s) {
    const int version = whole_attribute(r, "format_version");
    if (version > BW_FORMAT_VERSION)
        return BW_FAIL(r->context, BW_BAD_INPUT,
                       "%s has format version %d; read it with a later biotwave", r->path, version);
    if (version < 1)
        return damaged(r, "format_version");
    if (H5Lexists(r->file, bw_field_name(field), H5P_DEFAULT) <= 0)
        return BW_OK;
    int sites[2] = {-1, -1}, shape[4] = {-1, -1, -1, -1};
    const void *positions, *values, *time;
    BW_TRY(read_array(r, "receivers/position", H5T_NATIVE_DOUBLE, 2, sites, &positions));
    shape[1] = sites[0];
    BW_TRY(read_array(r, bw_field_name(field), H5T_NATIVE_DOUBLE, 4, shape, &values));
    BW_TRY(read_array(r, "time", H5T_NATIVE_DOUBLE, 1, &shape[3], &time));
    if (sites[1] < 1 || sites[1] > 3)
        return damaged(r, "receivers/position");
    /* A file without the attribute shows anti-plane motion in 2D only. */
    *s = bw_seismograms_of(field, (bw_motion){sites[1], whole_attribute(r, "anti_plane") ||
                                                            (sites[1] == 2 && shape[2] == 1)});
    if (s->components != shape[2])
        return damaged(r, s->field);
    s->shots = shape[0];
    s->first_shot = whole_attribute(r, "first_shot");
    s->receivers = shape[1];
    s->samples = shape[3];
    s->interval = s->samples > 1 ? ((const double *)time)[1] : 0;
    s->positions = positions;
    s->values = values;
    BW_TRY(read_names(r, s));
    return read_sources(r, s);
}

bw_status bw_read_seismograms(bw_context *context, const char *folder, bw_field field,
                              bw_seismograms *seismograms) {
    const bw_path path = bw_path_in(folder, BW_TRACES_FILE);
    *seismograms = (bw_seismograms){0};
    if (access(path.text, F_OK))
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s has no traces.h5; give the folder of a finished run", folder);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const reader r = {context, path.text, H5Fopen(path.text, H5F_ACC_RDONLY, H5P_DEFAULT)};
    if (r.file < 0)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s cannot be opened as HDF5; check its permissions, or copy it again",
                       path.text);
    const bw_status status = read_contents(&r, field, seismograms);
    H5Fclose(r.file);
    return status;
}
