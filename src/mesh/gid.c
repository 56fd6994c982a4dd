/* GiD's text meshes. Each block of a file has one shape, and may use the nodes of those before it:
 *
 *   MESH "name" dimension 3 ElemType Tetrahedra Nnode 4
 *   Coordinates ... End Coordinates      rows of number, x, y and perhaps z
 *   Elements ... End Elements            rows of number, nodes and perhaps a material
 *
 * A material's number and a block's name each become a group. */
#include "base/memory.h"
#include "base/units.h"
#include "mesh/formats.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

typedef struct {
    bw_scanner scanner;
    bw_listing *listing;
    bw_catalogue node_tags;
    bw_element_block block; /* without nodes before the first */
    int dimension;
} reader;

static const char *here(const bw_scanner *s) {
    return s->file.bytes + s->at;
}

static void skip_comments(bw_scanner *s) {
    for (s->at += strspn(here(s), " \t\r\n"); *here(s) == '#'; s->at += strspn(here(s), " \t\r\n"))
        bw_scan_line(s, false);
    s->token = s->at;
}

static bool take(bw_scanner *s, const char *word) {
    const size_t length = strlen(word);
    skip_comments(s);
    const bool found =
        !strncasecmp(here(s), word, length) && !isalpha((unsigned char)here(s)[length]);
    s->at += found ? length : 0;
    return found;
}

static void expect(bw_scanner *s, const char *word) {
    if (!take(s, word))
        bw_scan_fail(s, "expected '%s' here; mend the line, or export the mesh again", word);
}

static int take_setting(bw_scanner *s, const char *word) {
    expect(s, word);
    s->at += strspn(here(s), " \t=");
    return bw_scan_int(s);
}

/* Empty if no quotes or braces come next. */
static bw_phrase take_quoted(bw_scanner *s) {
    bw_phrase text = {""};
    skip_comments(s);
    if (*here(s) != '"' && *here(s) != '{')
        return text;
    const size_t length = strcspn(here(s) + 1, *here(s) == '"' ? "\"\r\n" : "}\r\n");
    bw_append(&text, "%.*s", (int)(length < sizeof text ? length : sizeof text), here(s) + 1);
    s->at += 1 + length + (here(s)[1 + length] != 0);
    return text;
}

static int words_left_in_line(const bw_scanner *s) {
    int count = 0;
    for (const char *c = here(s); *(c += strspn(c, " \t")) && !strchr("#\r\n", *c); count++)
        c += strcspn(c, " \t\r\n");
    return count;
}

static void read_shape(reader *r) {
    static const struct {
        const char *name;
        bw_shape shape;
        int nodes[3];
    } types[] = {{"Point", BW_POINT, {1}},
                 {"Linear", BW_SEGMENT, {2, 3}},
                 {"Line", BW_SEGMENT, {2, 3}},
                 {"Triangle", BW_TRIANGLE, {3, 6}},
                 {"Quadrilateral", BW_QUADRILATERAL, {4, 8, 9}},
                 {"Tetrahedra", BW_TETRAHEDRON, {4, 10}},
                 {"Hexahedra", BW_HEXAHEDRON, {8, 20, 27}},
                 {"Prism", BW_PRISM, {6, 15, 18}},
                 {"Pyramid", BW_PYRAMID, {5, 13}}};
    bw_scanner *s = &r->scanner;
    int k = 0;
    expect(s, "ElemType");
    while (k < BW_COUNT(types) && !take(s, types[k].name))
        k++;
    if (k == BW_COUNT(types)) {
        bw_scan_fail(s, "this ElemType is no cell shape; use Linear, Triangle, Quadrilateral, "
                        "Tetrahedra, Hexahedra, Prism or Pyramid");
        return;
    }
    const int nodes = take_setting(s, "Nnode"), *allowed = types[k].nodes;
    if (!nodes || (nodes != allowed[0] && nodes != allowed[1] && nodes != allowed[2]))
        bw_scan_fail(s, "GiD has no %s with %d nodes; export the mesh again", types[k].name, nodes);
    r->block = (bw_element_block){types[k].shape, nodes, 0};
}

/* Names get numbers below 0, which no material has. */
static bw_status name_block(reader *r, const char *name) {
    bw_groups *groups = &r->listing->groups;
    const int dimension = bw_shapes[r->block.shape].dimension;
    bw_index group, place;
    if (strlen(name) >= BW_GROUP_NAME_SIZE || !bw_is_utf8(name))
        bw_scan_fail(&r->scanner, "a mesh's name must be UTF-8 text of under %d bytes; rename it",
                     BW_GROUP_NAME_SIZE);
    if (!*name || !bw_scanning(&r->scanner))
        return r->scanner.context->status;
    BW_TRY(bw_groups_note_name(r->scanner.context, groups, dimension, name, &place));
    BW_TRY(bw_groups_add(r->scanner.context, groups, dimension, -1 - place, &group));
    memcpy(groups->group[group].name, name, strlen(name) + 1);
    return bw_label_add(r->scanner.context, groups, &r->block.label, group);
}

static bw_status read_heading(reader *r) {
    bw_scanner *s = &r->scanner;
    bw_phrase name = take_quoted(s);
    bw_scanner ahead = *s;
    if (!*name.text && !take(&ahead, "dimension")) {
        bw_append(&name, "%.*s", (int)strcspn(here(s), " \t\r\n"), here(s));
        s->at += strcspn(here(s), " \t\r\n");
    }
    r->dimension = take_setting(s, "dimension");
    if (r->dimension != 2 && r->dimension != 3)
        bw_scan_fail(s, "the dimension must be 2 or 3, not %d", r->dimension);
    read_shape(r);
    return name_block(r, name.text);
}

static void read_unit(reader *r) {
    double unit = 0;
    const bw_phrase name = take_quoted(&r->scanner), fault = bw_convert("1", name.text, "m", &unit);
    if (*fault.text)
        bw_scan_fail(&r->scanner, "%s", fault.text);
    if (r->listing->unit && r->listing->unit != unit)
        bw_scan_fail(&r->scanner, "the file has two units of length; export it in one");
    r->listing->unit = unit;
}

static bw_status read_coordinates(reader *r) {
    bw_scanner *s = &r->scanner;
    while (bw_scanning(s) && !take(s, "end")) {
        BW_TRY(bw_list_node(s, &r->node_tags, 0, r->listing));
        const int axes = words_left_in_line(s);
        if (axes < r->dimension || axes > 3)
            bw_scan_fail(s, "a node needs its number and %d coordinates, not %d", r->dimension,
                         axes);
        BW_TRY(bw_list_position(s, r->listing->node_count - 1, axes, r->listing));
    }
    expect(s, "coordinates");
    return BW_OK;
}

static bw_status read_elements(reader *r) {
    bw_scanner *s = &r->scanner;
    bw_listing *listing = r->listing;
    while (bw_scanning(s) && !take(s, "end")) {
        const bw_global number = bw_scan_integer(s, 0);
        const int spare = words_left_in_line(s) - r->block.nodes;
        if (spare < 0 || spare > 1)
            bw_scan_fail(
                s, "an element needs its number, %d nodes and perhaps a material; check Nnode",
                r->block.nodes);
        BW_TRY(bw_list_element(s, &r->node_tags, 0, r->block, number, listing));
        const int material = spare == 1 ? bw_scan_int(s) : 0;
        int32_t group;
        if (material < 0)
            bw_scan_fail(s, "a material's number cannot be %d", material);
        if (material <= 0)
            continue;
        BW_TRY(bw_groups_add(s->context, &listing->groups, bw_shapes[r->block.shape].dimension,
                             material, &group));
        BW_TRY(bw_label_add(s->context, &listing->groups,
                            &listing->element[listing->element_count - 1].label, group));
    }
    expect(s, "elements");
    return BW_OK;
}

bool bw_read_gid(bw_scanner *scanner, bw_listing *listing) {
    reader r = {.scanner = *scanner, .listing = listing, .node_tags.key_size = sizeof(int64_t)};
    bw_scanner *s = &r.scanner;
    if (!take(s, "mesh"))
        return false;
    read_heading(&r);
    for (skip_comments(s); bw_scanning(s) && s->at < s->file.size; skip_comments(s))
        if (take(s, "mesh"))
            read_heading(&r);
        else if (take(s, "unit"))
            read_unit(&r);
        else if (take(s, "coordinates"))
            read_coordinates(&r);
        else if (take(s, "elements"))
            read_elements(&r);
        else
            bw_scan_fail(s, "expected MESH, Unit, Coordinates or Elements; export the mesh again");
    bw_catalogue_free(s->context, &r.node_tags);
    return true;
}
