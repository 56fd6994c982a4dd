#include "store/hdf.h"

#include "base/memory.h"

#include <biotwave/biotwave.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

hid_t bw_hdf_watch(bw_hdf *hdf, hid_t outcome) {
    if (outcome < 0 && !hdf->failed) {
        hdf->failed = true;
        hdf->error = errno;
    }
    errno = 0;
    return outcome;
}

static hid_t text_type(size_t size) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

hid_t bw_hdf_complex_type(void) {
    const hid_t type = H5Tcreate(H5T_COMPOUND, 2 * sizeof(double));
    H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE);
    H5Tinsert(type, "i", sizeof(double), H5T_NATIVE_DOUBLE);
    return type;
}

void bw_hdf_attach(bw_hdf *hdf, hid_t owner, const char *name, hid_t type, const void *value) {
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute =
        bw_hdf_watch(hdf, H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    bw_hdf_watch(hdf, H5Awrite(attribute, type, value));
    H5Aclose(attribute);
    H5Sclose(space);
}

static void write_text_attribute(bw_hdf *hdf, hid_t owner, const char *name, const char *text) {
    const hid_t type = text_type(H5T_VARIABLE);
    bw_hdf_attach(hdf, owner, name, type, (const void *)&text);
    H5Tclose(type);
}

void bw_hdf_annotate(bw_hdf *hdf, const char *name, const char *text) {
    write_text_attribute(hdf, hdf->file, name, text);
}

bw_hdf bw_hdf_create(const bw_team *team, const char *path, const char *title, int version,
                     bool parallel, bool guarded) {
    bw_hdf hdf = {.team = team,
                  .path = bw_path_of("%s", path),
                  .title = bw_path_of("%s", title),
                  .parallel = parallel};
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    if (parallel)
        bw_hdf_watch(&hdf, H5Pset_fapl_mpio(access, team->communicator, MPI_INFO_NULL));
    if (guarded)
        H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
    errno = 0;
    hdf.file = bw_hdf_watch(&hdf, H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access));
    H5Pclose(access);
    bw_hdf_attach(&hdf, hdf.file, "format_version", H5T_NATIVE_INT, &version);
    bw_hdf_annotate(&hdf, "creator", "biotwave " BW_VERSION);
    return hdf;
}

bw_status bw_hdf_reserve(bw_hdf *hdf, double bytes) {
    const double wanted = hdf->used + bytes + 16 * BW_DATASET_OVERHEAD;
    if (wanted <= hdf->reserved)
        return BW_OK;
    hdf->reserved = wanted;
    if (hdf->team->rank == 0) {
        const int file = open(hdf->path.text, O_WRONLY);
        bw_hdf_watch(hdf, file < 0 || (fallocate(file, 0, 0, (off_t)wanted) && errno != EOPNOTSUPP)
                              ? -1
                              : 0);
        if (file >= 0)
            close(file);
    }
    return bw_hdf_status(hdf);
}

hid_t bw_hdf_add_dataset(bw_hdf *hdf, const bw_hdf_array *array) {
    const hid_t whole = H5Screate_simple(array->axes, array->shape, NULL);
    const hid_t links = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(links, 1);
    const hid_t set = bw_hdf_watch(hdf, H5Dcreate2(hdf->file, array->name, array->type, whole,
                                                   links, H5P_DEFAULT, H5P_DEFAULT));
    hdf->used += (double)H5Sget_simple_extent_npoints(whole) * (double)H5Tget_size(array->type) +
                 BW_DATASET_OVERHEAD;
    if (array->units)
        write_text_attribute(hdf, set, "units", array->units);
    H5Pclose(links);
    H5Sclose(whole);
    return set;
}

haddr_t bw_hdf_write(bw_hdf *hdf, const bw_hdf_array *array) {
    hsize_t start[4] = {array->first_row}, count[4];
    memcpy(count, array->shape, sizeof count);
    count[0] = array->rows;
    const hid_t set = bw_hdf_add_dataset(hdf, array), transfer = H5Pcreate(H5P_DATASET_XFER);
    const hid_t whole = H5Screate_simple(array->axes, array->shape, NULL);
    const hid_t part = H5Screate_simple(array->axes, count, NULL);
    if (hdf->parallel)
        H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE);
    if (H5Sget_simple_extent_npoints(whole) > 0) {
        H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, count, NULL);
        bw_hdf_watch(hdf, H5Dwrite(set, array->type, part, whole, transfer, array->values));
    }
    const haddr_t address = H5Dget_offset(set);
    bw_hdf_watch(hdf, H5Dclose(set));
    H5Pclose(transfer);
    H5Sclose(part);
    H5Sclose(whole);
    return address;
}

static void write_list(bw_hdf *hdf, const char *name, const char *units, hid_t type,
                       const void *values, size_t count) {
    const bool writer = hdf->team->rank == 0;
    bw_hdf_write(hdf,
                 &(bw_hdf_array){name, units, type, 1, {count}, 0, writer ? count : 0, values});
}

void bw_hdf_write_numbers(bw_hdf *hdf, const char *name, const char *units, const double *values,
                          size_t count) {
    write_list(hdf, name, units, H5T_NATIVE_DOUBLE, values, count);
}

bw_status bw_hdf_write_names(bw_hdf *hdf, const char *name, const char *const *names,
                             size_t count) {
    size_t size = 1;
    for (size_t k = 0; k < count; k++)
        size = strlen(names[k]) < size ? size : strlen(names[k]) + 1;
    char *padded;
    BW_NEW(hdf->team->context, padded, count * size);
    for (size_t k = 0; k < count; k++)
        memcpy(padded + k * size, names[k], strlen(names[k]) + 1);
    const hid_t type = text_type(size);
    write_list(hdf, name, NULL, type, padded, count);
    H5Tclose(type);
    bw_free(hdf->team->context, padded);
    return BW_OK;
}

/* H5Fflush would give back the space that is set aside. */
void bw_hdf_sync(bw_hdf *hdf) {
    MPI_File *handle;
    if (bw_hdf_watch(hdf, H5Fget_vfd_handle(hdf->file, H5P_DEFAULT, (void **)&handle)) >= 0)
        bw_hdf_watch(hdf, MPI_File_sync(*handle) == MPI_SUCCESS ? 0 : -1);
}

bw_status bw_hdf_status(const bw_hdf *hdf) {
    const bw_status mine =
        hdf->failed ? bw_write_failure(hdf->team->context, hdf->title.text, hdf->error) : BW_OK;
    return hdf->parallel ? bw_agree(hdf->team, mine) : mine;
}

void bw_hdf_close(bw_hdf *hdf) {
    /* After a failure on some ranks, the collective close might never end. */
    if (hdf->file > 0 && !(hdf->parallel && bw_max_of(hdf->team, hdf->failed) > 0))
        bw_hdf_watch(hdf, H5Fclose(hdf->file));
    hdf->file = 0;
}
