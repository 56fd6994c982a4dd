#include "base/memory.h"
#include "mesh/geometry.h"
#include "model/model.h"

#include <inttypes.h>
#include <math.h>

enum { UNASSIGNED = UINT16_MAX };

/* A box that ends on a row of centres takes all of them, whatever their rounding. */
bool bw_is_confined(const bw_mesh_summary *whole, const bw_confines *box, const double point[3]) {
    double held[3] = {point[0], point[1], point[2]};
    bw_hold_in_core(whole, 0.5, held);
    for (int i = 0; i < whole->dimension && box->min.node; i++) {
        const double slack = 1e-9 * (whole->max[i] - whole->min[i]);
        if (held[i] < box->min.x[i] - slack || held[i] > box->max.x[i] + slack)
            return false;
    }
    return true;
}

/* Gives the material to the cells of a group, unless that is -1, that lie in the region's box if
 * it has one. Returns how many of them are owned. Unless `painter` is NULL, it has the last region
 * of each owned cell. */
static double paint(bw_model *model, const bw_region *region, int32_t group,
                    const bw_region **painter) {
    const bw_mesh *mesh = &model->mesh;
    double count = 0, centre[3];
    for (bw_index c = 0; c < mesh->cell_count + mesh->ghost_count; c++) {
        bool selected = group < 0 || bw_label_has(&mesh->groups, mesh->cell[c].label, group);
        if (selected && region->inside.min.node) {
            bw_measure_cell(mesh, c, centre);
            selected = bw_is_confined(&mesh->whole, &region->inside, centre);
        }
        if (selected)
            model->material[c] = (uint16_t)region->material;
        if (selected && painter && c < mesh->cell_count)
            painter[c] = region;
        count += selected && c < mesh->cell_count;
    }
    return count;
}

static bw_status apply_region(bw_model *model, const bw_region *region, const bw_region **painter) {
    bw_context *context = model->team->context;
    const bw_mesh_summary *whole = &model->mesh.whole;
    int32_t group = -1;
    if (region->group &&
        (group = bw_groups_find(&model->mesh.groups, whole->dimension, region->group->text)) < 0) {
        bw_choices choices = {.typed = region->group->text};
        bw_groups_offer(&model->mesh.groups, whole->dimension, &choices);
        return BW_REFUSE(context, region->group, "the mesh has no group of cells '%s'; %s",
                         choices.typed, bw_phrase_choices(&choices).text);
    }
    if (bw_sum_of(model->team, paint(model, region, group, painter)) == 0)
        return BW_REFUSE(context, region->node,
                         "selects no cell; a box must hold cell centres, and the mesh runs from %s "
                         "to %s",
                         bw_phrase_point(whole->min, whole->dimension).text,
                         bw_phrase_point(whole->max, whole->dimension).text);
    return BW_OK;
}

static bw_status find_unassigned(const bw_model *model) {
    const bw_mesh *mesh = &model->mesh;
    const bw_node *root = model->input->root, *regions = bw_optional(root, "regions");
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        if (model->material[c] != UNASSIGNED)
            continue;
        const int32_t label = mesh->cell[c].label;
        bw_phrase group = {""};
        if (label)
            bw_append(
                &group, ", in the group '%s',",
                bw_group_title(&mesh->groups.group[mesh->groups.label[label - 1].group]).text);
        double centre[3];
        bw_measure_cell(mesh, c, centre);
        return BW_REFUSE(model->team->context, regions ? regions : bw_optional(root, "materials"),
                         "cell %" PRId64 " at %s%s has no material; add an entry to 'regions' that "
                         "covers it",
                         mesh->cell[c].number, bw_phrase_point(centre, mesh->whole.dimension).text,
                         group.text);
    }
    return BW_OK;
}

static bw_status take_census(bw_model *model) {
    const int count = model->input->material_count;
    BW_NEW(model->team->context, model->material_cells, count);
    BW_NEW(model->team->context, model->largest_cell_size, count);
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        double *largest = &model->largest_cell_size[model->material[c]];
        *largest = fmax(*largest, bw_cell_size(&model->mesh, c));
        model->material_cells[model->material[c]]++;
    }
    bw_sum(model->team, model->material_cells, (size_t)count);
    bw_max(model->team, model->largest_cell_size, (size_t)count);
    for (int m = 0; m < count; m++)
        if (model->material_cells[m] == 0)
            bw_warn(model->team->context, "%s: no cell has this material",
                    bw_node_place(model->input->materials[m].node).text);
    return BW_OK;
}

/* A background may be covered. If a material is lost altogether, the census has said so. */
static bw_status warn_of_hidden_regions(const bw_model *model, const bw_region **painter) {
    const bw_case *input = model->input;
    double *shows;
    BW_NEW(model->team->context, shows, input->region_count);
    for (bw_index c = 0; c < model->mesh.cell_count; c++)
        if (painter[c])
            shows[painter[c] - input->regions] = 1;
    bw_max(model->team, shows, (size_t)input->region_count);
    for (int r = 0; r < input->region_count; r++) {
        const bw_region *region = &input->regions[r];
        if (shows[r] == 0 && (region->group || region->inside.min.node) &&
            model->material_cells[region->material] > 0) {
            bw_warn(
                model->team->context,
                "%s: later entries take all of its cells, so it has no effect; put it after them",
                bw_node_place(region->node).text);
            break;
        }
    }
    bw_free(model->team->context, shows);
    return BW_OK;
}

/* A lone material fills the mesh. If it is named after a part, the others were likely forgotten. */
static void warn_of_other_groups(const bw_model *model) {
    const bw_mesh *mesh = &model->mesh;
    const bw_node *node = model->input->materials[0].node;
    const int32_t group = bw_groups_find(&mesh->groups, mesh->whole.dimension, node->key);
    double others = 0;
    if (group < 0)
        return;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        others += !bw_label_has(&mesh->groups, mesh->cell[c].label, group);
    if ((others = bw_sum_of(model->team, others)) > 0)
        bw_warn(model->team->context,
                "%s: as the only material it also fills the %.0f cells outside the group of its "
                "name; give those their own, or if that is meant, add regions: {material: %s}",
                bw_node_place(node).text, others, node->key);
}

bw_status bw_assign_materials(bw_model *model) {
    const bw_case *input = model->input;
    const bw_mesh *mesh = &model->mesh;
    BW_NEW(model->team->context, model->material, mesh->cell_count + mesh->ghost_count);
    const bool uniform = input->material_count == 1 && !input->region_count;
    for (bw_index c = 0; c < mesh->cell_count + mesh->ghost_count; c++)
        model->material[c] = uniform ? 0 : UNASSIGNED;
    for (int m = 0; m < input->material_count && !uniform; m++) {
        const int32_t group =
            bw_groups_find(&mesh->groups, mesh->whole.dimension, input->materials[m].node->key);
        if (group >= 0)
            paint(model, &(bw_region){.material = m}, group, NULL);
    }
    const bw_region **painter;
    BW_NEW(model->team->context, painter, input->region_count ? mesh->cell_count : 0);
    for (int r = 0; r < input->region_count; r++)
        BW_TRY(apply_region(model, &input->regions[r], painter));
    BW_TRY(bw_agree(model->team, find_unassigned(model)));
    BW_TRY(take_census(model));
    if (input->region_count)
        BW_TRY(warn_of_hidden_regions(model, painter));
    if (uniform)
        warn_of_other_groups(model);
    bw_free(model->team->context, painter);
    return BW_OK;
}

bw_motions_in_use bw_motions_of(const bw_model *model) {
    const bw_case *input = model->input;
    bw_motions_in_use used = {0, false};
    for (int m = 0; m < input->material_count; m++) {
        const bw_material *material = &input->materials[m].material;
        if (model->material_cells[m] > 0 && material->kind != BW_ACOUSTIC)
            used.components = bw_components(input->motion);
        used.pores |= model->material_cells[m] > 0 && bw_is_porous(material, input->motion);
    }
    return used;
}
