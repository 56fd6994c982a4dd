/* A wavelet's samples, from a table of times and values. */
#include "base/memory.h"
#include "base/units.h"
#include "case/sections.h"
#include "case/table.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static bool starts_samples(bw_table *table) {
    bw_row row;
    double value;
    for (const char *separator = BW_SEPARATORS; *separator; separator++) {
        bw_split_row(table->line, *separator, &row);
        table->separator = *separator;
        if (row.count > 1 && (bw_parse_cell(row.cell[0], *separator, &value) ||
                              (!*bw_parse_quantity(row.cell[0], "s", &value).text &&
                               bw_parse_cell(row.cell[1], *separator, &value))))
            return true;
    }
    return false;
}

/* The unit in a line's first heading: "TWT (ms)", "t_us", "t/us", "time in ms", or "ms" in a row of
 * units. Outside brackets a word is less surely a unit, so "t h" has none. */
static bw_phrase unit_in_heading(const char *line) {
    static const char marks[] = " \"()[]_/\xef\xbc\x88\x89"; /* and those of full-width brackets */
    const char *end = line + strcspn(line, ";\t,0123456789");
    for (int k = 0; k < 4 && line < end; k++) {
        const size_t gap = strspn(line, marks), length = strcspn(line + gap, marks);
        const bool bracketed = strcspn(line, "([\x88") < gap, tied = strcspn(line, "_") < gap;
        const bool divided = strcspn(line, "/") < gap;
        bw_phrase word = {""};
        double seconds = 0;
        line += gap;
        bw_append(&word, "%.*s", (int)fmax(0, fmin((double)length, (double)(end - line))), line);
        const bool fits = *word.text && !*bw_convert("1", word.text, "s", &seconds).text;
        if (bracketed ||
            (fits && seconds <= 1 && (divided ? k == 1 : tied || !isupper((unsigned char)*line))))
            return word;
        line += length;
    }
    return (bw_phrase){""};
}

static bool names_the_time(const char *text) {
    const size_t name = strcspn(text, BW_SEPARATORS "([_/\"");
    return (name == 1 || name == 4) && !strncasecmp(text, "time", name);
}

/* The last header counts. A comment is one only if it has a unit, or starts with the time's name.
 */
static void note_time_unit(const char *line, bw_phrase *unit, bw_phrase *unknown) {
    const char *text = line + strspn(line, "# \t\"");
    const bool timed = names_the_time(text);
    const bw_phrase found = unit_in_heading(text);
    const bool known = *found.text && !*bw_convert("1", found.text, "s", &(double){0}).text;
    if (known || timed || (*line != '#' && isalpha((unsigned char)*text))) {
        *unit = known ? found : (bw_phrase){""};
        *unknown = timed && !known ? found : (bw_phrase){""};
    }
}

/* What a line is that gives no sample. */
typedef enum {
    TEXT,          /* a title or a comment */
    HEADER,        /* or a row of units */
    COMMENTED_OUT, /* a sample behind a # */
    DOUBTFUL,      /* a word and a number, or a lone number: a title, or a broken sample */
    BROKEN         /* a sample whose time or value is missing or misspelt */
} line_kind;

static line_kind kind_of_line(const char *line, char separator) {
    bw_row row;
    bw_split_row(line, separator, &row);
    const char *time = row.count ? row.cell[0] : "", *value = row.count > 1 ? row.cell[1] : "";
    const bool has_time = bw_stands_for_number(time), has_value = bw_stands_for_number(value);
    const bool overflowed = has_time && has_value && !time[strspn(time, "#")]; /* as ####,0 */
    if (*line == '#' && !bw_is_error_cell(time) && !overflowed) {
        bw_split_row(line + strspn(line, "# \t"), separator, &row);
        return row.count == 2 && bw_stands_for_number(row.cell[0]) &&
                       bw_stands_for_number(row.cell[1])
                   ? COMMENTED_OUT
                   : TEXT;
    }
    if (!strcmp(time, "-") && !strcmp(value, "-")) /* a row of units, where there are none */
        return TEXT;
    if (has_value && (has_time || !*time))
        return BROKEN;
    if (has_time && !*value)
        return bw_is_error_cell(time) || (separator != ' ' && strchr(line, separator) &&
                                          bw_parse_cell(time, separator, &(double){0}))
                   ? BROKEN
                   : DOUBTFUL;
    if (names_the_time(time) || (*time && *unit_in_heading(line).text))
        return HEADER;
    if (row.count != 2)
        return TEXT;
    /* Between blanks, any title of two words would pass for a header. */
    return has_time || has_value ? DOUBTFUL : separator == ' ' ? TEXT : HEADER;
}

static bw_status refuse_row(bw_context *context, const bw_table *table) {
    return BW_REFUSE(context, &table->place,
                     "the row '%.80s' lacks a number for its time or its value; mend or remove it, "
                     "or if it is a title, put '# ' before it",
                     table->line);
}

/* Leaves the table before its first sample, with that row's separator. Whatever stands above the
 * last header is a title; below it, a row with a number is a sample. */
static bw_status pass_heading(bw_context *context, bw_table *table, bw_phrase *unit,
                              bw_phrase *unknown, bw_left_out *commented) {
    bw_table ahead = *table;
    bool found = false;
    while (!found && bw_next_line(&ahead))
        found = *ahead.line != '#' && (starts_samples(&ahead) || ahead.cut);
    const int first_sample = found ? ahead.place.line : INT_MAX;
    int header = 0;
    table->separator = ahead.separator;
    for (ahead = *table; bw_next_line(&ahead) && ahead.place.line < first_sample;)
        if (kind_of_line(ahead.line, ahead.separator) == HEADER)
            header = ahead.place.line;
    bw_left_out titles = {0};
    for (ahead = *table; bw_next_line(&ahead) && ahead.place.line < first_sample; *table = ahead) {
        const line_kind kind = found ? kind_of_line(ahead.line, ahead.separator) : TEXT;
        if (ahead.place.line > header && (kind == BROKEN || (kind == DOUBTFUL && header)))
            return refuse_row(context, &ahead);
        if (kind == BROKEN || kind == DOUBTFUL || kind == COMMENTED_OUT)
            bw_leave_out(kind == COMMENTED_OUT ? commented : &titles, &ahead);
        note_time_unit(ahead.line, unit, unknown);
    }
    bw_note_left_out(context, &titles, "has a number, but seems to be a title,");
    return BW_OK;
}

/* Times must be evenly spaced to a hundredth of the interval, as when printed with few digits. */
static bw_status read_samples(bw_context *context, bw_table *table, bw_spline *spline) {
    bw_phrase unit = {""}, unknown = {""};
    bw_left_out commented = {0};
    BW_TRY(pass_heading(context, table, &unit, &unknown, &commented));
    while (bw_next_line(table)) {
        if (*table->line == '#') {
            const line_kind kind = kind_of_line(table->line, table->separator);
            if (kind == BROKEN)
                return refuse_row(context, table);
            if (kind == COMMENTED_OUT)
                bw_leave_out(&commented, table);
            continue;
        }
        bw_row row;
        double time;
        BW_TRY(bw_take_row(context, table, &row));
        if (row.count != 2)
            return BW_REFUSE(context, &table->place,
                             "give two columns, the time in s and the value, not %d", row.count);
        BW_GROW(context, spline->value, spline->count);
        BW_TRY(bw_table_number(context, table, (bw_column){"time", "s", unit.text}, row.cell[0],
                               &time));
        BW_TRY(bw_table_number(context, table, (bw_column){"value", "1", ""}, row.cell[1],
                               &spline->value[spline->count]));
        if (fmax(fabs(time), fabs(spline->value[spline->count])) > 1e60)
            return BW_REFUSE(context, &table->place, "a time or value over 1e60 is out of range");
        const double expected = spline->start + spline->count * spline->interval;
        if (spline->count == 1 ? time <= spline->start
                               : spline->count && fabs(time - expected) > 0.01 * spline->interval)
            return BW_REFUSE(context, &table->place,
                             "the first column must be the time, rising evenly; swap the columns, "
                             "resample the wavelet, or print more digits");
        if (spline->count)
            spline->interval = (time - spline->start) / spline->count;
        else
            spline->start = time;
        spline->count++;
    }
    bw_note_left_out(context, &commented, "starts with #");
    if (*unknown.text)
        bw_warn(context, "%s: '%s' is no unit of time, so the times are taken as seconds",
                table->place.file, unknown.text);
    else if (*unit.text && strcmp(unit.text, "s") != 0)
        bw_say(context, "note: %s: the times are in %s", table->place.file, unit.text);
    return BW_OK;
}

bw_status bw_read_spline(const bw_team *team, bw_node *node, const bw_spline **result) {
    bw_context *context = team->context;
    bw_file file;
    bw_table table = {0};
    bw_spline *spline;
    BW_TRY(bw_read_table_file(team, node, &table.place.file, &file));
    BW_NEW(context, spline, 1);
    table.rest = file.bytes;
    BW_TRY(read_samples(context, &table, spline));
    if (spline->count < 4)
        return BW_REFUSE(context, node,
                         "%s has %d rows of time and value; give four or more, in two columns",
                         table.place.file, spline->count);
    if (spline->interval < 1e-60)
        return BW_REFUSE(context, node, "the times in %s are less than 1e-60 s apart",
                         table.place.file);
    BW_TRY(bw_fit_spline(context, spline));
    if (spline->peak == 0)
        return BW_REFUSE(context, node,
                         "the wavelet in %s is 0 throughout, so its source would radiate nothing",
                         table.place.file);
    if (!(fabs(spline->value[0]) < 1e-3 * spline->peak))
        return BW_REFUSE(
            context, node,
            "the wavelet in %s must rise from 0, but starts at %g and peaks at %g; taper it",
            table.place.file, spline->value[0], spline->peak);
    *result = spline;
    return BW_OK;
}
