/* Counts the faces that each key of `boundaries` is left with, and warns of those that fall to the
 * default although the case seems to mean otherwise. */
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "model/model.h"

/* The faces of one rule, by aspect. */
typedef struct {
    bw_boundary_extent of[BW_ASPECTS];
} tally;

/* The number of the rule that makes a side of the bounding box periodic. */
static int periodic_rule(const bw_case *input, int side) {
    int number = input->boundary_count;
    while (number > 0 && bw_side_named(bw_boundary_numbered(input, number)->node->key,
                                       input->motion.dimension) != side)
        number--;
    return number;
}

static void count_faces(const bw_model *model, const uint16_t *rules, const uint8_t *aspects,
                        tally *tallies) {
    const bw_mesh *mesh = &model->mesh;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++) {
            const bw_aspect aspect = aspects[bw_side_index(mesh, c, f)];
            int number = rules[bw_side_index(mesh, c, f)];
            if (aspect == BW_INNER) {
                const int side = bw_is_periodic(model->input) ? bw_box_side_of(mesh, c, f) : -1;
                if (side < 0 || !model->input->periodic[side / 2])
                    continue;
                number = periodic_rule(model->input, side);
            }
            tallies[number].of[aspect].faces++;
            tallies[number].of[aspect].area += bw_length(bw_measure_face(mesh, c, f).area);
        }
}

static bool absorbs(const bw_boundary_rule *rule) {
    return rule->joint.boundary == BW_ABSORBING || rule->joint.boundary == BW_PML;
}

/* A side of the box takes only the flat part of the top or bottom. A group may be meant to take a
 * part, but hardly to make it free beside absorbing ground. */
static void warn_of_partial_surface(const bw_model *model, const tally *tallies, bw_aspect aspect) {
    const bw_case *input = model->input;
    const bw_boundary_rule *fallback = &input->default_boundary;
    const bw_boundary_extent *left = &tallies[0].of[aspect];
    const int dimension = input->motion.dimension, side = 2 * dimension - 2 + (aspect == BW_TOP);
    const char *key = aspect == BW_TOP ? "top" : "bottom";
    double area = 0;
    for (int number = 0; number <= input->boundary_count; number++)
        area += tallies[number].of[aspect].area;
    for (int number = 1; number <= input->boundary_count && left->faces > 0; number++) {
        const bw_boundary_rule *rule = bw_boundary_numbered(input, number);
        const bool differs = rule->joint.boundary != fallback->joint.boundary ||
                             rule->joint.sealed != fallback->joint.sealed;
        const bool suspect =
            bw_box_side_named(rule->node->key, dimension) == side
                ? differs && !(absorbs(rule) && absorbs(fallback))
                : aspect == BW_TOP && rule->joint.boundary == BW_FREE && absorbs(fallback);
        if (!suspect || tallies[number].of[aspect].faces == 0)
            continue;
        bw_phrase cure = {""};
        if (bw_groups_find(&model->mesh.groups, dimension - 1, key) >= 0)
            bw_append(&cure, "put them in a group, and name that too");
        else
            bw_append(&cure, "the key '%s' takes it whole, whatever its shape", key);
        bw_warn(model->team->context,
                "%s: this takes only a part of the mesh's %s; its other %.0f %s faces, %.3g %% of "
                "it, are left %s by the default; %s",
                bw_node_place(rule->node).text, key, left->faces,
                aspect == BW_TOP ? "upward" : "downward", 100 * left->area / area,
                bw_boundary_name(fallback->joint.boundary), cure.text);
        return;
    }
}

bw_status bw_review_boundaries(bw_model *model, const uint16_t *rules, const uint8_t *aspects) {
    const bw_case *input = model->input;
    bw_context *context = model->team->context;
    const size_t count = (size_t)input->boundary_count + 1;
    tally *tallies;
    BW_NEW(context, model->boundary_extent, count);
    BW_NEW(context, tallies, count);
    count_faces(model, rules, aspects, tallies);
    bw_sum(model->team, (double *)tallies, count * sizeof *tallies / sizeof(double));
    for (int number = 0; number <= input->boundary_count; number++) {
        bw_boundary_extent *extent = &model->boundary_extent[number];
        for (int aspect = 0; aspect < BW_ASPECTS; aspect++) {
            extent->faces += tallies[number].of[aspect].faces;
            extent->area += tallies[number].of[aspect].area;
        }
        if (number && extent->faces == 0)
            bw_warn(context, "%s: later keys take all of its faces, so it has no effect",
                    bw_node_place(bw_boundary_numbered(input, number)->node).text);
    }
    warn_of_partial_surface(model, tallies, BW_TOP);
    warn_of_partial_surface(model, tallies, BW_BOTTOM);
    if (tallies[0].of[BW_COVERED].faces > 0 && absorbs(&input->default_boundary))
        bw_warn(context,
                "%.0f faces of cavities or overhangs are left absorbing by the default, so they "
                "swallow the waves that they should scatter; name a group of them under "
                "'boundaries', or make the default free and name the sides that absorb",
                tallies[0].of[BW_COVERED].faces);
    bw_free(context, tallies);
    return BW_OK;
}
