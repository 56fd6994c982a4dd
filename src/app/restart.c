#include "app/restart.h"

#include "base/memory.h"
#include "case/syntax.h"

#include <string.h>
#include <sys/stat.h>

#define REMEDY "choose another folder with -o, or replace the results with --force"

static bw_status parse_case(const bw_directory *directory, bw_result_file file, const char *text,
                            bw_node *root) {
    bw_context *context = directory->team->context;
    *root = (bw_node){.file = bw_copy_text(context, bw_path_in(directory->name, file).text),
                      .line = file == BW_CASE_FILE};
    return root->file ? bw_parse_yaml(context, text, root) : BW_NO_RESOURCE;
}

static bw_status recall_results(const bw_directory *directory, bw_earlier_run *earlier) {
    const bw_team *team = directory->team;
    const bw_path record_path = bw_path_in(directory->name, BW_RUN_FILE);
    bw_file record, text;
    BW_TRY(bw_share_text(team, record_path.text, INT_MAX / 4, &record));
    BW_TRY(
        bw_share_text(team, bw_path_in(directory->name, BW_CASE_FILE).text, BW_CASE_BYTES, &text));
    earlier->finished = strstr(record.bytes, "\"finished\": true");
    BW_TRY(bw_recall_inputs(team->context, record_path.text, record.bytes, &earlier->inputs));
    return parse_case(directory, BW_CASE_FILE, text.bytes, &earlier->root);
}

static bw_status recall_checkpoint(const bw_directory *directory, bw_earlier_run *earlier) {
    bw_checkpoint_header header;
    BW_TRY(bw_read_checkpoint_header(directory, &header));
    earlier->memory = header.memory;
    earlier->resumed = header.resumed;
    bw_append(&earlier->inputs.given, "%s", header.given_keys);
    return parse_case(directory, BW_CHECKPOINT_FILE, header.case_text, &earlier->root);
}

bw_status bw_recall_run(const bw_directory *directory, bw_earlier_run *earlier,
                        const bw_node **tree) {
    bw_context *context = directory->team->context;
    if (directory->has_checkpoint)
        BW_TRY(recall_checkpoint(directory, earlier));
    else if (bw_has_results_to_keep(directory))
        BW_TRY(recall_results(directory, earlier));
    else
        return BW_OK;
    bw_node *copy;
    BW_NEW(context, copy, 1);
    BW_TRY(bw_node_copy(context, copy, *tree));
    *tree = copy;
    return bw_inherit_solver(context, copy, &earlier->root, earlier->inputs.given.text,
                             &earlier->kept);
}

/* Without checksums there are only the files' times. The time of the last change of status is
 * used, since no copying or renaming can set it back. A run writes its case as it starts. */
static void warn_of_newer_files(const bw_directory *directory, const bw_inputs *inputs) {
    struct stat results, file;
    if (stat(bw_path_in(directory->name, BW_CASE_FILE).text, &results))
        return;
    const struct timespec made = results.st_mtim;
    for (int k = 0; k < inputs->file_count; k++)
        if (!stat(inputs->files[k].path, &file) &&
            (file.st_ctim.tv_sec == made.tv_sec ? file.st_ctim.tv_nsec > made.tv_nsec
                                                : file.st_ctim.tv_sec > made.tv_sec))
            bw_warn(directory->team->context,
                    "%s was written or moved after the results in %s were made, and they hold no "
                    "checksum of it; if its contents have changed, replace them with --force",
                    inputs->files[k].path, directory->name);
}

/* A job that is submitted again, or requeued at its very end, finds its work done. */
bw_status bw_accept_results(const bw_directory *directory, const bw_earlier_run *earlier,
                            const bw_node *root, const bw_inputs *inputs) {
    bw_context *context = directory->team->context;
    const bw_phrase difference = bw_case_difference(root, &earlier->root, true);
    if (*difference.text || !earlier->finished)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s holds no checkpoint, but the results of %s%s; " REMEDY, directory->name,
                       *difference.text ? "another case: " : "a run that failed", difference.text);
    const char *changed = earlier->inputs.known ? bw_changed_input(inputs, &earlier->inputs) : NULL;
    if (changed)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s has changed since the results in %s were made; " REMEDY, changed,
                       directory->name);
    if (!earlier->inputs.known)
        warn_of_newer_files(directory, inputs);
    bw_say(context, "nothing to do: %s holds the finished results of this case", directory->name);
    if (*earlier->kept.text)
        bw_say(context, "note: where the case leaves the solver open, they were made with %s",
               earlier->kept.text);
    return BW_OK;
}
