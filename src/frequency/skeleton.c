#include "frequency/skeleton.h"

#include "base/memory.h"

/* `media` need only tell what each material is. */
static bw_port open_port(const bw_model *model, const bw_medium *media, bw_index cell, int face) {
    const bw_mesh *mesh = &model->mesh;
    const bw_side side = bw_sides(mesh, cell)[face];
    if (side.neighbour == BW_NO_CELL)
        return (bw_port){.cut = -1};
    const bw_contact contact =
        bw_contact_of(&media[model->material[cell]], &media[model->material[side.neighbour]],
                      (double[]){1, 0, 0}, bw_joint_at(model, cell, face));
    const bw_global own = mesh->cell[cell].id, other = mesh->cell[side.neighbour].id;
    return (bw_port){.cut = -1,
                     .first = (uint8_t)contact.first,
                     .count = (uint8_t)(contact.end - contact.first),
                     .turned = own != other ? own > other : face > (int)side.neighbour_face};
}

static bw_port *facing(const bw_mesh *mesh, const bw_skeleton *skeleton, size_t side) {
    return &skeleton->ports[bw_side_index(mesh, mesh->side[side].neighbour,
                                          (int)mesh->side[side].neighbour_face)];
}

/* Whether a face's unknowns are numbered, and its row listed, from this side. */
static bool leads(const bw_mesh *mesh, const bw_port *port, size_t side) {
    return port->held && (!port->turned || mesh->side[side].neighbour >= mesh->cell_count);
}

static bw_status number_ports(const bw_model *model, bw_pattern *pattern, bw_skeleton *skeleton) {
    const bw_mesh *mesh = &model->mesh;
    const bw_case *input = model->input;
    const int skipped = bw_components(input->motion) - bw_layout_of(model).components;
    const size_t sides = bw_side_index(mesh, mesh->cell_count, 0),
                 stride = (size_t)bw_face_stride(mesh);
    bw_medium *media;
    bw_global size = 0;
    BW_NEW(model->team->context, media, input->material_count);
    for (int m = 0; m < input->material_count; m++)
        media[m] = bw_medium_at(&input->materials[m].material, input->motion, 1);
    for (size_t side = 0; side < sides; side++) {
        bw_port *port = &skeleton->ports[side];
        *port = open_port(model, media, (bw_index)(side / stride), (int)(side % stride));
        if (!port->count)
            continue;
        port->first = (uint8_t)(port->first - skipped);
        port->held = pattern->team != model->team ||
                     mesh->cell[mesh->side[side].neighbour].owner >= model->team->rank;
        port->global = size;
        size += leads(mesh, port, side) ? port->count : 0;
    }
    bw_free(model->team->context, media);
    bw_number_unknowns(pattern, size);
    for (size_t side = 0; side < sides; side++)
        skeleton->ports[side].global += pattern->first;
    for (size_t side = 0; side < sides; side++)
        if (skeleton->ports[side].held && !leads(mesh, &skeleton->ports[side], side))
            skeleton->ports[side].global = facing(mesh, skeleton, side)->global;
    return BW_OK;
}

/* First the cut faces get their numbers, and then the ghosts all of theirs. */
static bw_status share_numbers(const bw_model *model, bw_skeleton *skeleton) {
    const bw_mesh *mesh = &model->mesh;
    bw_halo halo;
    BW_TRY(
        bw_halo_of_cells(model->team, mesh, (size_t)bw_face_stride(mesh) * sizeof(bw_port), &halo));
    bw_halo_exchange(&halo, skeleton->ports);
    for (const bw_cut_face *cut = skeleton->cuts; cut < skeleton->cuts + skeleton->cut_count;
         cut++) {
        const size_t side = bw_side_index(mesh, cut->cell, cut->face);
        if (!skeleton->ports[side].held)
            skeleton->ports[side].global = facing(mesh, skeleton, side)->global;
    }
    bw_halo_exchange(&halo, skeleton->ports);
    bw_halo_free(&halo);
    return BW_OK;
}

/* A face is coupled to all those of its two cells. */
static bw_status list_rows(const bw_mesh *mesh, const bw_skeleton *skeleton, bw_pattern *pattern) {
    const int faces = bw_face_stride(mesh);
    for (size_t side = 0; side < bw_side_index(mesh, mesh->cell_count, 0); side++) {
        const bw_port *port = &skeleton->ports[side];
        if (!leads(mesh, port, side))
            continue;
        const bw_index cells[2] = {(bw_index)(side / (size_t)faces), mesh->side[side].neighbour};
        bw_strip strips[1 + 2 * BW_MAX_FACES] = {{port->global, port->count}};
        for (int k = 0; k < 2 * faces; k++) {
            const bw_port *other =
                &skeleton->ports[bw_side_index(mesh, cells[k / faces], k % faces)];
            strips[1 + k] = (bw_strip){other->global, other->count};
        }
        BW_TRY(bw_add_row(pattern, strips, 1 + 2 * faces));
    }
    return BW_OK;
}

bw_status bw_build_skeleton(const bw_model *model, bw_pattern *pattern, bw_skeleton *skeleton) {
    const bw_mesh *mesh = &model->mesh;
    BW_NEW(model->team->context, skeleton->ports,
           bw_side_index(mesh, mesh->cell_count + mesh->ghost_count, 0));
    BW_TRY(bw_list_cut_faces(model->team, mesh, &skeleton->cuts, &skeleton->cut_count));
    BW_TRY(number_ports(model, pattern, skeleton));
    for (bw_index k = 0; k < skeleton->cut_count; k++)
        skeleton->ports[bw_side_index(mesh, skeleton->cuts[k].cell, skeleton->cuts[k].face)].cut =
            k;
    if (pattern->team == model->team)
        BW_TRY(share_numbers(model, skeleton));
    return list_rows(mesh, skeleton, pattern);
}
