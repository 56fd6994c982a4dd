/* The rows of text tables, as spreadsheets and scripts write them. */
#ifndef BW_CASE_TABLE_H
#define BW_CASE_TABLE_H

#include "case/node.h"

enum { BW_TABLE_BYTES = 64 << 20, BW_TABLE_COLUMNS = 64, BW_LINE_BYTES = 4096 };

/* In the order to try them. The space stands for any run of blanks. */
#define BW_SEPARATORS ";\t, "

/* Trimmed and unquoted, without the empty cells at its end. */
typedef struct {
    int count;
    bool cut; /* more columns follow */
    const char *cell[BW_TABLE_COLUMNS];
    char text[BW_LINE_BYTES];
} bw_row;

void bw_split_row(const char *line, char separator, bw_row *row);

/* Start from {.place.file = path, .rest = text}. A copy can go on from the same line. */
typedef struct {
    bw_node place; /* of the line read last */
    const char *rest;
    char separator, decimal_mark;
    bool cut; /* the line goes on */
    char line[BW_LINE_BYTES];
} bw_table;

/* Moves to the next line that is not blank; false at the end. */
bool bw_next_line(bw_table *table);

/* Splits the line read last, and refuses one that is too long or too wide. */
bw_status bw_take_row(bw_context *context, const bw_table *table, bw_row *row);

/* Where commas do not part the columns, one may be the decimal mark. */
bool bw_parse_cell(const char *cell, char separator, double *value);

/* Whether a cell is a spreadsheet's error, such as #DIV/0!, which is no comment. */
bool bw_is_error_cell(const char *cell);

/* Whether a cell is a number or stands for one: it may be misspelt, or NaN, n/a or the like. */
bool bw_stands_for_number(const char *cell);

/* Rows that look like data, but are left out. Start from {0}. */
typedef struct {
    int count;
    bw_node first;
} bw_left_out;

void bw_leave_out(bw_left_out *rows, const bw_table *table);

/* Says nothing if there are none. `why` completes "a row that". */
void bw_note_left_out(const bw_context *context, const bw_left_out *rows, const char *why);

typedef struct {
    const char *name, *wanted; /* the unit to convert to */
    const char *unit;          /* from its heading; may be empty */
} bw_column;

/* A cell may have a unit of its own. This refuses what is no number, and a table with both marks,
 * in which one of them must part thousands. */
bw_status bw_table_number(bw_context *context, bw_table *table, bw_column column, const char *cell,
                          double *value);

#endif
