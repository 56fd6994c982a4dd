/* Receiver tables. */
#include "base/memory.h"
#include "base/units.h"
#include "case/sections.h"
#include "case/table.h"

#include <string.h>
#include <strings.h>

enum { NAME = 3, MATERIAL, ROLES };

typedef struct {
    int column[ROLES]; /* of x, y, z, the name and the material; -1 if absent */
    int width, axes, first_line;
    bw_phrase fault, unused, unit[3]; /* of a header */
} layout;

static int role_of(const char *heading) {
    static const char *const names[] = {"name", "station", "receiver", "id", "code", "label"};
    for (int k = 0; k < BW_COUNT(names); k++)
        if (!strcasecmp(heading, names[k]))
            return NAME;
    if (!*heading || !strchr("xyzXYZ", *heading) || !strchr(" ([_/", heading[1]))
        return strcasecmp(heading, "material") ? -1 : MATERIAL;
    return (*heading | 0x20) - 'x';
}

/* From what follows the name in "x (km)", "x_km", "x/km" or "x in km". */
static bw_phrase unit_after_name(const char *rest) {
    bw_phrase unit = {""};
    rest += strspn(rest, " ([_/");
    rest += strncmp(rest, "in ", 3) ? 0 : 3;
    bw_append(&unit, "%.*s", (int)strcspn(rest, ")]"), rest);
    return unit;
}

static void read_unit(const char *rest, const char *heading, int axis, layout *columns) {
    columns->unit[axis] = unit_after_name(rest);
    const bw_phrase fault = bw_convert("1", columns->unit[axis].text, "m", &(double){0});
    if (*fault.text && !*columns->fault.text)
        bw_append(&columns->fault, "the column '%.80s': %s", heading, fault.text);
}

/* Between blanks, "x (km)" is two cells and one column. */
static bool is_a_length_in_brackets(const char *cell) {
    return (*cell == '(' || *cell == '[') && strpbrk(cell, ")]") &&
           !*bw_convert("1", unit_after_name(cell).text, "m", &(double){0}).text;
}

/* In "x y (km)" the unit may be meant for y or for both. */
static void check_units(layout *columns) {
    bool bare = false, scaled = false;
    for (int i = 0; i < columns->axes; i++) {
        double metres = 1;
        bw_convert("1", columns->unit[i].text, "m", &metres);
        bare |= !*columns->unit[i].text;
        scaled |= metres != 1;
    }
    if (bare && scaled && !*columns->fault.text)
        bw_append(&columns->fault, "only some coordinates have a unit; give one with each");
}

/* Whether the row is a header: one with an x column, and no number. */
static bool read_header(const bw_row *row, char separator, layout *columns) {
    *columns = (layout){.column = {-1, -1, -1, -1, -1}};
    for (int c = 0; c < row->count; c++, columns->width++) {
        double value;
        const char *heading = row->cell[c], *unit = heading + 1;
        const int role = role_of(heading);
        if (bw_parse_cell(heading, separator, &value))
            return false;
        if (separator == ' ' && c + 1 < row->count && is_a_length_in_brackets(row->cell[c + 1]))
            unit = row->cell[++c];
        if (role == NAME && columns->column[NAME] >= 0 && !strcasecmp(heading, "name"))
            columns->column[NAME] = columns->width;
        else if (role < 0 || (role == NAME && columns->column[NAME] >= 0))
            bw_append(&columns->unused, " '%s'", heading);
        else if (columns->column[role] >= 0)
            snprintf(columns->fault.text, sizeof columns->fault.text,
                     "the column '%.80s' must stand once", heading);
        else if (role < NAME)
            read_unit(unit, heading, role, columns);
        if (role >= 0 && columns->column[role] < 0)
            columns->column[role] = columns->width;
    }
    while (columns->axes < 3 && columns->column[columns->axes] >= 0)
        columns->axes++;
    if (columns->axes == 1 && columns->column[2] >= 0)
        columns->fault = (bw_phrase){"there is a z column but no y; a 2D model lies in (x, y)"};
    check_units(columns);
    return columns->axes > 0;
}

/* A header may be commented out, as NumPy writes it. */
static bool find_header(const char *line, bw_table *table, layout *columns) {
    bw_row row;
    layout found;
    for (const char *separator = BW_SEPARATORS; *separator; separator++) {
        bw_split_row(line + strspn(line, "# "), *separator, &row);
        const bool parted = *separator == ' ' ? !strpbrk(line, ";,") : row.count > 1;
        if (parted && read_header(&row, *separator, &found) &&
            (*line != '#' || !*found.unused.text || found.axes > 1)) {
            table->separator = *separator;
            *columns = found;
            return true;
        }
    }
    return false;
}

/* Without a header, a row is a name and its coordinates. No columns are assumed if the name is a
 * number, or if blanks and commas would each part the row into a name and numbers. */
static void assume_columns(const char *line, bw_table *table, layout *columns) {
    bw_row row;
    double value;
    *columns = (layout){.column = {1, 2, 3, 0, -1}};
    for (const char *separator = BW_SEPARATORS; *separator; separator++) {
        bw_split_row(line, *separator, &row);
        int numbers = 0;
        for (int c = 1; c < row.count; c++)
            numbers += bw_parse_cell(row.cell[c], *separator, &value);
        if (*separator == ' ' && table->separator == ',' && numbers && numbers == row.count - 1)
            columns->axes = 0;
        if (table->separator || row.count < 2 || row.count > 4 || !numbers)
            continue;
        table->separator = *separator;
        columns->width = row.count;
        columns->axes = bw_parse_cell(row.cell[0], *separator, &value) ? 0 : row.count - 1;
    }
}

static const char *cell_in(const bw_row *row, int column) {
    return column >= 0 && column < row->count ? row->cell[column] : "";
}

static bw_status add_row(bw_context *context, bw_table *table, const layout *columns, bw_site site,
                         bw_case *input) {
    bw_row row;
    BW_TRY(bw_take_row(context, table, &row));
    if (row.count > columns->width)
        return BW_REFUSE(context, &table->place,
                         "%d columns, where line %d has %d; mend one of them, quote a name that "
                         "holds the separator, and use decimal points between commas",
                         row.count, columns->first_line, columns->width);
    bw_node *place;
    BW_NEW(context, place, 1);
    *place = table->place;
    site.position = (bw_tuple){.count = columns->axes, .node = place};
    for (int i = 0; i < columns->axes; i++)
        BW_TRY(bw_table_number(
            context, table, (bw_column){(char[]){(char)('x' + i), 0}, "m", columns->unit[i].text},
            cell_in(&row, columns->column[i]), &site.position.x[i]));
    bw_node material = table->place;
    material.kind = BW_SCALAR;
    material.text = cell_in(&row, columns->column[MATERIAL]);
    if (*material.text)
        site.material = bw_as_material(context, input, &material);
    return bw_add_receiver(context, input, cell_in(&row, columns->column[NAME]), site);
}

/* Whether a line that is passed over is as wide as a row, and has a number for each coordinate. */
static bool looks_like_a_row(const char *line, char separator, const layout *columns) {
    bw_row row;
    int numbers = 0;
    bw_split_row(line, separator, &row);
    for (int c = 0; c < row.count; c++)
        numbers += bw_stands_for_number(row.cell[c]);
    return row.count <= columns->width && numbers >= columns->axes &&
           row.count >= columns->axes + (columns->column[NAME] == 0);
}

static void warn_of_rows_above(const bw_context *context, bw_table table, char separator,
                               const layout *columns) {
    while (bw_next_line(&table) && table.place.line < columns->first_line)
        if (*table.line != '#' && looks_like_a_row(table.line, separator, columns)) {
            bw_warn(context,
                    "%s: this row stands above the header in line %d, so it is taken as a title "
                    "and left out; move it down, or put '# ' before it",
                    bw_node_place(&table.place).text, columns->first_line);
            return;
        }
}

/* A header without units may have a row of them under it. If so, the table moves past that. */
static void read_row_of_units(bw_table *table, layout *columns) {
    bw_table ahead = *table;
    layout with_units = *columns;
    bw_row row;
    if (!bw_next_line(&ahead))
        return;
    bw_split_row(ahead.line, ahead.separator, &row);
    for (int i = 0; i < columns->axes; i++) {
        const char *cell = cell_in(&row, columns->column[i]);
        read_unit(cell, cell, i, &with_units);
        if (*columns->unit[i].text || !*with_units.unit[i].text || *with_units.fault.text ||
            strpbrk(cell, "0123456789"))
            return;
    }
    *columns = with_units;
    *table = ahead;
}

static bw_status add_rows(bw_context *context, bw_table *table, const layout *columns, int material,
                          bw_case *input) {
    bw_left_out commented = {0};
    while (bw_next_line(table)) {
        bw_row row;
        bw_split_row(table->line, table->separator, &row);
        if (row.count > 1 && bw_is_error_cell(row.cell[0]))
            return BW_REFUSE(context, &table->place,
                             "'%.80s' is a spreadsheet's error; mend or remove the row",
                             row.cell[0]);
        if (*table->line != '#')
            BW_TRY(add_row(context, table, columns, (bw_site){.material = material}, input));
        else if (looks_like_a_row(table->line + strspn(table->line, "# "), table->separator,
                                  columns))
            bw_leave_out(&commented, table);
    }
    bw_note_left_out(context, &commented, "starts with #");
    return BW_OK;
}

/* Finds the columns, and stops before the first receiver. A title may stand above a header. Returns
 * whether there is a sound one. */
static bool find_columns(bw_table *table, layout *columns) {
    enum { LONGEST_TITLE = 20 };
    bw_table ahead = *table;
    for (int seen = 0; seen < LONGEST_TITLE && bw_next_line(&ahead); seen += *ahead.line != '#')
        if (find_header(ahead.line, &ahead, columns)) {
            *table = ahead;
            columns->first_line = ahead.place.line;
            return !*columns->fault.text;
        }
    for (ahead = *table; bw_next_line(&ahead) && *ahead.line == '#';)
        continue;
    assume_columns(ahead.line, table, columns);
    columns->first_line = ahead.place.line;
    return false;
}

bw_status bw_read_stations(bw_context *context, const bw_node *entry, const char *path,
                           const char *text, int material, bw_case *input) {
    const bw_index before = input->receiver_count;
    bw_table table = {.place.file = path, .rest = text};
    layout columns = {0};
    const bw_table start = table;
    const bool headed = find_columns(&table, &columns);
    if (!headed && bw_is_specfem_table(start))
        return bw_read_specfem_stations(context, entry, start, material, input);
    bw_forbid(context, entry, "last_column", "except on a SPECFEM3D STATIONS file");
    BW_TRY(context->status);
    const bw_node header = {.file = path, .line = columns.first_line ? columns.first_line : 1};
    bw_row row;
    BW_TRY(bw_take_row(context, &table, &row)); /* the header, if there is one */
    if (*columns.fault.text)
        return BW_REFUSE(context, &header, "%s", columns.fault.text);
    if (*columns.unused.text)
        bw_say(context, "note: %s: columns not used:%s", path, columns.unused.text);
    if (headed) {
        warn_of_rows_above(context, start, table.separator, &columns);
        read_row_of_units(&table, &columns);
    }
    if (columns.axes)
        BW_TRY(add_rows(context, &table, &columns, material, input));
    if (input->receiver_count > before)
        return BW_OK;
    for (table = start; bw_next_line(&table);)
        for (const char *separator = ";\t,"; *separator && *table.line != '#'; separator++) {
            table.separator = *separator;
            BW_TRY(bw_take_row(context, &table, &row));
        }
    return BW_REFUSE(context, &header,
                     "found no table of receivers; start with the header name,x,y,z (name,x,y in "
                     "2D), and give a row for each, in metres");
}
