#include "output/inputs.h"

#include "base/catalogue.h"
#include "base/memory.h"
#include "case/syntax.h"
#include "case/values.h"
#include "store/archive.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { WORDS_IN_A_BLOCK = 1 << 17, BLOCK_BYTES = 8 * WORDS_IN_A_BLOCK };

/* A run may need only a corner of a longer file, so that is known by the time of its last change.
 */
enum { LONGEST_SUMMED = 1 << 30 };

/* Of every `stride`th block of the file, from block `first` on. The last is filled with zeros. */
static bool sum_blocks(int file, bw_global size, int first, int stride, char *block,
                       uint64_t *sum) {
    for (bw_global k = first; k * BLOCK_BYTES < size; k += stride) {
        const bw_global start = k * BLOCK_BYTES;
        const size_t length = (size_t)(size - start < BLOCK_BYTES ? size - start : BLOCK_BYTES);
        memset(block + length, 0, BLOCK_BYTES - length);
        if (pread(file, block, length, start) != (ssize_t)length)
            return false;
        *sum += bw_checksum(block, 8, k * WORDS_IN_A_BLOCK, (length + 7) / 8);
    }
    return true;
}

/* The ranks share the reading of a long file if all can see it. The sum is the same either way. */
static bw_status sum_file(const bw_team *team, bw_input_file *input) {
    bw_context *context = team->context;
    struct stat facts;
    char *block;
    BW_NEW(context, block, BLOCK_BYTES);
    if (team->rank || stat(input->path, &facts))
        facts = (struct stat){0};
    bw_broadcast(team, &facts, sizeof facts);
    const bw_global size = facts.st_size <= LONGEST_SUMMED ? facts.st_size : 0;
    const uint64_t changed =
        size ? 0 : bw_mix((uint64_t)facts.st_mtim.tv_sec) + (uint64_t)facts.st_mtim.tv_nsec;
    const bool has_block = (bw_global)team->rank * BLOCK_BYTES < size;
    const int file = has_block ? open(input->path, O_RDONLY) : -1;
    const bool shared = bw_max_of(team, has_block && file < 0) == 0;
    uint64_t sum = 0;
    if ((shared || team->rank == 0) &&
        !sum_blocks(file, size, team->rank, shared ? team->size : 1, block, &sum))
        bw_record_failure(context, BW_BAD_INPUT, "%s: cannot be read: %s", input->path,
                          strerror(errno));
    if (file >= 0)
        close(file);
    bw_free(context, block);
    BW_TRY(bw_agree(team, context->status));
    snprintf(input->checksum, sizeof input->checksum, "%016" PRIx64,
             bw_sum_of_bits(team, sum) + (uint64_t)facts.st_size + changed);
    return BW_OK;
}

static const bw_input_file *find_file(const bw_inputs *inputs, const char *path) {
    for (int k = 0; k < inputs->file_count; k++)
        if (!strcmp(inputs->files[k].path, path))
            return &inputs->files[k];
    return NULL;
}

/* Reading has made the files' paths absolute. */
bw_status bw_sum_input_files(const bw_team *team, const bw_node *root, bw_inputs *inputs) {
    for (const bw_node *node = root->first; node; node = node->next) {
        BW_TRY(bw_sum_input_files(team, node, inputs));
        if (node->kind != BW_SCALAR || !node->key || strcmp(node->key, "file") != 0 ||
            *node->text != '/' || find_file(inputs, node->text))
            continue;
        BW_GROW(team->context, inputs->files, inputs->file_count);
        bw_input_file *input = &inputs->files[inputs->file_count++];
        input->path = bw_copy_text(team->context, node->text);
        BW_TRY(input->path ? sum_file(team, input) : BW_NO_RESOURCE);
    }
    return BW_OK;
}

void bw_report_inputs(const bw_inputs *inputs, bw_json *json) {
    bw_json_open(json, "inputs", '{');
    bw_json_text(json, "given_keys", inputs->given.text);
    bw_json_open(json, "files", '[');
    for (int k = 0; k < inputs->file_count; k++) {
        bw_json_open(json, NULL, '{');
        bw_json_text(json, "path", inputs->files[k].path);
        bw_json_text(json, "checksum", inputs->files[k].checksum);
        bw_json_close(json, '}');
    }
    bw_json_close(json, ']');
    bw_json_close(json, '}');
}

/* The length of the JSON object that starts the text. Ours have no plain quote inside a string. */
static size_t object_length(const char *text) {
    size_t length = 0;
    bool quoted = false;
    for (int depth = 0; text[length] && (depth || !length); length++) {
        quoted ^= text[length] == '"';
        if (!quoted)
            depth += (text[length] == '{') - (text[length] == '}');
    }
    return length;
}

/* JSON is YAML. Only this member is parsed, since the others may be longer than a case can be. */
bw_status bw_recall_inputs(bw_context *context, const char *path, const char *text,
                           bw_inputs *inputs) {
    static const char key[] = "\"inputs\": ";
    const char *start = strstr(text, key);
    if (!start)
        return BW_OK;
    char *object = bw_copy_text(context, start + strlen(key));
    if (!object)
        return BW_NO_RESOURCE;
    object[object_length(object)] = 0;
    bw_node record = {.file = path};
    BW_TRY(bw_parse_yaml(context, object, &record));
    const bw_node *given = bw_optional(&record, "given_keys");
    inputs->known = true;
    if (given && given->kind == BW_SCALAR)
        bw_append(&inputs->given, "%s", given->text);
    for (const bw_node *entry = bw_as_list(context, bw_required(context, &record, "files")); entry;
         entry = entry->next) {
        BW_GROW(context, inputs->files, inputs->file_count);
        bw_input_file *input = &inputs->files[inputs->file_count++];
        input->path = bw_as_text(context, bw_required(context, entry, "path"));
        snprintf(input->checksum, sizeof input->checksum, "%s",
                 bw_as_text(context, bw_required(context, entry, "checksum")));
    }
    return context->status;
}

const char *bw_changed_input(const bw_inputs *now, const bw_inputs *earlier) {
    for (int k = 0; k < now->file_count; k++) {
        const bw_input_file *before = find_file(earlier, now->files[k].path);
        if (!before || strcmp(before->checksum, now->files[k].checksum) != 0)
            return now->files[k].path;
    }
    return NULL;
}
