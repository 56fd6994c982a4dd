/* Receiver tables, as spreadsheets and scripts write them. */
#include "base/memory.h"
#include "case/sections.h"

#include <string.h>
#include <strings.h>

enum { MOST_COLUMNS = 64, NAME = 3, ROLES = 4 };

typedef struct {
    int count;
    char *cell[MOST_COLUMNS];
} row;

typedef struct {
    char separator;    /* a space stands for any run of blanks */
    int column[ROLES]; /* of x, y, z and the name; -1 if absent */
    int width, axes;
    bool headed;
} layout;

/* Blanks, among them the no-break space that spreadsheets leave. */
static size_t blank_at(const char *text, char separator) {
    if (*text == ' ' || (*text == '\t' && separator != '\t'))
        return 1;
    return strncmp(text, "\xc2\xa0", 2) ? 0 : 2;
}

/* Splits in place, trims and unquotes, and drops empty cells at the end. */
static row split(char *line, char separator) {
    row cells = {0};
    for (int count = 0; *line && count < MOST_COLUMNS;) {
        while (blank_at(line, separator))
            line += blank_at(line, separator);
        char *to = cells.cell[count++] = line, *end = to;
        for (bool quoted = false; *line; line++) {
            const size_t blank = quoted ? 0 : blank_at(line, separator);
            if (!quoted && (*line == separator || (separator == ' ' && blank == 1)))
                break;
            if (*line == '"' && !(quoted && line[1] == '"')) {
                quoted = !quoted;
                continue;
            }
            line += *line == '"' || blank == 2;
            *to++ = (char)(blank ? ' ' : *line);
            end = blank ? end : to;
        }
        line += *line != 0;
        *end = 0;
        cells.count = *cells.cell[count - 1] ? count : cells.count;
    }
    return cells;
}

/* Where commas do not part the columns, one may be the decimal mark. */
static bool parse_cell(const char *cell, char separator, double *value) {
    bw_phrase text = {""};
    const bool typographic_minus = !strncmp(cell, "\xe2\x88\x92", 3);
    bw_append(&text, "%s%s", typographic_minus ? "-" : "", cell + (typographic_minus ? 3 : 0));
    char *comma = strchr(text.text, ',');
    if (comma && separator != ',')
        *comma = '.';
    return bw_parse_number(text.text, value);
}

static int role_of(const char *heading) {
    static const char *const names[] = {"name", "station", "receiver", "id"};
    static const char *const units[] = {"", " (m)", "(m)", " [m]", "[m]", "_m"};
    for (int k = 0; k < BW_COUNT(names); k++)
        if (!strcasecmp(heading, names[k]))
            return NAME;
    for (int k = 0; k < BW_COUNT(units) && *heading; k++)
        if (strchr("xyzXYZ", *heading) && !strcasecmp(heading + 1, units[k]))
            return (*heading | 0x20) - 'x';
    return -1;
}

/* Whether the row is a header with an x column, or else a name and one to three numbers. */
static bool fits(row cells, layout *table) {
    *table = (layout){table->separator, {-1, -1, -1, -1}, cells.count, 0, true};
    for (int c = 0; c < cells.count; c++) {
        const int role = role_of(cells.cell[c]);
        if (role >= 0 && table->column[role] >= 0)
            return false;
        if (role >= 0)
            table->column[role] = c;
    }
    double value;
    int numbers = 0;
    while (numbers < cells.count &&
           parse_cell(cells.cell[cells.count - 1 - numbers], table->separator, &value))
        numbers++;
    if (numbers && numbers <= 3 && numbers == cells.count - 1)
        *table = (layout){table->separator, {1, 2, 3, 0}, cells.count, numbers, false};
    while (table->headed && table->axes < 3 && table->column[table->axes] >= 0)
        table->axes++;
    return table->axes > 0 && !(table->headed && table->axes == 1 && table->column[2] >= 0);
}

static bool find_layout(const char *line, layout *table) {
    for (const char *separator = ";\t, "; *separator; separator++) {
        char copy[4096];
        snprintf(copy, sizeof copy, "%s", line);
        table->separator = *separator;
        if ((strchr(line, *separator) || *separator == ' ') && fits(split(copy, *separator), table))
            return true;
    }
    return false;
}

static bw_status add_row(bw_context *context, const layout *table, row cells, bw_site site,
                         bw_case *input) {
    const bw_node *place = site.position.node;
    if (cells.count > table->width)
        return BW_REFUSE(context, place,
                         "%d columns, where the table has %d; quote a name that holds the "
                         "separator, and use decimal points in a comma-separated file",
                         cells.count, table->width);
    for (int i = 0; i < table->axes; i++) {
        const char *cell = table->column[i] < cells.count ? cells.cell[table->column[i]] : "";
        if (!parse_cell(cell, table->separator, &site.position.x[i]))
            return BW_REFUSE(context, place, "%c: expected a number of metres, but found '%.80s'",
                             'x' + i, cell);
    }
    const int name = table->column[NAME];
    bw_phrase fallback = {""};
    bw_append(&fallback, "r%d", input->receiver_count + 1);
    site.name = name >= 0 && name < cells.count && *cells.cell[name]
                    ? cells.cell[name]
                    : bw_copy_text(context, fallback.text);
    site.position.count = table->axes;
    BW_GROW(context, input->receivers, input->receiver_count);
    input->receivers[input->receiver_count++] = site;
    return context->status;
}

bw_status bw_read_stations(bw_context *context, const char *path, char *text, int material,
                           bw_case *input) {
    const bw_index before = input->receiver_count;
    layout table = {0};
    bool started = false;
    int skipped = 0;
    for (int number = 1; text; number++) {
        char *line = strsep(&text, "\n");
        line += strspn(line, " ");
        if (!line[strspn(line, " \t,;\x1a")] || *line == '#')
            continue;
        if (!started) {
            started = find_layout(line, &table);
            skipped = started || skipped ? skipped : number;
            /* Only a header shows that the lines above it were a title, not receivers. */
            if (started && skipped && !table.headed)
                break;
            if (!started || table.headed)
                continue;
        }
        bw_node *place;
        BW_NEW(context, place, 1);
        *place = (bw_node){.file = path, .line = number};
        const bw_site site = {.position.node = place, .material = material};
        BW_TRY(add_row(context, &table, split(line, table.separator), site, input));
    }
    if (input->receiver_count > before)
        return BW_OK;
    const bw_node place = {.file = path, .line = skipped ? skipped : 1};
    return BW_REFUSE(context, &place,
                     "found no table of receivers; start with the header name,x,y,z (name,x,y in "
                     "2D), and give a row for each, in metres");
}
