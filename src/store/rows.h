/* Rows of numbers in an archive, one of any length for each cell or receiver. Each rank writes its
 * own in one stretch, and on reading they are sent to whichever rank then has their id. */
#ifndef BW_STORE_ROWS_H
#define BW_STORE_ROWS_H

#include "store/archive.h"

/* The functions take a row's number on this rank. */
typedef struct {
    const char *name;
    bool single;     /* the numbers are stored as floats */
    bw_global total; /* every id below this is on just one rank */
    bw_index count;
    void *user;
    bw_global (*id)(void *user, bw_index row);
    size_t (*length)(void *user, bw_index row);
    void (*move)(void *user, bw_index row, double *values, bool reading);
} bw_rows;

/* Collective. It needs little memory beside the rows themselves. */
bw_status bw_archive_rows(bw_archive *archive, const bw_rows *rows);

/* For a `move`: copies some numbers from or to a row, and returns the rest of it. */
double *bw_move_numbers(double *row, double *own, size_t count, bool reading);

#endif
