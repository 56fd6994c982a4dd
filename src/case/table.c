#include "case/table.h"

#include "base/units.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const char padding[] = " \t,;\x1a";

/* Blanks, among them the no-break space that spreadsheets leave. */
static size_t blank_at(const char *text, char separator) {
    if (*text == ' ' || (*text == '\t' && separator != '\t'))
        return 1;
    return strncmp(text, "\xc2\xa0", 2) ? 0 : 2;
}

void bw_split_row(const char *line, char separator, bw_row *row) {
    char *from = row->text;
    snprintf(row->text, sizeof row->text, "%s", line);
    row->count = 0;
    for (int count = 0; *from && count < BW_TABLE_COLUMNS; count++) {
        while (blank_at(from, separator))
            from += blank_at(from, separator);
        char *to = from, *end = to;
        row->cell[count] = from;
        for (bool quoted = false; *from; from++) {
            const size_t blank = quoted ? 0 : blank_at(from, separator);
            if (!quoted && (separator == ' ' ? blank == 1 : *from == separator))
                break;
            if (*from == '"' && !(quoted && from[1] == '"')) {
                quoted = !quoted;
                continue;
            }
            from += *from == '"' || blank == 2;
            *to++ = (char)(blank ? ' ' : *from);
            end = blank ? end : to;
        }
        from += *from != 0;
        *end = 0;
        row->count = *row->cell[count] ? count + 1 : row->count;
    }
    while (*from && (strchr(padding, *from) || strchr("\"\xc2\xa0", *from)))
        from++;
    row->cut = *from;
}

bool bw_next_line(bw_table *table) {
    while (*table->rest) {
        const char *start = table->rest + strspn(table->rest, " ");
        const size_t length = strcspn(start, "\n");
        table->rest = start + length + (start[length] != 0);
        table->place.line++;
        snprintf(table->line, sizeof table->line, "%.*s", (int)length, start);
        const size_t kept = strlen(table->line);
        table->cut = strspn(start + kept, padding) < length - kept;
        if (strspn(start, padding) < length)
            return true;
    }
    return false;
}

bw_status bw_take_row(bw_context *context, const bw_table *table, bw_row *row) {
    bw_split_row(table->line, table->separator, row);
    if (table->cut || row->cut)
        return BW_REFUSE(context, &table->place,
                         "a row may have at most %d %s; remove the columns that are not needed",
                         table->cut ? BW_LINE_BYTES - 1 : BW_TABLE_COLUMNS,
                         table->cut ? "bytes" : "columns");
    return BW_OK;
}

static bw_phrase with_point(const char *cell, char separator) {
    bw_phrase text = {""};
    const bool typographic_minus = !strncmp(cell, "\xe2\x88\x92", 3);
    bw_append(&text, "%s%s", typographic_minus ? "-" : "", cell + (typographic_minus ? 3 : 0));
    char *comma = strchr(text.text, ',');
    if (comma && separator != ',')
        *comma = '.';
    return text;
}

bool bw_parse_cell(const char *cell, char separator, double *value) {
    return bw_parse_number(with_point(cell, separator).text, value);
}

static bool is_among(const char *cell, const char *const *words, int count) {
    for (int k = 0; k < count; k++)
        if (!strcasecmp(cell, words[k]))
            return true;
    return false;
}

bool bw_is_error_cell(const char *cell) {
    static const char *const absent[] = {"#N/A", "#NV", "#N/D", "#N/B"};
    const size_t length = strlen(cell);
    if (*cell != '#' || length < 3)
        return false;
    /* The others are in capitals and end in a mark, in every language. */
    return is_among(cell, absent, BW_COUNT(absent)) ||
           (strchr("!?", cell[length - 1]) && !strpbrk(cell, " abcdefghijklmnopqrstuvwxyz"));
}

bool bw_stands_for_number(const char *cell) {
    static const char *const words[] = {"nan",  "inf",  "infinity", "n/a",     "n.a.", "na",
                                        "null", "none", "nil",      "missing", "?"};
    const char *unsigned_part = cell + (*cell == '-' || *cell == '+');
    int digits = 0, marks = 0, strangers = 0;
    if (bw_parse_cell(cell, ';', &(double){0}) || bw_is_error_cell(cell) || !strcmp(cell, "-") ||
        is_among(unsigned_part, words, BW_COUNT(words)))
        return true;
    /* What a column that is too narrow shows, in a spreadsheet and in Fortran. */
    if (strlen(cell) >= 3 && !cell[strspn(cell, "#*")])
        return true;
    for (const char *c = unsigned_part; *c; c++)
        if (isdigit((unsigned char)*c))
            digits++;
        else if (strchr(".,", *c))
            marks++;
        else
            strangers += !strchr("eE+-", *c);
    /* Dates and times of day are no misspelt numbers. */
    return digits && digits + marks >= 2 && strangers <= 1 && !strpbrk(cell, ":/");
}

void bw_leave_out(bw_left_out *rows, const bw_table *table) {
    if (!rows->count++)
        rows->first = table->place;
}

void bw_note_left_out(const bw_context *context, const bw_left_out *rows, const char *why) {
    bw_phrase more = {""};
    if (rows->count > 1)
        bw_append(&more, " (and so are %d more)", rows->count - 1);
    if (rows->count)
        bw_say(context, "note: %s: a row that %s is left out%s", bw_node_place(&rows->first).text,
               why, more.text);
}

bw_status bw_table_number(bw_context *context, bw_table *table, bw_column column, const char *cell,
                          double *value) {
    const bw_phrase text = with_point(cell, table->separator);
    const bw_phrase fault = *column.unit && bw_parse_number(text.text, value)
                                ? bw_convert(text.text, column.unit, column.wanted, value)
                                : bw_parse_quantity(text.text, column.wanted, value);
    if (*fault.text)
        return BW_REFUSE(context, &table->place, "%s is '%.80s': %s", column.name, cell,
                         fault.text);
    const char *mark = strpbrk(cell, ".,");
    if (mark && table->decimal_mark && *mark != table->decimal_mark)
        return BW_REFUSE(context, &table->place,
                         "%s: '%s' has another decimal mark than the numbers before it; use one "
                         "mark, and none for thousands",
                         column.name, cell);
    if (mark)
        table->decimal_mark = *mark;
    return BW_OK;
}
