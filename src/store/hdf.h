/* The few HDF5 operations that the files which biotwave writes need. A failure is remembered in the
 * file and does not stop later calls, so that all ranks stay in step through the collective ones.
 */
#ifndef BW_STORE_HDF_H
#define BW_STORE_HDF_H

#include "parallel/team.h"

#include <hdf5.h>

enum { BW_FORMAT_VERSION = 1 };      /* of results and partitioned meshes */
enum { BW_DATASET_OVERHEAD = 8192 }; /* bytes, at most */

typedef struct {
    const bw_team *team;
    bw_path path, title; /* where it is, and where it will be */
    bool parallel, failed;
    int error; /* the errno of the first failure */
    hid_t file;
    double reserved, used; /* bytes */
} bw_hdf;

/* A dataset, and the rows of its first axis that this rank writes. */
typedef struct {
    const char *name;  /* groups on the way are made */
    const char *units; /* may be NULL */
    hid_t type;
    int axes;
    hsize_t shape[4], first_row, rows;
    const void *values;
} bw_hdf_array;

/* Makes a file with its format version. If `parallel`, every call on it is collective. If
 * `guarded`, HDF5 keeps checksums of its own structures. */
bw_hdf bw_hdf_create(const bw_team *team, const char *path, const char *title, int version,
                     bool parallel, bool guarded);

/* Returns the outcome of an HDF5 call, and remembers it if it is the first failure. */
hid_t bw_hdf_watch(bw_hdf *hdf, hid_t outcome);

/* Has the file system set space aside for so many more bytes of data. Parallel HDF5 cannot be
 * trusted to report a full disk, and may hang on one. */
bw_status bw_hdf_reserve(bw_hdf *hdf, double bytes);

void bw_hdf_annotate(bw_hdf *hdf, const char *name, const char *text); /* the root */
void bw_hdf_attach(bw_hdf *hdf, hid_t owner, const char *name, hid_t type, const void *value);

/* The first leaves it open and unwritten. The second returns where its values start in the file. */
hid_t bw_hdf_add_dataset(bw_hdf *hdf, const bw_hdf_array *array);
haddr_t bw_hdf_write(bw_hdf *hdf, const bw_hdf_array *array);
void bw_hdf_write_numbers(bw_hdf *hdf, const char *name, const char *units, const double *values,
                          size_t count);

/* The pair {r, i}, which h5py reads as a complex number. The caller closes it. */
hid_t bw_hdf_complex_type(void);

/* Variable-length text cannot be written in parallel, so these are padded to the longest. */
bw_status bw_hdf_write_names(bw_hdf *hdf, const char *name, const char *const *names, size_t count);

/* Waits until the values written to a parallel file are on the disk. */
void bw_hdf_sync(bw_hdf *hdf);

/* Whether all went well so far. Closing twice is harmless. */
bw_status bw_hdf_status(const bw_hdf *hdf);
void bw_hdf_close(bw_hdf *hdf);

#endif
