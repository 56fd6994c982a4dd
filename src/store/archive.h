/* An HDF5 file that biotwave reads back: arrays with checksums, of which each rank has some rows.
 * The same calls write and read, so that one function lists a file's contents for both. All are
 * collective unless they say otherwise. */
#ifndef BW_STORE_ARCHIVE_H
#define BW_STORE_ARCHIVE_H

#include "store/hdf.h"

/* Start from {0}. */
typedef struct {
    bw_hdf hdf;
    bool reading;
    const char *kind, *remedy; /* "checkpoint"; and what to do about a damaged one */
} bw_archive;

/* `version` is that of the kind's present format. A file of a later one is refused. */
bw_status bw_archive_create(const bw_team *team, const char *path, const char *title,
                            const char *kind, int version, bw_archive *archive);
bw_status bw_archive_open(const bw_team *team, const char *path, const char *kind, int version,
                          const char *remedy, bw_archive *archive);

bool bw_is_archive_of(const char *path, const char *kind); /* not collective */

/* After writing, the file is on the disk. Closing twice is harmless. */
bw_status bw_archive_close(bw_archive *archive);

/* Not collective. Records that the file is damaged in the named part, and yields BW_BAD_INPUT. */
bw_status bw_archive_damaged(const bw_archive *archive, const char *part);

/* An array, and this rank's rows of it. Every row must be written, or read, by just one rank. */
typedef struct {
    const char *name;
    hid_t type; /* a native number */
    int columns;
    bw_global total, first, count;
    void *values;
} bw_array;

bw_status bw_archive_array(bw_archive *archive, bw_array array);

/* The same in stages, for rows that do not fit in memory at once. Moving is not collective. */
typedef struct {
    bw_archive *archive;
    bw_array array;
    hid_t set;
    uint64_t sum;
} bw_stream;

bw_status bw_stream_open(bw_archive *archive, bw_array array, bw_stream *stream);
void bw_stream_move(bw_stream *stream, bw_global first, bw_global count, void *values);
bw_status bw_stream_close(bw_stream *stream);

/* The rows of an array in a file that is being read; -1 if it has none of that name. */
bw_global bw_archive_length(const bw_archive *archive, const char *name);

/* Arrays that rank 0 alone holds, and that all ranks hold alike. */
bw_status bw_archive_of_root(bw_archive *archive, const char *name, hid_t type, size_t count,
                             void *values);
bw_status bw_archive_of_all(bw_archive *archive, const char *name, hid_t type, size_t count,
                            void *values);

/* Reading allocates it, on every rank. */
bw_status bw_archive_text(bw_archive *archive, const char *name, char **text);

/* Not collective. The part of a checksum that is due to `count` numbers of `size` bytes, from place
 * `first` in their array on. The parts add up, modulo 2^64. */
uint64_t bw_checksum(const void *values, size_t size, bw_global first, size_t count);

#endif
