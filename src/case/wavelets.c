#include "base/memory.h"
#include "base/units.h"
#include "case/sections.h"
#include "case/table.h"

#include <ctype.h>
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

/* The last header counts. A comment is one only if it has a unit, or starts with the time's name.
 */
static void note_time_unit(const char *line, bw_phrase *unit, bw_phrase *unknown) {
    const char *text = line + strspn(line, "# \t\"");
    const size_t name = strcspn(text, BW_SEPARATORS "([_/\"");
    const bool timed = (name == 1 || name == 4) && !strncasecmp(text, "time", name);
    const bw_phrase found = unit_in_heading(text);
    const bool known = *found.text && !*bw_convert("1", found.text, "s", &(double){0}).text;
    if (known || timed || (*line != '#' && isalpha((unsigned char)*text))) {
        *unit = known ? found : (bw_phrase){""};
        *unknown = timed && !known ? found : (bw_phrase){""};
    }
}

/* Times must be evenly spaced to a hundredth of the interval, as when printed with few digits. */
static bw_status read_samples(bw_context *context, bw_table *table, bw_spline *spline) {
    bw_phrase unit = {""}, unknown = {""};
    while (bw_next_line(table)) {
        if (*table->line == '#' || (!spline->count && !starts_samples(table) && !table->cut)) {
            if (!spline->count)
                note_time_unit(table->line, &unit, &unknown);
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
    if (*unknown.text)
        bw_warn(context, "%s: '%s' is no unit of time, so the times are taken as seconds",
                table->place.file, unknown.text);
    else if (*unit.text && strcmp(unit.text, "s") != 0)
        bw_say(context, "note: %s: the times are in %s", table->place.file, unit.text);
    return BW_OK;
}

static bw_status read_spline(const bw_team *team, bw_node *node, const bw_spline **result) {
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
    if (!(fabs(spline->value[0]) < 1e-3 * spline->peak))
        return BW_REFUSE(
            context, node,
            "the wavelet in %s must rise from 0, but starts at %g and peaks at %g; taper it",
            table.place.file, spline->value[0], spline->peak);
    *result = spline;
    return BW_OK;
}

bw_status bw_read_wavelet(const bw_team *team, bw_node *node, bw_wavelet *wavelet) {
    bw_context *context = team->context;
    node = bw_as_mapping(context, node, "type frequency width phase file delay", NULL);
    const bw_node *type =
        bw_defaulted(context, node, "type", bw_optional(node, "file") ? "file" : "ricker");
    const bw_wavelet_kind kind = (bw_wavelet_kind)bw_as_choice(
        context, type, "ricker smooth-step gaussian gabor file", NULL);
    BW_TRY(context->status);
    bw_phrase reason = {""};
    bw_append(&reason, "on a %s wavelet", type->text);
    *wavelet = (bw_wavelet){.kind = kind};
    if (kind == BW_RICKER || kind == BW_GABOR)
        wavelet->frequency = bw_number(context, node, "frequency", "Hz", BW_POSITIVE);
    else
        bw_forbid(context, node, "frequency", reason.text);
    if (kind == BW_RICKER || kind == BW_SAMPLED)
        bw_forbid(context, node, "width", reason.text);
    else
        wavelet->width = bw_number(context, node, "width", "s", BW_POSITIVE);
    if (kind == BW_GABOR)
        wavelet->phase = bw_number_or(context, node, "phase", "rad", BW_ANY, 0);
    else
        bw_forbid(context, node, "phase", reason.text);
    if (kind == BW_SAMPLED)
        BW_TRY(read_spline(team, bw_required(context, node, "file"), &wavelet->spline));
    else
        bw_forbid(context, node, "file", reason.text);
    wavelet->delay =
        bw_number_or(context, node, "delay", "s", BW_ANY,
                     kind == BW_RICKER ? 1.2 / wavelet->frequency : 5 * wavelet->width);
    BW_TRY(context->status);
    const double start = bw_wavelet_start(wavelet);
    if (start < -0.1 * (bw_wavelet_end(wavelet) - start))
        bw_warn(context,
                "%s: the wavelet starts before the record does; a delay of %.3g s holds it",
                bw_node_place(node).text, wavelet->delay - start);
    return BW_OK;
}
