#include "mesh/formats.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    bw_scanner scanner;
    bw_listing *listing;
    int version; /* 2 or 4 */
    int wide;    /* bytes of a binary count or node tag */
    bool binary;
    bw_catalogue node_tags, entities; /* an entity is (dimension, tag) */
    int32_t *entity_label;
} reader;

static bw_status add_group(reader *r, int dimension, int number, int32_t *label) {
    int32_t group;
    /* The sign of a physical tag only says which way the entity faces. */
    BW_TRY(bw_groups_add(r->scanner.context, &r->listing->groups, dimension, abs(number), &group));
    return bw_label_add(r->scanner.context, &r->listing->groups, label, group);
}

static bw_status read_format(reader *r) {
    bw_scanner *s = &r->scanner;
    const double version = bw_scan_real(s);
    r->binary = bw_scan_int(s);
    const int size = bw_scan_int(s);
    r->version = version >= 2 && version < 3 ? 2 : 4;
    r->wide = r->version == 2 ? 4 : size;
    if (r->version == 4 && version != 4.1)
        bw_scan_fail(s, "MSH version %g is not read; save it with gmsh -format msh41", version);
    if (r->binary && size != 8 && (size != 4 || r->version == 2))
        bw_scan_fail(s, "a data size of %d is not read; save the mesh as text", size);
    bw_scan_line(s, false);
    s->binary = r->binary;
    const int64_t one = r->binary ? bw_scan_integer(s, 4) : 1;
    s->swapped = one == 1 << 24;
    if (one != 1 && !s->swapped)
        bw_scan_fail(s, "the binary header is damaged; was the file copied as text?");
    return BW_OK;
}

static bw_status read_names(reader *r) {
    bw_scanner *s = &r->scanner;
    for (bw_index left = bw_scan_count(s, 4); left > 0 && bw_scanning(s); left--) {
        const int dimension = bw_scan_int(s), number = bw_scan_int(s);
        bw_phrase line = bw_scan_line(s, false);
        char *name = line.text + (line.text[0] == '"'), *close = strrchr(name, '"');
        if (close)
            *close = 0;
        if (strlen(name) >= BW_GROUP_NAME_SIZE || !bw_is_utf8(name)) {
            bw_scan_fail(s, "a group's name must be UTF-8 text of under %d bytes; rename it",
                         BW_GROUP_NAME_SIZE);
            break;
        }
        bw_index group, place, known = r->listing->groups.names.count;
        BW_TRY(bw_groups_note_name(s->context, &r->listing->groups, dimension, name, &place));
        if (*name && place < known)
            bw_scan_fail(s, "two groups are named '%s'; join them, or rename one", name);
        BW_TRY(bw_groups_add(s->context, &r->listing->groups, dimension, abs(number), &group));
        memcpy(r->listing->groups.group[group].name, name, strlen(name) + 1);
    }
    return BW_OK;
}

static void skip_list(reader *r, int ints_each) {
    for (int64_t left = (int64_t)ints_each * bw_scan_count(&r->scanner, r->wide);
         left > 0 && bw_scanning(&r->scanner); left--)
        bw_scan_int(&r->scanner);
}

static bw_status read_entity(reader *r, int dimension, bool partitioned) {
    bw_scanner *s = &r->scanner;
    const int32_t key[2] = {dimension, bw_scan_int(s)};
    /* The cut between two partitions repeats the tags of the region that it runs through. */
    const bool is_cut = partitioned && bw_scan_int(s) != dimension;
    if (partitioned) {
        bw_scan_int(s);
        skip_list(r, 1);
    }
    for (int k = 0; k < (dimension ? 6 : 3); k++)
        bw_scan_real(s);
    int32_t label = 0;
    for (bw_index left = bw_scan_count(s, r->wide); left > 0 && bw_scanning(s); left--) {
        const int number = bw_scan_int(s);
        if (!is_cut)
            BW_TRY(add_group(r, dimension, number, &label));
    }
    if (dimension)
        skip_list(r, 1);
    bw_index entity;
    BW_TRY(bw_catalogue_add(s->context, &r->entities, key, &entity));
    BW_GROW(s->context, r->entity_label, entity);
    r->entity_label[entity] = label;
    return BW_OK;
}

static bw_status read_entities(reader *r, bool partitioned) {
    if (partitioned) {
        bw_scan_integer(&r->scanner, r->wide);
        skip_list(r, 2);
    }
    bw_index count[4];
    for (int dimension = 0; dimension < 4; dimension++)
        count[dimension] = bw_scan_count(&r->scanner, r->wide);
    for (int dimension = 0; dimension < 4; dimension++)
        for (bw_index k = 0; k < count[dimension] && bw_scanning(&r->scanner); k++)
            BW_TRY(read_entity(r, dimension, partitioned));
    return BW_OK;
}

static bw_status read_position(reader *r, bw_index node, int parameters) {
    BW_TRY(bw_list_position(&r->scanner, node, 3, r->listing));
    for (int k = 0; k < parameters && k < 3; k++)
        bw_scan_real(&r->scanner);
    return BW_OK;
}

/* The count that opens a section: text in version 2, even in a binary file. */
static bw_index read_header(reader *r) {
    bw_scanner *s = &r->scanner;
    s->binary = r->binary && r->version == 4;
    const bw_index count = bw_scan_count(s, r->wide);
    if (r->version == 2 && r->binary)
        bw_scan_line(s, false);
    for (int k = 0; k < 3 && r->version == 4; k++)
        bw_scan_integer(s, r->wide);
    s->binary = r->binary;
    return count;
}

/* In version 2 with parameters: the node's entity, and its place on that curve or surface. */
static void skip_parameters(bw_scanner *s) {
    const int dimension = bw_scan_int(s);
    bw_scan_int(s);
    for (int k = 0; k < dimension && dimension < 3; k++)
        bw_scan_real(s);
}

static bw_status read_nodes(reader *r, bool parametric) {
    bw_scanner *s = &r->scanner;
    for (bw_index left = read_header(r); left > 0 && bw_scanning(s); left--) {
        int parameters = 0;
        bw_index count = 1, node = r->listing->node_count;
        if (r->version == 4) {
            const int dimension = bw_scan_int(s);
            bw_scan_int(s);
            parameters = bw_scan_int(s) ? dimension : 0;
            count = bw_scan_count(s, r->wide);
        }
        for (bw_index k = 0; k < count && bw_scanning(s); k++)
            BW_TRY(bw_list_node(s, &r->node_tags, r->wide, r->listing));
        for (; node < r->listing->node_count && bw_scanning(s); node++)
            BW_TRY(read_position(r, node, parameters));
        if (parametric)
            skip_parameters(s);
    }
    return BW_OK;
}

static bw_element_block read_type(reader *r) {
    bw_element_block kind = {BW_POINT, 0, 0};
    const int type = bw_scan_int(&r->scanner);
    if (!bw_gmsh_element_type(type, &kind.shape, &kind.nodes))
        bw_scan_fail(&r->scanner,
                     "element type %d is not a standard cell shape; mesh the model with segments, "
                     "triangles, quadrilaterals, tetrahedra or hexahedra",
                     type);
    return kind;
}

static bw_status read_corners(reader *r, bw_element_block kind, bw_global number) {
    return bw_list_element(&r->scanner, &r->node_tags, r->wide, kind, number, r->listing);
}

/* Text gives the type with each element; binary gives it once for a run of them. */
static bw_status read_elements_2(reader *r) {
    bw_scanner *s = &r->scanner;
    bw_element_block kind = {BW_POINT, 0, 0};
    bw_index run = 0, tags = 0, left = read_header(r);
    bw_expect_elements(s, r->listing, left);
    for (; left > 0 && bw_scanning(s); left--, run--) {
        while (r->binary && !run && bw_scanning(s)) {
            kind = read_type(r);
            run = bw_scan_count(s, 4);
            tags = bw_scan_count(s, 4);
        }
        const bw_global number = bw_scan_integer(s, 4);
        if (!r->binary) {
            kind = read_type(r);
            tags = bw_scan_count(s, 4);
        }
        kind.label = 0;
        for (bw_index k = 0; k < tags && bw_scanning(s); k++) {
            const int tag = bw_scan_int(s);
            if (k == 0 && tag)
                BW_TRY(add_group(r, bw_shapes[kind.shape].dimension, tag, &kind.label));
        }
        BW_TRY(read_corners(r, kind, number));
    }
    return BW_OK;
}

static bw_status read_elements_4(reader *r) {
    bw_scanner *s = &r->scanner;
    for (bw_index blocks = read_header(r); blocks > 0 && bw_scanning(s); blocks--) {
        int32_t key[2];
        key[0] = bw_scan_int(s);
        key[1] = bw_scan_int(s);
        bw_element_block kind = read_type(r);
        const bw_index entity = bw_catalogue_find(&r->entities, key);
        kind.label = entity < 0 ? 0 : r->entity_label[entity];
        bw_index left = bw_scan_count(s, r->wide);
        bw_expect_elements(s, r->listing, left);
        for (; left > 0 && bw_scanning(s); left--)
            BW_TRY(read_corners(r, kind, bw_scan_integer(s, r->wide)));
    }
    return BW_OK;
}

static bw_status read_section(reader *r, const char *name) {
    bw_scanner *s = &r->scanner;
    bw_phrase end = {""};
    bw_append(&end, "$End%s", name);
    const bool partitioned = !strcmp(name, "PartitionedEntities");
    s->binary = false;
    if (!strcmp(name, "MeshFormat")) {
        BW_TRY(read_format(r));
    } else if (!strcmp(name, "PhysicalNames")) {
        BW_TRY(read_names(r));
    } else if (r->version == 4 && (partitioned || !strcmp(name, "Entities"))) {
        s->binary = r->binary;
        BW_TRY(read_entities(r, partitioned));
    } else if (r->version && (!strcmp(name, "Nodes") || !strcmp(name, "ParametricNodes"))) {
        BW_TRY(read_nodes(r, *name == 'P'));
    } else if (r->version && !strcmp(name, "Elements")) {
        BW_TRY(r->version == 2 ? read_elements_2(r) : read_elements_4(r));
    } else {
        const char *found =
            memmem(s->file.bytes + s->at, s->file.size - s->at, end.text, strlen(end.text));
        s->at = found ? (size_t)(found - s->file.bytes) : s->file.size;
    }
    if (strcmp(bw_scan_line(s, true).text, end.text) != 0)
        bw_scan_fail(s, "expected %s here; the section is cut short, or its count is wrong",
                     end.text);
    return s->context->status;
}

bool bw_read_gmsh(bw_scanner *scanner, bw_listing *listing) {
    reader r = {.scanner = *scanner,
                .listing = listing,
                .node_tags.key_size = sizeof(int64_t),
                .entities.key_size = 2 * sizeof(int32_t)};
    bw_scanner *s = &r.scanner;
    for (bw_phrase line; *(line = bw_scan_line(s, true)).text;)
        if (line.text[0] == '$' ? read_section(&r, line.text + 1) != BW_OK : !r.version)
            break;
    bw_free(s->context, r.entity_label);
    bw_catalogue_free(s->context, &r.node_tags);
    bw_catalogue_free(s->context, &r.entities);
    return r.version || !bw_scanning(s);
}
