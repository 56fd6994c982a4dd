/* SPECFEM's STATIONS files: station, network, two coordinates, elevation and burial. The
 * coordinates are x and z in 2D, but y and then x in 3D, where they stand for latitude and
 * longitude. Neither program uses the elevation. */
#include "base/memory.h"
#include "case/sections.h"

#include <string.h>

enum { STATION, NETWORK, FIRST, SECOND, ELEVATION, BURIAL, COLUMNS };

/* A spreadsheet's error starts with # too, but is a row. */
static bool next_row(bw_table *table, bw_row *row, bw_left_out *commented) {
    while (bw_next_line(table)) {
        bw_split_row(table->line, ' ', row);
        if (row->count &&
            (*row->cell[0] != '#' || (row->count == COLUMNS && bw_is_error_cell(row->cell[0]))))
            return true;
        bw_split_row(table->line + strspn(table->line, "# \t"), ' ', row);
        if (row->count == COLUMNS && bw_stands_for_number(row->cell[FIRST]) &&
            bw_stands_for_number(row->cell[SECOND]))
            bw_leave_out(commented, table);
    }
    return false;
}

bool bw_is_specfem_table(bw_table table) {
    bw_row row;
    double value;
    bool fits = next_row(&table, &row, &(bw_left_out){0}) && row.count == COLUMNS &&
                !bw_parse_cell(row.cell[NETWORK], ' ', &value);
    for (int c = FIRST; c < COLUMNS && fits; c++)
        fits = bw_parse_cell(row.cell[c], ' ', &value);
    return fits;
}

bw_status bw_read_specfem_stations(bw_context *context, const bw_node *entry, bw_table table,
                                   int material, bw_case *input) {
    static const char *const names[COLUMNS] = {"",         "",          "column 3",
                                               "column 4", "elevation", "burial"};
    const bw_node *last = bw_optional(entry, "last_column");
    const bool absolute = bw_as_choice(context, last, "burial z", NULL);
    table.separator = ' ';
    bw_left_out commented = {0};
    for (bw_row row; next_row(&table, &row, &commented);) {
        BW_TRY(bw_take_row(context, &table, &row));
        if (row.count != COLUMNS)
            return BW_REFUSE(context, &table.place,
                             "%d columns, where a STATIONS file has 6: station, network, two "
                             "coordinates, elevation and burial",
                             row.count);
        if (bw_is_error_cell(row.cell[STATION]))
            return BW_REFUSE(context, &table.place,
                             "'%.80s' is a spreadsheet's error; mend or remove the row",
                             row.cell[STATION]);
        double value[COLUMNS];
        for (int c = FIRST; c < COLUMNS; c++)
            BW_TRY(bw_table_number(context, &table, (bw_column){names[c], "m", ""}, row.cell[c],
                                   &value[c]));
        bw_node *place;
        BW_NEW(context, place, 1);
        *place = table.place;
        bw_phrase name = {""};
        bw_append(&name, "%.200s.%.200s", row.cell[NETWORK], row.cell[STATION]);
        BW_TRY(bw_add_receiver(
            context, input, name.text,
            (bw_site){.position = {{value[FIRST], value[SECOND], value[BURIAL]}, 0, place},
                      .material = material,
                      .specfem = true,
                      .buried = !absolute}));
    }
    bw_note_left_out(context, &commented, "starts with #");
    return context->status;
}

bw_status bw_fit_specfem_station(bw_context *context, int dimension, bw_site *site) {
    const bw_tuple typed = site->position;
    if (dimension == 1)
        return BW_REFUSE(
            context, typed.node,
            "a STATIONS file needs a 2D or 3D mesh; use a table with the header name,x");
    if (dimension == 2 && (typed.x[2] != 0 || !site->buried))
        return BW_REFUSE(context, typed.node,
                         "in 2D the place is x and z in columns 3 and 4; make the burial 0, and "
                         "give no 'last_column'");
    if (site->buried && typed.x[2] < 0)
        return BW_REFUSE(context, typed.node,
                         "a burial of %g m is above the ground; if this column is z, as with "
                         "USE_SOURCES_RECEIVERS_Z, add last_column: z beside the file",
                         typed.x[2]);
    site->position.count = dimension;
    site->buried &= dimension == 3;
    if (dimension == 3)
        site->position = (bw_tuple){
            {typed.x[1], typed.x[0], site->buried ? 0 - typed.x[2] : typed.x[2]}, 3, typed.node};
    return BW_OK;
}
