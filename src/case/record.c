#include "base/memory.h"
#include "case/sections.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_SAMPLES = 100000000 };

static const struct {
    const char *name, *units;
} fields[BW_FIELDS] = {{"displacement", "m"},
                       {"velocity", "m/s"},
                       {"pressure", "Pa"},
                       {"divergence", "1/s"},
                       {"curl", "1/s"}};

const char *bw_field_name(bw_field field) {
    return fields[field].name;
}

const char *bw_field_units(bw_field field) {
    return fields[field].units;
}

bw_phrase bw_spectrum_units(const bw_case *input, bw_field field) {
    bw_phrase units = {""};
    bw_append(&units, "%s%s", fields[field].units, input->harmonic ? "" : "/Hz");
    return units;
}

/* Allows the fields before `end`. */
static void read_fields(bw_context *context, bw_node *mapping, bw_field end, bool anti_plane,
                        bool *wanted) {
    bw_phrase names = {""};
    for (int field = 0; field < (int)end; field++)
        bw_append(&names, "%s%s", field ? " " : "", fields[field].name);
    bw_node *list = bw_defaulted(context, mapping, "fields", "[velocity]");
    const bw_node *entry = bw_as_list(context, list);
    if (list && !entry)
        bw_refuse(context, list, "the list is empty; choose from %s", names.text);
    for (; entry; entry = entry->next) {
        const int field = bw_as_choice(context, entry, names.text, NULL);
        if (anti_plane && (field == BW_PRESSURE || field == BW_DIVERGENCE))
            bw_refuse(context, entry, "anti-plane motion has no %s; remove it", fields[field].name);
        wanted[field] = true;
    }
}

static int rising(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bw_status read_snapshots(bw_context *context, bw_node *node, bw_case *input) {
    bw_record *record = &input->record;
    node = bw_as_mapping(context, node, "times fields", NULL);
    bw_node *times = bw_required(context, node, "times");
    if (times && times->kind == BW_LIST && !times->count)
        bw_refuse(context, times, "the list is empty; give a time, or remove 'snapshots'");
    for (bw_node *entry = bw_as_list(context, times); entry; entry = entry->next) {
        const double time = bw_as_number(context, entry, "s", BW_NOT_NEGATIVE);
        if (time > record->duration * (1 + 1e-9))
            bw_refuse(context, entry,
                      "%g s is after the record's end; make the duration, now %g s, "
                      "at least as long",
                      time, record->duration);
        BW_GROW(context, record->snapshot_times, record->snapshot_count);
        record->snapshot_times[record->snapshot_count++] = time;
    }
    read_fields(context, node, BW_FIELDS, input->motion.anti_plane, record->pictured);
    if (record->snapshot_count)
        qsort(record->snapshot_times, (size_t)record->snapshot_count, sizeof(double), rising);
    return context->status;
}

static bw_status read_spectra(bw_context *context, bw_node *node, bw_case *input) {
    bw_record *record = &input->record;
    node = bw_as_mapping(context, node, "frequencies fields", NULL);
    bw_node *list = bw_required(context, node, "frequencies");
    if (list && list->kind == BW_MAPPING)
        bw_refuse(context, list, "give a list of them in Hz, such as [10, 20]");
    if (list && list->kind == BW_LIST && !list->count)
        bw_refuse(context, list, "the list is empty; give a frequency, or remove 'spectra'");
    for (bw_node *entry = bw_as_list(context, list); entry; entry = entry->next) {
        BW_GROW(context, record->spectrum_frequencies, record->spectrum_count);
        record->spectrum_frequencies[record->spectrum_count++] =
            bw_as_number(context, entry, "Hz", BW_POSITIVE);
    }
    if (bw_optional(node, "fields"))
        read_fields(context, node, BW_FIELDS, input->motion.anti_plane, record->mapped);
    if (record->spectrum_count)
        qsort(record->spectrum_frequencies, (size_t)record->spectrum_count, sizeof(double), rising);
    return context->status;
}

int bw_picture_count(const bw_record *record) {
    bool mapped = false;
    for (bw_field field = 0; field < BW_FIELDS; field++)
        mapped |= record->mapped[field];
    return record->snapshot_count + (mapped ? 2 * record->spectrum_count : 0);
}

bw_status bw_read_record(bw_context *context, bw_case *input) {
    bw_record *record = &input->record;
    bw_node *node = bw_as_mapping(
        context, bw_optional(input->root, "record"),
        "duration interval fields snapshots spectra energy formats header_scale first_shot", NULL);
    if (!node)
        return context->status;
    record->node = node;
    record->energy = bw_as_choice(context, bw_optional(node, "energy"), "false true", NULL);
    read_fields(context, node, BW_DIVERGENCE, input->motion.anti_plane, record->traced);
    BW_TRY(read_spectra(context, bw_optional(node, "spectra"), input));
    if (record->spectrum_count && !record->energy &&
        !bw_has_any(node, "duration interval snapshots"))
        return BW_OK;
    record->duration = bw_number(context, node, "duration", "s", BW_POSITIVE);
    record->interval = bw_number(context, node, "interval", "s", BW_POSITIVE);
    BW_TRY(context->status);
    const double steps = floor(record->duration / record->interval + 1e-6);
    if (steps < 1 || steps >= MOST_SAMPLES)
        return BW_REFUSE(context, bw_optional(node, "interval"),
                         "makes the count of samples %.3g in %g s; it must be from 2 to %d",
                         steps + 1, record->duration, MOST_SAMPLES);
    record->samples = (bw_index)steps + 1;
    return read_snapshots(context, bw_optional(node, "snapshots"), input);
}
