#include "store/archive.h"

#include "base/catalogue.h"
#include "base/memory.h"
#include "base/words.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* MPI counts the bytes of a transfer in an int. */
enum { LARGEST_TRANSFER = 1 << 30, LONGEST_TEXT = 1 << 28 };

uint64_t bw_checksum(const void *values, size_t size, bw_global first, size_t count) {
    uint64_t sum = 0;
    for (size_t k = 0; k < count; k++) {
        uint64_t bits = ((const uint8_t *)values)[k * size];
        uint32_t half;
        if (size == sizeof bits) {
            memcpy(&bits, (const char *)values + k * size, sizeof bits);
        } else if (size == sizeof half) {
            memcpy(&half, (const char *)values + k * size, sizeof half);
            bits = half;
        }
        sum += bw_mix(bits + ((uint64_t)first + k + 1) * 0x9e3779b97f4a7c15U);
    }
    return sum;
}

bw_status bw_archive_damaged(const bw_archive *archive, const char *part) {
    return BW_FAIL(archive->hdf.team->context, BW_BAD_INPUT,
                   "%s: this %s is damaged, in its %s; %s", archive->hdf.title.text, archive->kind,
                   part, archive->remedy);
}

static bw_status status_of(const bw_archive *archive, const char *name) {
    bw_phrase part = {""};
    bw_append(&part, "array '%s'", name);
    if (!archive->reading)
        return bw_hdf_status(&archive->hdf);
    return bw_agree(archive->hdf.team,
                    archive->hdf.failed ? bw_archive_damaged(archive, part.text) : BW_OK);
}

bw_status bw_archive_create(const bw_team *team, const char *path, const char *title,
                            const char *kind, int version, bw_archive *archive) {
    *archive =
        (bw_archive){.hdf = bw_hdf_create(team, path, title, version, true, true), .kind = kind};
    BW_TRY(bw_hdf_status(&archive->hdf));
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strlen(kind) + 1);
    bw_hdf_attach(&archive->hdf, archive->hdf.file, "kind", type, kind);
    H5Tclose(type);
    return bw_hdf_reserve(&archive->hdf, 0);
}

static bool read_attribute(hid_t owner, const char *name, hid_t type, void *value) {
    const hid_t attribute = H5Aopen(owner, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    const bool good =
        H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return good;
}

typedef struct {
    bool opens;
    char kind[32];
    int version;
} label;

static label label_of(const char *path) {
    label found = {false, "", 0};
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT), text = H5Tcopy(H5T_C_S1);
    H5Tset_size(text, sizeof found.kind);
    found.opens = file >= 0;
    read_attribute(file, "kind", text, found.kind);
    read_attribute(file, "format_version", H5T_NATIVE_INT, &found.version);
    H5Tclose(text);
    H5Fclose(file);
    return found;
}

bool bw_is_archive_of(const char *path, const char *kind) {
    return !strcmp(label_of(path).kind, kind);
}

/* By one rank, since HDF5 may hang when all of them meet a file that it cannot open. */
static bw_status identify(const bw_archive *archive, int version) {
    bw_context *context = archive->hdf.team->context;
    const char *path = archive->hdf.path.text;
    if (access(path, R_OK))
        return BW_FAIL(context, BW_BAD_INPUT, "%s: cannot be opened: %s", path, strerror(errno));
    const label found = label_of(path);
    if (!found.opens)
        return bw_archive_damaged(archive, "header, or it is cut short");
    if (strcmp(found.kind, archive->kind) != 0 || found.version < 1)
        return BW_FAIL(context, BW_BAD_INPUT, "%s: this HDF5 file is no %s of biotwave's; %s", path,
                       archive->kind, archive->remedy);
    if (found.version > version)
        return BW_FAIL(
            context, BW_BAD_INPUT,
            "%s: this %s has format %d, and this release reads up to %d; use a later one", path,
            archive->kind, found.version, version);
    return BW_OK;
}

bw_status bw_archive_open(const bw_team *team, const char *path, const char *kind, int version,
                          const char *remedy, bw_archive *archive) {
    const bw_path place = bw_path_of("%s", path);
    *archive = (bw_archive){
        {.team = team, .path = place, .title = place, .parallel = true}, true, kind, remedy};
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    bw_status status = team->rank ? BW_OK : identify(archive, version);
    if (team->rank && access(path, R_OK))
        status =
            BW_FAIL(team->context, BW_BAD_INPUT,
                    "%s: rank %d cannot read it; put it where all nodes see it", path, team->rank);
    BW_TRY(bw_agree(team, status));
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_mpio(access, team->communicator, MPI_INFO_NULL);
    archive->hdf.file = H5Fopen(path, H5F_ACC_RDONLY, access);
    H5Pclose(access);
    return bw_agree(team, archive->hdf.file < 0 ? bw_archive_damaged(archive, "header") : BW_OK);
}

bw_status bw_archive_close(bw_archive *archive) {
    bw_hdf *hdf = &archive->hdf;
    if (hdf->file <= 0)
        return BW_OK;
    if (archive->reading)
        hdf->failed = false;
    else if (bw_max_of(hdf->team, hdf->failed) == 0)
        bw_hdf_watch(hdf, H5Fflush(hdf->file, H5F_SCOPE_LOCAL));
    bw_hdf_close(hdf);
    return archive->reading ? BW_OK : bw_hdf_status(hdf);
}

static bool measure(hid_t set, hsize_t shape[2]) {
    const hid_t space = H5Dget_space(set);
    const int axes = H5Sget_simple_extent_ndims(space);
    shape[1] = 1;
    const bool good =
        (axes == 1 || axes == 2) && H5Sget_simple_extent_dims(space, shape, NULL) >= 0;
    H5Sclose(space);
    return good;
}

bw_global bw_archive_length(const bw_archive *archive, const char *name) {
    const hid_t set = H5Dopen2(archive->hdf.file, name, H5P_DEFAULT);
    hsize_t shape[2];
    const bw_global length = measure(set, shape) ? (bw_global)shape[0] : -1;
    H5Dclose(set);
    return length;
}

bw_status bw_stream_open(bw_archive *archive, bw_array array, bw_stream *stream) {
    bw_hdf *hdf = &archive->hdf;
    const bw_hdf_array whole = {.name = array.name,
                                .type = array.type,
                                .axes = array.columns > 1 ? 2 : 1,
                                .shape = {(hsize_t)array.total, (hsize_t)array.columns}};
    hsize_t shape[2];
    *stream = (bw_stream){.archive = archive, .array = array};
    if (archive->reading) {
        stream->set = H5Dopen2(hdf->file, array.name, H5P_DEFAULT);
        hdf->failed |=
            !measure(stream->set, shape) || memcmp(shape, whole.shape, sizeof shape) != 0;
    } else {
        BW_TRY(bw_hdf_reserve(hdf, (double)array.total * array.columns *
                                       (double)H5Tget_size(array.type)));
        stream->set = bw_hdf_add_dataset(hdf, &whole);
    }
    const bw_status status = status_of(archive, array.name);
    if (status != BW_OK && archive->reading)
        H5Dclose(stream->set);
    return status;
}

/* Each rank moves its own rows. HDF5 reports a failure of those, as it may not of a collective
 * call. */
void bw_stream_move(bw_stream *stream, bw_global first, bw_global count, void *values) {
    const bw_array *array = &stream->array;
    const size_t size = H5Tget_size(array->type), columns = (size_t)array->columns;
    const bw_global most = LARGEST_TRANSFER / (bw_global)(size * columns);
    for (bw_global done = 0; done < count; done += most) {
        const hsize_t start[2] = {(hsize_t)(first + done), 0},
                      shape[2] = {(hsize_t)(count - done < most ? count - done : most), columns};
        const hid_t whole = H5Dget_space(stream->set),
                    part = H5Screate_simple(columns > 1 ? 2 : 1, shape, NULL);
        char *at = (char *)values + (size_t)done * columns * size;
        H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, shape, NULL);
        bw_hdf_watch(&stream->archive->hdf,
                     stream->archive->reading
                         ? H5Dread(stream->set, array->type, part, whole, H5P_DEFAULT, at)
                         : H5Dwrite(stream->set, array->type, part, whole, H5P_DEFAULT, at));
        H5Sclose(part);
        H5Sclose(whole);
    }
    stream->sum += bw_checksum(values, size, first * array->columns, (size_t)count * columns);
}

bw_status bw_stream_close(bw_stream *stream) {
    bw_hdf *hdf = &stream->archive->hdf;
    const uint64_t sum = bw_sum_of_bits(hdf->team, stream->sum);
    uint64_t stored;
    if (stream->archive->reading)
        hdf->failed |=
            !read_attribute(stream->set, "checksum", H5T_NATIVE_UINT64, &stored) || stored != sum;
    else
        bw_hdf_attach(hdf, stream->set, "checksum", H5T_NATIVE_UINT64, &sum);
    bw_hdf_watch(hdf, H5Dclose(stream->set));
    return status_of(stream->archive, stream->array.name);
}

bw_status bw_archive_array(bw_archive *archive, bw_array array) {
    bw_stream stream;
    BW_TRY(bw_stream_open(archive, array, &stream));
    bw_stream_move(&stream, array.first, array.count, array.values);
    return bw_stream_close(&stream);
}

bw_status bw_archive_of_root(bw_archive *archive, const char *name, hid_t type, size_t count,
                             void *values) {
    const bw_global total = (bw_global)count;
    return bw_archive_array(
        archive, (bw_array){name, type, 1, total, 0, archive->hdf.team->rank ? 0 : total, values});
}

bw_status bw_archive_of_all(bw_archive *archive, const char *name, hid_t type, size_t count,
                            void *values) {
    BW_TRY(bw_archive_of_root(archive, name, type, count, values));
    if (archive->reading)
        bw_broadcast(archive->hdf.team, values, count * H5Tget_size(type));
    return BW_OK;
}

bw_status bw_archive_text(bw_archive *archive, const char *name, char **text) {
    bw_global length =
        archive->reading ? bw_archive_length(archive, name) : (bw_global)strlen(*text);
    if (archive->reading) {
        length = length < 0 || length > LONGEST_TEXT ? 0 : length;
        BW_NEW(archive->hdf.team->context, *text, length + 1);
    }
    return bw_archive_of_all(archive, name, H5T_NATIVE_UINT8, (size_t)length, *text);
}
