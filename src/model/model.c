#include "model/model.h"

#include "mesh/gmsh.h"
#include "parallel/distribute.h"
#include "parallel/partition.h"

static bw_status load_whole_mesh(const bw_team *team, bw_case *input, bw_mesh *mesh) {
    const bw_mesh_choice *choice = &input->mesh;
    if (choice->file) {
        bw_listing listing;
        BW_TRY(bw_read_gmsh(team->context, choice->file, &listing));
        BW_TRY(bw_mesh_import(team->context, &listing, choice->scale, choice->file, mesh));
    } else {
        BW_TRY(bw_mesh_from_box(team->context, &choice->box, mesh));
    }
    return bw_partition(team->context, mesh, team->size);
}

bw_status bw_model_build(const bw_team *team, bw_case *input, bw_model *model) {
    *model = (bw_model){.team = team, .input = input};
    BW_TRY(bw_agree(team, team->rank ? BW_OK : load_whole_mesh(team, input, &model->mesh)));
    BW_TRY(bw_distribute(team, &model->mesh));
    BW_TRY(bw_case_set_dimension(team->context, input, model->mesh.whole.dimension));
    BW_TRY(bw_assign_materials(model));
    BW_TRY(bw_assign_boundaries(model));
    return bw_locate_sites(model);
}
