#include "frequency/nonconforming.h"

#include <inttypes.h>

bw_phrase bw_object_to_element(const bw_model *model) {
    const bw_mesh_summary *mesh = &model->mesh.whole;
    const bw_solver_choice *choice = &model->input->solver;
    bw_phrase reason = {""};
    for (bw_shape shape = 0; shape < BW_SHAPES && !*reason.text; shape++)
        if (mesh->cells_of_shape[shape] && !bw_is_tensor_shape(shape))
            bw_append(&reason,
                      "%s: the mesh has %" PRId64
                      " %s, but the nonconforming element takes segments, "
                      "quadrilaterals and hexahedra only; use element: sipg or domain: time, or in "
                      "Gmsh set Mesh.SubdivisionAlgorithm = %d",
                      bw_node_place(model->input->mesh.node).text, mesh->cells_of_shape[shape],
                      bw_shapes[shape].plural, mesh->dimension - 1);
    if (choice->linear_solver == BW_RED_BLACK && !choice->accelerated && bw_has_layers(model) &&
        !*reason.text)
        bw_append(&reason, "%s: the plain iteration diverges in a PML; use acceleration: krylov",
                  bw_node_place(bw_optional(choice->node, "acceleration")).text);
    return reason;
}

void bw_describe_element(bw_plan *plan) {
    plan->layer_points_wanted = 10;
    bw_append(&plan->description, "nonconforming element, ");
}
