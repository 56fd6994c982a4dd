#include "output/hdf.h"

#include "base/memory.h"

#include <biotwave/biotwave.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static hid_t watch(bw_hdf *hdf, hid_t outcome) {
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

static void write_attribute(bw_hdf *hdf, hid_t owner, const char *name, hid_t type,
                            const void *value) {
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute =
        watch(hdf, H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    watch(hdf, H5Awrite(attribute, type, value));
    H5Aclose(attribute);
    H5Sclose(space);
}

static void write_text_attribute(bw_hdf *hdf, hid_t owner, const char *name, const char *text) {
    const hid_t type = text_type(H5T_VARIABLE);
    write_attribute(hdf, owner, name, type, (const void *)&text);
    H5Tclose(type);
}

void bw_hdf_annotate(bw_hdf *hdf, const char *name, const char *text) {
    write_text_attribute(hdf, hdf->file, name, text);
}

bw_hdf bw_hdf_create(const bw_directory *directory, bw_result_file which, bool parallel) {
    bw_hdf hdf = {.directory = directory, .which = which, .parallel = parallel};
    const int version = BW_FORMAT_VERSION;
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    if (parallel)
        watch(&hdf, H5Pset_fapl_mpio(access, directory->team->communicator, MPI_INFO_NULL));
    errno = 0;
    hdf.file = watch(
        &hdf, H5Fcreate(bw_staged_path(directory, which).text, H5F_ACC_TRUNC, H5P_DEFAULT, access));
    H5Pclose(access);
    write_attribute(&hdf, hdf.file, "format_version", H5T_NATIVE_INT, &version);
    bw_hdf_annotate(&hdf, "creator", "biotwave " BW_VERSION);
    return hdf;
}

bw_status bw_hdf_reserve(bw_hdf *hdf, double bytes) {
    const double wanted = hdf->used + bytes + 16 * BW_DATASET_OVERHEAD;
    if (wanted <= hdf->reserved)
        return BW_OK;
    hdf->reserved = wanted;
    if (hdf->directory->team->rank == 0) {
        const int file = open(bw_staged_path(hdf->directory, hdf->which).text, O_WRONLY);
        watch(hdf,
              file < 0 || (fallocate(file, 0, 0, (off_t)wanted) && errno != EOPNOTSUPP) ? -1 : 0);
        if (file >= 0)
            close(file);
    }
    return bw_hdf_status(hdf);
}

void bw_hdf_write(bw_hdf *hdf, const bw_hdf_array *array) {
    hsize_t start[4] = {array->first_row}, count[4];
    memcpy(count, array->shape, sizeof count);
    count[0] = array->rows;
    const hid_t whole = H5Screate_simple(array->axes, array->shape, NULL);
    const hid_t part = H5Screate_simple(array->axes, count, NULL);
    const hid_t links = H5Pcreate(H5P_LINK_CREATE), transfer = H5Pcreate(H5P_DATASET_XFER);
    H5Pset_create_intermediate_group(links, 1);
    if (hdf->parallel)
        H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE);
    const hid_t set = watch(hdf, H5Dcreate2(hdf->file, array->name, array->type, whole, links,
                                            H5P_DEFAULT, H5P_DEFAULT));
    hdf->used += (double)H5Sget_simple_extent_npoints(whole) * (double)H5Tget_size(array->type) +
                 BW_DATASET_OVERHEAD;
    if (H5Sget_simple_extent_npoints(whole) > 0) {
        H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, count, NULL);
        watch(hdf, H5Dwrite(set, array->type, part, whole, transfer, array->values));
    }
    if (array->units)
        write_text_attribute(hdf, set, "units", array->units);
    watch(hdf, H5Dclose(set));
    H5Pclose(transfer);
    H5Pclose(links);
    H5Sclose(part);
    H5Sclose(whole);
}

static void write_list(bw_hdf *hdf, const char *name, const char *units, hid_t type,
                       const void *values, size_t count) {
    const bool writer = hdf->directory->team->rank == 0;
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
    BW_NEW(hdf->directory->team->context, padded, count * size);
    for (size_t k = 0; k < count; k++)
        memcpy(padded + k * size, names[k], strlen(names[k]) + 1);
    const hid_t type = text_type(size);
    write_list(hdf, name, NULL, type, padded, count);
    H5Tclose(type);
    bw_free(hdf->directory->team->context, padded);
    return BW_OK;
}

bw_status bw_hdf_status(const bw_hdf *hdf) {
    const bw_status mine =
        hdf->failed ? bw_write_failure(hdf->directory, hdf->which, hdf->error) : BW_OK;
    return hdf->parallel ? bw_agree(hdf->directory->team, mine) : mine;
}

void bw_hdf_close(bw_hdf *hdf) {
    /* After a failure on some ranks, the collective close might never end. */
    if (hdf->file > 0 && !(hdf->parallel && bw_max_of(hdf->directory->team, hdf->failed) > 0))
        watch(hdf, H5Fclose(hdf->file));
    hdf->file = 0;
}
