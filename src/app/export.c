/* What `export` does. */
#include "output/export.h"
#include "app/study.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>

static bw_status choose(bw_context *context, const char *formats, bw_export_choice *choice) {
    for (char *rest = bw_copy_text(context, formats); rest;) {
        const bw_node word = {.kind = BW_SCALAR, .text = strsep(&rest, ","), .file = "--format"};
        choice->wanted[bw_as_choice(context, &word, BW_TRACE_FORMAT_NAMES, NULL)] = true;
    }
    BW_TRY(context->status);
    if (!(choice->header_scale > 0 && isfinite(choice->header_scale)))
        return BW_FAIL(context, BW_BAD_INPUT, "the header scale must be above 0");
    if (choice->header_scale != 1 && !choice->wanted[BW_SEGY] && !choice->wanted[BW_SU])
        return BW_FAIL(context, BW_BAD_INPUT, "the header scale has no effect on csv; remove it");
    return BW_OK;
}

static bw_status convert(bw_directory *directory, const bw_export_choice *choice) {
    bw_context *context = directory->team->context;
    int files = 0;
    for (bw_field field = 0; field <= BW_PRESSURE; field++) {
        const uint64_t mark = bw_memory_mark(context);
        bw_seismograms s;
        BW_TRY(bw_read_seismograms(context, directory->name, field, &s));
        if (s.samples < 2 || !s.receivers)
            continue;
        const bw_phrase why = bw_header_objection(choice, s.interval, s.samples, "--header-scale ");
        if (*why.text)
            return BW_FAIL(context, BW_BAD_INPUT, "%s: %s", directory->name, why.text);
        if (!files)
            BW_TRY(bw_directory_open(directory));
        BW_TRY(bw_export(directory, choice, field, &s));
        for (int format = 0; format < BW_TRACE_FORMATS; format++)
            files += choice->wanted[format] * s.components;
        bw_release_since(context, mark);
    }
    if (!files)
        return BW_FAIL(
            context, BW_BAD_INPUT,
            "%s has no traces in time; a case needs receivers and a record.duration for those",
            directory->name);
    BW_TRY(bw_directory_add(directory));
    bw_say(context, "wrote %d file%s in %s", files, files > 1 ? "s" : "", directory->name);
    return BW_OK;
}

bw_status bw_export_results(const bw_team *team, const char *folder, const char *formats,
                            double header_scale, bool force) {
    bw_export_choice choice = {.header_scale = header_scale};
    BW_TRY(choose(team->context, formats, &choice));
    if (team->rank)
        return bw_agree(team, BW_OK);
    const bw_team alone = bw_team_of(team->context, MPI_COMM_SELF);
    bw_directory directory = {.team = &alone, .name = folder, .force = force};
    const bw_status status = convert(&directory, &choice);
    bw_directory_abandon(&directory);
    return bw_agree(team, status);
}
