#include "base/memory.h"
#include "case/syntax.h"

#include <stdlib.h>
#include <yaml.h>

static bool emit_text(yaml_emitter_t *emitter, const char *text, bool quoted) {
    yaml_event_t event;
    return yaml_scalar_event_initialize(&event, NULL, NULL, (const yaml_char_t *)text, -1, 1, 1,
                                        quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE
                                               : YAML_ANY_SCALAR_STYLE) &&
           yaml_emitter_emit(emitter, &event);
}

static bool holds_a_mapping(const bw_node *node) {
    for (const bw_node *child = node->first; child; child = child->next)
        if (child->kind == BW_MAPPING)
            return true;
    return false;
}

static bool emit_node(yaml_emitter_t *emitter, const bw_node *node) {
    if (node->kind == BW_SCALAR || node->kind == BW_NOTHING)
        return emit_text(emitter, node->kind == BW_SCALAR ? node->text : "null", node->quoted);
    const bool list = node->kind == BW_LIST;
    const bool block = !node->parent || holds_a_mapping(node) || (!list && !node->parent->parent);
    yaml_event_t event;
    if (list)
        yaml_sequence_start_event_initialize(
            &event, NULL, NULL, 1, block ? YAML_BLOCK_SEQUENCE_STYLE : YAML_FLOW_SEQUENCE_STYLE);
    else
        yaml_mapping_start_event_initialize(
            &event, NULL, NULL, 1, block ? YAML_BLOCK_MAPPING_STYLE : YAML_FLOW_MAPPING_STYLE);
    bool good = yaml_emitter_emit(emitter, &event);
    for (const bw_node *child = node->first; child && good; child = child->next)
        good = (list || emit_text(emitter, child->key, false)) && emit_node(emitter, child);
    if (list)
        yaml_sequence_end_event_initialize(&event);
    else
        yaml_mapping_end_event_initialize(&event);
    return good && yaml_emitter_emit(emitter, &event);
}

bool bw_emit_yaml(const bw_node *root, FILE *stream) {
    yaml_emitter_t emitter;
    yaml_event_t event;
    if (!yaml_emitter_initialize(&emitter))
        return false;
    yaml_emitter_set_output_file(&emitter, stream);
    yaml_emitter_set_unicode(&emitter, 1);
    yaml_emitter_set_width(&emitter, 100);
    const bool good = yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING) &&
                      yaml_emitter_emit(&emitter, &event) &&
                      yaml_document_start_event_initialize(&event, NULL, NULL, NULL, 1) &&
                      yaml_emitter_emit(&emitter, &event) && emit_node(&emitter, root) &&
                      yaml_document_end_event_initialize(&event, 1) &&
                      yaml_emitter_emit(&emitter, &event) && yaml_emitter_flush(&emitter);
    yaml_emitter_delete(&emitter);
    return good;
}

bw_status bw_case_text(bw_context *context, const bw_node *root, char **text) {
    char *written = NULL;
    size_t size;
    FILE *stream = open_memstream(&written, &size);
    bool good = stream && bw_emit_yaml(root, stream);
    good = stream && !fclose(stream) && good;
    *text = good ? bw_copy_text(context, written) : NULL;
    free(written);
    return *text ? BW_OK : BW_FAIL(context, BW_NO_RESOURCE, "out of memory");
}
