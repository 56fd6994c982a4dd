/* The faces of the model as Riemann problems, in the time solver's units. */
#include "time/faces.h"

#include "base/vector3.h"
#include "mesh/geometry.h"

/* In the solver's units a compliance is about the share of a step by which it delays a wave. */
#define WELDED 1e-7

bw_face bw_bare_face(const bw_media *media, bw_index cell, int face, bw_units units) {
    const bw_model *model = media->model;
    const bw_index next = bw_sides(&model->mesh, cell)[face].neighbour;
    bw_face bare = {.joint = *bw_joint_at(model, cell, face)};
    double *const compliances[] = {&bare.joint.normal_compliance,
                                   &bare.joint.tangential_compliance};
    for (int k = 0; k < BW_COUNT(compliances); k++) {
        *compliances[k] *= units.density * units.speed / units.time;
        if (*compliances[k] < WELDED && media->model->input->solver.scheme == BW_ADER)
            *compliances[k] = 0;
    }
    if (next == BW_NO_CELL && bare.joint.boundary == BW_ABSORBING &&
        media->remembers[model->variant[cell]]) {
        const bw_stretch stretch = bw_stretch_of(model, cell);
        bare.remembers = !bw_stretched_axes(&stretch);
    }
    const bw_index contact = bw_contact_number(&media->contacts, &model->mesh, cell, face);
    if (contact)
        bare.layer = bw_rescaled_network(&media->contacts.networks[contact - 1], units.time,
                                         units.density * units.speed);
    const bool wet = next != BW_NO_CELL && (bw_kind_of(model, cell) == BW_ACOUSTIC) !=
                                               (bw_kind_of(model, next) == BW_ACOUSTIC);
    if (media->on_areas && (contact || wet || (next != BW_NO_CELL && bw_slips(&bare.joint))))
        bare.stretch =
            bw_rescaled_stretch(media, bw_stretch_of_face(model, cell, face, true), units);
    return bare;
}

bw_face bw_face_at(const bw_media *media, bw_index cell, int face, bw_units units,
                   bw_medium room[2]) {
    const bw_model *model = media->model;
    const bw_index cells[2] = {cell, bw_sides(&model->mesh, cell)[face].neighbour};
    const bw_face_geometry geometry = bw_measure_face(&model->mesh, cell, face);
    bw_face whole = bw_bare_face(media, cell, face, units);
    bw_add_scaled(whole.normal, 1 / bw_length(geometry.area), geometry.area);
    for (int side = 0; side < 2 && cells[side] != BW_NO_CELL; side++) {
        bw_fit fit;
        const bw_material material =
            bw_fitted_material(media, model->variant[cells[side]], units, &fit);
        room[side] = bw_front_medium(&material, &fit, model->input->motion);
        *(side ? &whole.other : &whole.own) = &room[side];
        if (cells[1] == BW_NO_CELL) {
            room[1] = bw_medium_at(&material, model->input->motion,
                                   2 * M_PI * media->frequency * units.time * I);
            whole.outside = &room[1];
        }
    }
    return whole;
}

int bw_memory_of_face(const bw_media *media, bw_index cell, int face, bw_units units) {
    const bw_face bare = bw_bare_face(media, cell, face, units);
    bw_medium room[2];
    if (!bw_may_remember(&bare))
        return 0;
    const bw_face whole = bw_face_at(media, cell, face, units, room);
    return bw_face_memory(&whole);
}
