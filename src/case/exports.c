/* The formats that traces are written in, and whether their headers can hold the record. */
#include "case/sections.h"
#include "case/syntax.h"

#include <math.h>

/* SEG-Y's second revision has wider fields, but readers that know only the first would take a wrong
 * interval without a word. */
enum { LARGEST_IN_A_HEADER = 32767 };

static bool fits_header(double interval) {
    const double microseconds = 1e6 * interval;
    return microseconds > 0.5 && microseconds < LARGEST_IN_A_HEADER + 0.5 &&
           fabs(microseconds - round(microseconds)) < 1e-9 * microseconds;
}

bw_phrase bw_header_objection(const bw_export_choice *choice, double interval, bw_index samples,
                              const char *key) {
    static const double scales[] = {1, 1e3, 1e6, 1e9, 10, 100, 1e4, 1e5, 0.1, 0.01, 1e-3};
    bw_phrase why = {""};
    if (!choice->wanted[BW_SEGY] && !choice->wanted[BW_SU])
        return why;
    if (samples > LARGEST_IN_A_HEADER) {
        bw_append(
            &why,
            "a SEG-Y or SU trace holds at most %d samples, not %d; use a longer interval, or csv",
            LARGEST_IN_A_HEADER, samples);
    } else if (!fits_header(interval * choice->header_scale)) {
        int k = 0;
        while (k < BW_COUNT(scales) && !fits_header(interval * scales[k]))
            k++;
        bw_append(
            &why,
            "a SEG-Y or SU header holds an interval of 1 to %d whole microseconds, not %.9g; ",
            LARGEST_IN_A_HEADER, 1e6 * interval * choice->header_scale);
        if (k < BW_COUNT(scales))
            bw_append(
                &why,
                "give %s%.10g, by which the headers' times and lengths are multiplied, or use csv",
                key, scales[k]);
        else
            bw_append(&why, "use a rounder interval, or csv");
    }
    return why;
}

static int read_first_shot(bw_context *context, const bw_node *record) {
    bw_node *node = bw_optional(record, "first_shot");
    return bw_as_number(context, node, "1", BW_NOT_NEGATIVE) > 0 ? bw_as_count(context, node) : 0;
}

bw_status bw_skip_shot_numbers(bw_context *context, bw_node *root, int count) {
    const bw_node *record = bw_optional(root, "record");
    bw_phrase setting = {""};
    bw_append(&setting, "record.first_shot=%d", read_first_shot(context, record) + count);
    BW_TRY(context->status);
    return count && record && record->kind == BW_MAPPING
               ? bw_apply_setting(context, root, setting.text)
               : BW_OK;
}

bw_status bw_read_exports(bw_context *context, bw_case *input) {
    bw_record *record = &input->record;
    bw_export_choice *choice = &record->exports;
    bw_node *list = bw_optional(record->node, "formats"),
            *scale = bw_optional(record->node, "header_scale");
    for (const bw_node *entry = bw_as_list(context, list); entry; entry = entry->next) {
        const int format = bw_as_choice(context, entry, BW_TRACE_FORMAT_NAMES " hdf5", NULL);
        if (format < BW_TRACE_FORMATS)
            choice->wanted[format] = true;
    }
    record->first_shot = read_first_shot(context, record->node);
    choice->header_scale = scale ? bw_as_number(context, scale, "1", BW_POSITIVE) : 1;
    if (!choice->wanted[BW_SEGY] && !choice->wanted[BW_SU])
        bw_forbid(context, record->node, "header_scale", "without segy or su in 'formats'");
    if (!record->samples || !input->receiver_count)
        bw_forbid(context, record->node, "formats", "without receivers and a duration");
    BW_TRY(context->status);
    const bw_phrase why =
        bw_header_objection(choice, record->interval, record->samples, "record.header_scale: ");
    return *why.text ? BW_REFUSE(context, list, "%s", why.text) : BW_OK;
}
