#include "store/rows.h"

#include "base/catalogue.h"
#include "base/memory.h"
#include "base/words.h"
#include "parallel/slab.h"

#include <math.h>
#include <string.h>

enum { NUMBERS_IN_A_ROUND = 1 << 19 };

/* This rank's stretch of the file: its own rows when writing, and an even share when reading. */
typedef struct {
    bw_archive *archive;
    const bw_rows *rows;
    bw_index count, each; /* the second is the rows of a round */
    bw_global *id, *length;
    size_t longest;
    bw_phrase name; /* of the values */
    bw_stream values;
    bw_global next; /* number of those */
    double *wide;
    float *narrow;
} stretch;

double *bw_move_numbers(double *row, double *own, size_t count, bool reading) {
    memcpy(reading ? own : row, reading ? row : own, count * sizeof *row);
    return row + count;
}

static bw_status move_column(const stretch *s, const char *column, bw_global *values) {
    bw_phrase name = {""};
    bw_append(&name, "%s/%s", s->rows->name, column);
    return bw_archive_array(s->archive, (bw_array){name.text, H5T_NATIVE_INT64, 1, s->rows->total,
                                                   bw_count_before(s->archive->hdf.team, s->count),
                                                   s->count, values});
}

static bw_status move_index(stretch *s) {
    const bw_team *team = s->archive->hdf.team;
    const bw_rows *rows = s->rows;
    BW_NEW(team->context, s->id, s->count);
    BW_NEW(team->context, s->length, s->count);
    for (bw_index k = 0; k < s->count && !s->archive->reading; k++) {
        s->id[k] = rows->id(rows->user, k);
        s->length[k] = (bw_global)rows->length(rows->user, k);
    }
    BW_TRY(move_column(s, "id", s->id));
    BW_TRY(move_column(s, "length", s->length));
    double longest = 1;
    for (bw_index k = 0; k < rows->count; k++)
        longest = fmax(longest, (double)rows->length(rows->user, k));
    s->longest = (size_t)bw_max_of(team, longest);
    s->each = (bw_index)(NUMBERS_IN_A_ROUND / s->longest + 1);
    bool sound = true;
    for (bw_index k = 0; k < s->count; k++)
        sound &= s->id[k] >= 0 && s->id[k] < rows->total && s->length[k] >= 0 &&
                 (size_t)s->length[k] <= s->longest;
    return bw_agree(team, sound ? BW_OK : bw_archive_damaged(s->archive, rows->name));
}

static bw_status open_values(stretch *s) {
    const bw_team *team = s->archive->hdf.team;
    bw_global numbers = 0;
    for (bw_index k = 0; k < s->count; k++)
        numbers += s->length[k];
    s->next = bw_count_before(team, numbers);
    BW_NEW(team->context, s->wide, (size_t)s->each * s->longest);
    BW_NEW(team->context, s->narrow, s->rows->single ? (size_t)s->each * s->longest : 0);
    bw_append(&s->name, "%s/values", s->rows->name);
    return bw_stream_open(s->archive,
                          (bw_array){.name = s->name.text,
                                     .type = s->rows->single ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE,
                                     .columns = 1,
                                     .total = (bw_global)bw_sum_of_bits(team, (uint64_t)numbers)},
                          &s->values);
}

/* Between the file and `wide`. */
static void move_round(stretch *s, bw_index first, bw_index end) {
    const bool single = s->rows->single, reading = s->archive->reading;
    bw_global count = 0;
    for (bw_index k = first; k < end; k++)
        count += s->length[k];
    for (bw_global k = 0; k < count && single && !reading; k++)
        s->narrow[k] = (float)s->wide[k];
    bw_stream_move(&s->values, s->next, count, single ? (void *)s->narrow : s->wide);
    for (bw_global k = 0; k < count && single && reading; k++)
        s->wide[k] = s->narrow[k];
    s->next += count;
}

static bw_index end_of_round(const stretch *s, bw_index first) {
    return s->count - first < s->each ? s->count : first + s->each;
}

static void write_rows(stretch *s) {
    for (bw_index first = 0; first < s->count; first += s->each) {
        double *row = s->wide;
        for (bw_index k = first; k < end_of_round(s, first); row += s->length[k++])
            s->rows->move(s->rows->user, k, row, false);
        move_round(s, first, end_of_round(s, first));
    }
}

typedef struct {
    bw_global id, length;
    double values[];
} letter;

/* Sets `misfit` if a row's length is not the one that its id has now. */
static bw_status send_round(stretch *s, bw_index first, const int *holder, const bw_catalogue *own,
                            bool *misfit) {
    const bw_team *team = s->archive->hdf.team;
    const bw_index end = end_of_round(s, first);
    const size_t size = sizeof(letter) + s->longest * sizeof(double);
    char *letters;
    bw_parcel arrived;
    BW_NEW(team->context, letters, (size_t)(end - first) * size);
    move_round(s, first, end);
    double *row = s->wide;
    for (bw_index k = first; k < end; k++) {
        letter *l = (letter *)(letters + (size_t)(k - first) * size);
        *l = (letter){s->id[k], s->length[k]};
        row = bw_move_numbers(row, l->values, (size_t)l->length, true);
    }
    BW_TRY(bw_deliver(team, (bw_parcel){size, end - first, letters}, holder + first, &arrived));
    for (bw_index k = 0; k < arrived.count; k++) {
        letter *l = (letter *)((char *)arrived.records + (size_t)k * size);
        const bw_index number = bw_catalogue_find(own, &l->id);
        if ((size_t)l->length == s->rows->length(s->rows->user, number))
            s->rows->move(s->rows->user, number, l->values, true);
        else
            *misfit = true;
    }
    bw_free(team->context, arrived.records);
    bw_free(team->context, letters);
    return BW_OK;
}

static bw_status read_rows(stretch *s) {
    const bw_team *team = s->archive->hdf.team;
    const bw_rows *rows = s->rows;
    bw_catalogue own = {.key_size = sizeof(bw_global)};
    int *holder;
    bool misfit = false;
    for (bw_index k = 0, number; k < rows->count; k++)
        BW_TRY(
            bw_catalogue_add(team->context, &own, &(bw_global){rows->id(rows->user, k)}, &number));
    BW_TRY(bw_find_holders(team, (const bw_global *)own.keys, own.count, rows->total, s->id,
                           s->count, &holder));
    const double rounds = bw_max_of(team, ceil((double)s->count / s->each));
    for (bw_index round = 0, first = 0; round < rounds; round++, first = end_of_round(s, first))
        BW_TRY(send_round(s, first, holder, &own, &misfit));
    s->archive->hdf.failed |= misfit;
    return BW_OK;
}

bw_status bw_archive_rows(bw_archive *archive, const bw_rows *rows) {
    const bw_team *team = archive->hdf.team;
    const uint64_t mark = bw_memory_mark(team->context);
    stretch s = {.archive = archive,
                 .rows = rows,
                 .count = archive->reading ? bw_even_slab(team, rows->total).rows : rows->count};
    BW_TRY(move_index(&s));
    BW_TRY(open_values(&s));
    if (archive->reading)
        BW_TRY(read_rows(&s));
    else
        write_rows(&s);
    BW_TRY(bw_stream_close(&s.values));
    bw_release_since(team->context, mark);
    return BW_OK;
}
