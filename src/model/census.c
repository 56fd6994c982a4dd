/* Counts the faces that each key of `boundaries` is left with, and warns of those that fall to the
 * default although the case seems to mean otherwise. */
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "model/model.h"

/* The faces of one rule, by aspect. */
typedef struct {
    bw_boundary_extent of[BW_ASPECTS];
    double hollow; /* those in cavities, or in shafts and gaps right through the mesh */
    double flanks; /* those of the top or bottom that may be meant as sides */
} tally;

/* The number of the rule that makes a side of the bounding box periodic. */
static int periodic_rule(const bw_case *input, int side) {
    int number = input->boundary_count;
    while (number > 0 && bw_side_named(bw_boundary_numbered(input, number)->node->key,
                                       input->motion.dimension) != side)
        number--;
    return number;
}

/* An outer side looks away from the middle of the mesh, and some wall of a shaft looks towards it.
 */
static bool looks_inwards(const bw_mesh_summary *whole, const bw_face_geometry *face) {
    double outwards[3] = {0}, diagonal[3] = {0};
    for (int i = 0; i < whole->dimension - 1; i++) {
        outwards[i] = face->centroid[i] - (whole->min[i] + whole->max[i]) / 2;
        diagonal[i] = whole->max[i] - whole->min[i];
    }
    return bw_dot(outwards, face->area) < -1e-3 * bw_length(diagonal) * bw_length(face->area);
}

/* A side that leans is strictly a part of the top, or of the bottom. It is steeper than 70 degrees,
 * and unlike a cliff it spans most of the mesh's height. */
static bool is_a_flank(const bw_mesh_summary *whole, const bw_face_geometry *face,
                       bw_aspect aspect) {
    const int up = whole->dimension - 1;
    const double lean = fabs(face->area[up]) / bw_length(face->area);
    const double height = (face->centroid[up] - whole->min[up]) / (whole->max[up] - whole->min[up]);
    return lean > 1e-3 && lean < 0.34 && !looks_inwards(whole, face) &&
           (aspect == BW_TOP ? height < 0.4 : aspect == BW_BOTTOM && height > 0.6);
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
            const bw_face_geometry face = bw_measure_face(mesh, c, f);
            tally *t = &tallies[number];
            t->of[aspect].faces++;
            t->of[aspect].area += bw_length(face.area);
            t->hollow += aspect == BW_COVERED ||
                         (aspect == BW_SIDEWAYS && looks_inwards(&mesh->whole, &face));
            t->flanks += is_a_flank(&mesh->whole, &face, aspect);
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

static void warn_of_flanks(const bw_model *model, const bw_boundary_rule *rule) {
    const char *key = rule->node->key;
    const int dimension = model->mesh.whole.dimension;
    if (bw_side_named(key, dimension) < 0 ||
        bw_groups_find(&model->mesh.groups, dimension - 1, key) >= 0 ||
        rule->joint.boundary == model->input->default_boundary.joint.boundary)
        return;
    bw_warn(model->team->context,
            "%s: this also takes a steep flank that spans most of the mesh's height; if that is a "
            "side of the model, put it in a group and name that after this key",
            bw_node_place(rule->node).text);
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
        if (tallies[number].flanks > 0)
            warn_of_flanks(model, bw_boundary_numbered(input, number));
        if (number && extent->faces == 0)
            bw_warn(context, "%s: later keys take all of its faces, so it has no effect",
                    bw_node_place(bw_boundary_numbered(input, number)->node).text);
    }
    warn_of_partial_surface(model, tallies, BW_TOP);
    warn_of_partial_surface(model, tallies, BW_BOTTOM);
    if (tallies[0].hollow > 0 && absorbs(&input->default_boundary))
        bw_warn(context,
                "%.0f faces of cavities, shafts or overhangs are left absorbing by the default, so "
                "they "
                "swallow the waves that they should scatter; name a group of them under "
                "'boundaries', or make the default free and name the sides that absorb",
                tallies[0].hollow);
    bw_free(context, tallies);
    return BW_OK;
}
