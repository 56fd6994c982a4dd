#include "frequency/kinds.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "frequency/face_points.h"
#include "mesh/geometry.h"
#include "physics/diffusion.h"

#include <float.h>
#include <string.h>

/* A power of two near `resolution` times `size`. The odd factor keeps round sizes, which rounding
 * scatters to both sides, away from the step between two powers. */
static double quantum_for(double size, double resolution) {
    int exponent;
    frexp(1.37 * size * resolution, &exponent);
    return ldexp(1, exponent - 1);
}

static double round_to(double value, double quantum) {
    return nearbyint(value / quantum) * quantum + 0.0; /* the sum turns -0 into 0 */
}

/* `noise` is the length that rounding makes of the mesh's coordinates, with a margin. */
static void round_kind(int faces, double resolution, double noise, const double *thickness,
                       bw_cell_kind *kind) {
    bw_cell_geometry *geometry = &kind->geometry;
    double least_area = INFINITY, least_length = INFINITY;
    for (int f = 0; f < faces; f++) {
        const double area = bw_length(geometry->area[f]);
        least_area = fmin(least_area, area);
        least_length = fmin(least_length, geometry->volume / area);
    }
    resolution = fmin(1e-5, fmax(resolution, noise / least_length));
    const double length = quantum_for(least_length, resolution);
    const double area = quantum_for(least_area, resolution);
    geometry->volume = round_to(geometry->volume, quantum_for(geometry->volume, resolution));
    for (int f = 0; f < faces; f++) {
        kind->thickness[f] = (float)round_to(thickness[f], length);
        for (int i = 0; i < 3; i++) {
            geometry->area[f][i] = round_to(geometry->area[f][i], area);
            geometry->offset[f][i] = round_to(geometry->offset[f][i], length);
        }
    }
}

static void order_faces(int count, const bw_face_geometry *faces, uint8_t *face_at) {
    int direction[BW_MAX_FACES];
    for (int f = 0; f < count; f++) {
        int axis = 0, place = f;
        for (int i = 1; i < 3; i++)
            axis = fabs(faces[f].area[i]) > 1.001 * fabs(faces[f].area[axis]) ? i : axis;
        direction[f] = 2 * axis + (faces[f].area[axis] > 0);
        for (; place > 0 && direction[face_at[place - 1]] > direction[f]; place--)
            face_at[place] = face_at[place - 1];
        face_at[place] = (uint8_t)f;
    }
}

static bw_cell_kind describe(const bw_model *model, const double *volume,
                             const bw_face_points *points, bw_index cell, uint8_t *face_at,
                             double *thickness) {
    const bw_mesh *mesh = &model->mesh;
    const int count = bw_face_stride(mesh);
    bw_cell_kind kind = {.variant = model->variant[cell]};
    bw_face_geometry faces[BW_MAX_FACES];
    double centre[3];
    kind.geometry.volume = bw_measure_cell(mesh, cell, centre);
    for (int f = 0; f < count; f++)
        faces[f] = bw_measure_face(mesh, cell, f);
    order_faces(count, faces, face_at);
    for (int place = 0; place < count; place++) {
        const int f = face_at[place];
        const size_t side = bw_side_index(mesh, cell, f);
        memcpy(kind.geometry.area[place], faces[f].area, sizeof faces[f].area);
        bw_subtract(faces[f].centroid, centre, kind.geometry.offset[place]);
        if (points->shift)
            bw_add_scaled(kind.geometry.offset[place], 1, points->shift[side]);
        thickness[place] = bw_face_thickness(mesh, volume, cell, f, bw_length(faces[f].area));
        kind.joint[place] = model->joint[side];
        if (mesh->side[side].neighbour != BW_NO_CELL)
            kind.beyond[place] = model->variant[mesh->side[side].neighbour];
        else
            kind.beyond[place] = model->joint[side] ? BW_NO_CELL : kind.variant;
    }
    return kind;
}

/* Sideways damping stretches the derivatives alone, so that a wave which meets the layer head on
 * still finds its own impedance. */
static bw_status find_stretches(const bw_model *model, bw_kinds *kinds, bw_index cell,
                                bw_index *number) {
    bw_kind_stretches key = {.cell = bw_stretch_of(model, cell),
                             .volume = bw_stretch_across(model, cell)};
    for (int place = 0; place < bw_face_stride(&model->mesh); place++)
        key.face[place] = bw_stretch_of_face(model, cell, kinds->face_at[cell][place], false);
    return bw_catalogue_add(model->team->context, &kinds->stretches, &key, number);
}

bw_layout bw_layout_of(const bw_model *model) {
    const bw_motions_in_use used = bw_motions_of(model);
    return (bw_layout){model->input->motion.dimension, used.components, used.pores};
}

static bw_status sort_cells(const bw_model *model, bw_precision precision, bool roughly,
                            bw_kinds *kinds) {
    bw_context *context = model->team->context;
    const bw_mesh *mesh = &model->mesh;
    *kinds = (bw_kinds){.layout = bw_layout_of(model),
                        .catalogue.key_size = sizeof(bw_cell_kind),
                        .stretches.key_size = sizeof(bw_kind_stretches)};
    bw_index none;
    BW_TRY(bw_catalogue_add(context, &kinds->stretches, &(bw_kind_stretches){0}, &none));
    double *volume;
    bw_face_points points = {0};
    BW_NEW(context, kinds->of_cell, mesh->cell_count);
    BW_NEW(context, kinds->face_at, mesh->cell_count);
    BW_NEW(context, volume, mesh->cell_count + mesh->ghost_count);
    for (bw_index c = 0; c < mesh->cell_count + mesh->ghost_count; c++)
        volume[c] = bw_measure_cell(mesh, c, NULL);
    if (!roughly)
        BW_TRY(bw_place_face_points(model->team, mesh, volume, &points));
    kinds->patch_defect = points.defect;

    const double resolution = precision == BW_SINGLE ? 2e-7 : 1e-9;
    const double noise =
        256 * DBL_EPSILON * fmax(bw_length(mesh->whole.min), bw_length(mesh->whole.max));
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        double thickness[BW_MAX_FACES];
        bw_cell_kind kind = describe(model, volume, &points, c, kinds->face_at[c], thickness);
        round_kind(bw_face_stride(mesh), resolution, noise, thickness, &kind);
        if (bw_has_layers(model))
            BW_TRY(find_stretches(model, kinds, c, &kind.stretches));
        BW_TRY(bw_catalogue_add(context, &kinds->catalogue, &kind, &kinds->of_cell[c]));
    }
    bw_free(context, volume);
    bw_free(context, points.shift);
    BW_TRY(bw_catalogue_close(context, &kinds->catalogue));
    BW_NEW(context, kinds->population, kinds->catalogue.count);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        kinds->population[kinds->of_cell[c]]++;
    return BW_OK;
}

bw_status bw_find_kinds(const bw_model *model, bw_precision precision, bw_kinds *kinds) {
    return sort_cells(model, precision, false, kinds);
}

bw_status bw_count_kinds(const bw_model *model, bw_precision precision, bw_kinds *kinds) {
    return sort_cells(model, precision, true, kinds);
}

bool bw_scatter_kind(const bw_model *model, const bw_kinds *kinds, bw_index kind,
                     const bw_medium *media, bw_scattering *scattering, bw_response *response) {
    const bw_cell_kind *key = bw_kind(kinds, kind);
    const bw_kind_stretches *stretches = bw_catalogue_key(&kinds->stretches, key->stretches);
    bw_medium room[1 + BW_MAX_FACES];
    bw_cell_stretch stretch = {.volume = bw_stretch_product(&stretches->volume, media->s)};
    for (int side = 0; side < BW_MAX_FACES; side++)
        if (model->layers[side].rule && stretches->cell.damping[side / 2] > 0)
            stretch.thickness = fmax(stretch.thickness, model->layers[side].rule->thickness);
    bw_cell_setting cell = {.geometry = &key->geometry,
                            .stretch = key->stretches ? &stretch : NULL,
                            .own = bw_variant_medium(model, media, key->variant, room)};
    for (int j = 0; j < 3; j++)
        stretch.axis[j] = bw_stretch_factor(&stretches->cell, j, media->s);
    for (int f = 0; f < bw_face_stride(&model->mesh); f++) {
        stretch.area[f] = bw_stretch_product(&stretches->face[f], media->s);
        cell.face[f].joint = bw_catalogue_key(&model->joints, key->joint[f]);
        cell.face[f].thickness = key->thickness[f];
        if (key->beyond[f] != BW_NO_CELL)
            cell.face[f].beyond =
                key->beyond[f] == key->variant
                    ? cell.own
                    : bw_variant_medium(model, media, key->beyond[f], &room[1 + f]);
        double normal[3] = {0};
        bw_add_scaled(normal, 1 / bw_length(key->geometry.area[f]), key->geometry.area[f]);
        if (model->input->solver.revision != BW_FIRST_REVISION &&
            bw_has_diffusion_layer(cell.own, cell.face[f].beyond, normal, cell.face[f].joint))
            cell.draining |= 1U << f;
    }
    return bw_build_scattering(kinds->layout, &cell, scattering, response);
}

bw_status bw_fail_as_singular(const bw_model *model) {
    return BW_FAIL(model->team->context, BW_SOLVER_FAILED,
                   "a cell's matrix is singular; check the units of the materials and mesh");
}
