#include "model/layout.h"

#include "base/memory.h"
#include "mesh/geometry.h"

bw_status bw_open_layout(const bw_model *model, bw_layout *layout) {
    const bw_case *input = model->input;
    const bw_groups *groups = &model->mesh.groups;
    const int dimension = model->mesh.whole.dimension;
    *layout = (bw_layout){.model = model};
    BW_NEW(model->team->context, layout->region_group, input->region_count);
    BW_NEW(model->team->context, layout->material_group, input->material_count);
    BW_NEW(model->team->context, layout->near, input->region_count);
    for (int r = 0; r < input->region_count; r++) {
        const bw_node *name = input->regions[r].group;
        layout->region_group[r] = name ? bw_groups_find(groups, dimension, name->text) : -1;
    }
    for (int m = 0; m < input->material_count; m++)
        layout->material_group[m] =
            bw_groups_find(groups, dimension, input->materials[m].node->key);
    return BW_OK;
}

static bool is_in_group(const bw_layout *layout, int32_t group) {
    const bw_mesh *mesh = &layout->model->mesh;
    return bw_label_has(&mesh->groups, mesh->cell[layout->cell].label, group);
}

void bw_focus_layout(bw_layout *layout, bw_index cell) {
    const bw_case *input = layout->model->input;
    double min[3], max[3];
    bw_cell_bounds(&layout->model->mesh, cell, min, max);
    layout->cell = cell;
    layout->near_count = 0;
    for (int r = 0; r < input->region_count; r++) {
        const bw_confines *box = &input->regions[r].inside;
        bool near = true;
        for (int i = 0; i < input->motion.dimension && box->min.node; i++)
            near &= box->min.x[i] <= max[i] && box->max.x[i] >= min[i];
        if (near && (layout->region_group[r] < 0 || is_in_group(layout, layout->region_group[r])))
            layout->near[layout->near_count++] = r;
    }
}

int bw_region_at(const bw_layout *layout, const double point[3]) {
    const bw_model *model = layout->model;
    for (int k = layout->near_count - 1; k >= 0; k--)
        if (bw_is_confined(&model->mesh.whole, &model->input->regions[layout->near[k]].inside,
                           point))
            return layout->near[k];
    return BW_NO_REGION;
}

int bw_material_of_region(const bw_layout *layout, int region) {
    const bw_case *input = layout->model->input;
    if (region != BW_NO_REGION)
        return input->regions[region].material;
    for (int m = input->material_count - 1; m >= 0; m--)
        if (layout->material_group[m] >= 0 && is_in_group(layout, layout->material_group[m]))
            return m;
    return BW_ANY_MATERIAL;
}
