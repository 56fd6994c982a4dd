#include "base/memory.h"
#include "case/sections.h"
#include "case/table.h"

#include <math.h>
#include <string.h>

bw_status bw_read_table_file(const bw_team *team, bw_node *node, const char **path, bw_file *file) {
    *path = bw_as_path(team->context, node);
    BW_TRY(bw_agree(team, team->context->status));
    return bw_share_text(team, *path, BW_TABLE_BYTES, file);
}

static bw_status read_checkpoint(bw_context *context, bw_case *input) {
    const bw_node *section =
        bw_as_mapping(context, bw_optional(input->root, "checkpoint"), "interval", NULL);
    bw_node *node = bw_optional(section, "interval");
    input->checkpoint_interval = -1;
    if (node && node->kind == BW_SCALAR && !strcmp(node->text, "never"))
        input->checkpoint_interval = INFINITY;
    else if (node && !bw_is_auto(node))
        input->checkpoint_interval = bw_as_number(context, node, "s", BW_NOT_NEGATIVE);
    return context->status;
}

bw_status bw_case_read(const bw_team *team, const bw_node *tree, bw_case *input) {
    bw_context *context = team->context;
    *input = (bw_case){0};
    BW_NEW(context, input->root, 1);
    BW_TRY(bw_node_copy(context, input->root, tree));
    if (!bw_as_mapping(
            context, input->root,
            "mesh motion materials regions boundaries fractures interfaces sources shots initial "
            "receivers record solver checkpoint",
            NULL))
        return context->status;
    /* A file may be visible from some nodes only. */
    BW_TRY(bw_agree(team, bw_read_mesh_section(context, input)));
    input->motion.anti_plane =
        bw_as_choice(context, bw_defaulted(context, input->root, "motion", "in-plane"),
                     "in-plane anti-plane", NULL);
    BW_TRY(bw_agree(team, bw_read_materials(context, input)));
    BW_TRY(bw_read_regions(context, input));
    BW_TRY(bw_read_boundaries(context, input));
    BW_TRY(bw_read_fractures(context, input));
    BW_TRY(bw_read_interfaces(context, input));
    BW_TRY(bw_read_record(context, input));
    BW_TRY(bw_read_sources(team, input));
    BW_TRY(bw_read_initial(context, input));
    BW_TRY(bw_read_receivers(team, input));
    BW_TRY(bw_read_exports(context, input));
    BW_TRY(read_checkpoint(context, input));
    return bw_check_solver_keys(context, input);
}

void bw_expect_coordinates(bw_context *context, const bw_tuple *tuple, int dimension) {
    if (tuple->node && tuple->count != dimension)
        bw_refuse(context, tuple->node, "the mesh is %dD, so give %d coordinate%s here, not %d",
                  dimension, dimension, dimension > 1 ? "s" : "", tuple->count);
}

void bw_fit_vector(bw_context *context, bw_motion motion, const bw_tuple *tuple, double vector[3]) {
    const int components = bw_components(motion);
    if (tuple->node && tuple->count != components)
        bw_refuse(context, tuple->node, "%s motion in %dD needs %d number%s here, not %d",
                  motion.anti_plane ? "anti-plane" : "in-plane", motion.dimension, components,
                  components > 1 ? "s" : "", tuple->count);
    for (int c = 0; c < components; c++)
        vector[bw_component_axis(motion, c)] = tuple->x[c];
}

bw_status bw_case_fit_mesh(bw_context *context, const bw_mesh_summary *mesh, bw_case *input) {
    const int dimension = mesh->dimension;
    input->motion.dimension = dimension;
    if (input->motion.anti_plane && dimension == 3)
        return BW_REFUSE(context, bw_optional(input->root, "motion"),
                         "anti-plane motion needs a 1D or 2D mesh; a 3D model has all components, "
                         "so remove the key");
    for (int r = 0; r < input->region_count; r++)
        bw_expect_coordinates(context, &input->regions[r].inside.min, dimension);
    for (bw_named_material *named = input->materials;
         named < input->materials + input->material_count; named++) {
        for (int k = 0; k < named->grid_count; k++)
            BW_TRY(bw_fit_grid(context, dimension, &named->grids[k]));
        if (bw_needs_mesh(named) && !named->grid_count)
            BW_TRY(bw_finish_material(context, named, NULL, input->motion));
    }
    for (int k = 0; k < input->fracture_count; k++)
        BW_TRY(bw_fit_fracture(context, input->motion, &input->fractures[k]));
    for (int s = 0; s < input->source_count; s++) {
        bw_expect_coordinates(context, &input->sources[s].site.position, dimension);
        BW_TRY(bw_fit_source(context, input->motion, &input->sources[s]));
        const bw_wavelet *wavelet = &input->sources[s].source.wavelet;
        if (input->record.samples && bw_wavelet_start(wavelet) > input->record.duration)
            bw_warn(context, "%s: this source fires after the record has ended",
                    bw_node_place(input->sources[s].node).text);
    }
    for (bw_index r = 0; r < input->receiver_count; r++) {
        if (input->receivers[r].specfem)
            BW_TRY(bw_fit_specfem_station(context, dimension, &input->receivers[r]));
        bw_expect_coordinates(context, &input->receivers[r].position, dimension);
    }
    for (int k = 0; k < input->initial_count; k++)
        BW_TRY(bw_fit_initial(context, input->motion, &input->initial[k]));
    return context->status;
}

const char *bw_case_lacks(const bw_case *input) {
    if (!input->source_count && !input->initial_count)
        return "it has no source; add 'sources' or 'initial'";
    if (!input->record.node)
        return "it does not say how long to record; add 'record', with a duration and an interval";
    if (input->record.spectrum_count && !input->receiver_count &&
        bw_picture_count(&input->record) == input->record.snapshot_count)
        return "its spectra record nothing; add 'receivers' or 'record.spectra.fields'";
    if (!input->receiver_count && !bw_picture_count(&input->record) && !input->record.energy)
        return "it records nothing; add 'receivers' or 'record.snapshots'";
    return NULL;
}
