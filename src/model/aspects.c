/* Tells the top, the bottom and the sides of a mesh apart, whatever their shapes.
 *
 * A probe is put just outside a boundary face. With mesh below the probe and none above it, the
 * face belongs to the top, and the other way round to the bottom. With neither it is a side, and
 * with both the wall of a cavity or an overhang.
 *
 * No rank holds the whole boundary. The plan of the bounding box is cut into one tile for each
 * rank, which is sent the probes in its tile and the faces that lie over or under it. */
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/facet.h"
#include "mesh/geometry.h"
#include "mesh/periodic.h"
#include "model/model.h"

#include <string.h>

/* A face is steep if the vertical part of its unit normal is less than this. */
#define STEEP 0.2
/* In sizes of its cell, how far the probes are from a face. The triangles on a curved, vertical
 * wall lean a little either way, so a steep face has a far probe too, which clears them. */
#define NEAR 1e-4
#define FAR 0.1

enum { MESH_BELOW = 1, MESH_ABOVE = 2, MESH_BOTH = 3 };

typedef struct {
    double position[3];
    size_t side; /* of the face that it belongs to, on `rank` */
    int rank;
    int far;
    int found; /* MESH_BELOW and MESH_ABOVE */
} probe;

/* Records with the rank that each is bound for. */
typedef struct {
    bw_parcel parcel;
    int *rank;
} post;

static bw_status add_to(bw_context *context, post *p, const void *record, int rank) {
    const size_t size = p->parcel.record_size, count = (size_t)p->parcel.count;
    BW_GROW(context, p->rank, count);
    if (!(p->parcel.records = bw_grow(context, p->parcel.records, count, size)))
        return BW_NO_RESOURCE;
    memcpy((char *)p->parcel.records + count * size, record, size);
    p->rank[p->parcel.count++] = rank;
    return BW_OK;
}

static int tiles_along(const bw_model *model, int axis) {
    const int ranks = model->team->size;
    const int columns = model->mesh.whole.dimension == 3 ? (int)sqrt(ranks) : ranks;
    return axis ? ranks / columns : columns;
}

static int tile_of(const bw_model *model, const double point[3], int axis) {
    const bw_mesh_summary *whole = &model->mesh.whole;
    const double share = (point[axis] - whole->min[axis]) / (whole->max[axis] - whole->min[axis]);
    const int tiles = tiles_along(model, axis);
    return (int)fmax(0, fmin(tiles - 1, share * tiles));
}

static bw_status post_facet(const bw_model *model, const bw_facet *facet, post *facets) {
    double min[3], max[3];
    bw_facet_bounds(facet, min, max);
    for (int row = tile_of(model, min, 1); row <= tile_of(model, max, 1); row++)
        for (int column = tile_of(model, min, 0); column <= tile_of(model, max, 0); column++)
            BW_TRY(
                add_to(model->team->context, facets, facet, row * tiles_along(model, 0) + column));
    return BW_OK;
}

static bw_status post_probes(const bw_model *model, bw_index cell, int face, post *probes) {
    const bw_mesh *mesh = &model->mesh;
    const int up = mesh->whole.dimension - 1;
    const bw_facet facet = bw_facet_of(mesh, cell, face);
    const bw_face_geometry geometry = bw_measure_face(mesh, cell, face);
    const double area = bw_length(geometry.area), size = bw_cell_size(mesh, cell);
    const bool steep = fabs(geometry.area[up]) < STEEP * area;
    for (int far = 0; far <= steep; far++) {
        probe p = {.side = bw_side_index(mesh, cell, face), .rank = model->team->rank, .far = far};
        bw_facet_middle(&facet, p.position);
        if (steep)
            bw_add_scaled(p.position, (far ? FAR : NEAR) * size / area, geometry.area);
        else
            p.position[up] +=
                copysign(NEAR * bw_cell_thickness(mesh, cell, face), geometry.area[up]);
        BW_TRY(add_to(model->team->context, probes, &p,
                      tile_of(model, p.position, 1) * tiles_along(model, 0) +
                          tile_of(model, p.position, 0)));
    }
    return BW_OK;
}

typedef struct {
    const bw_facet *facets;
    probe *probes;
    int up;
} sounding;

static void sound_facet(void *user, bw_index facet, const bw_search_point *point) {
    const sounding *s = user;
    const double height = bw_facet_height(&s->facets[facet], point->position);
    if (!isnan(height))
        s->probes[point->number].found |= height > point->position[s->up] ? MESH_ABOVE : MESH_BELOW;
}

/* Each probe of this rank's tile learns where it has mesh, and goes home. */
static bw_status sound_tile(const bw_model *model, bw_parcel facets, bw_parcel probes,
                            bw_parcel *answers) {
    bw_context *context = model->team->context;
    sounding s = {facets.records, probes.records, model->mesh.whole.dimension - 1};
    bw_search_point *points;
    int *home;
    BW_NEW(context, points, probes.count);
    BW_NEW(context, home, probes.count);
    for (bw_index k = 0; k < probes.count; k++) {
        points[k].number = k;
        bw_add_scaled(points[k].position, 1, s.probes[k].position);
        home[k] = s.probes[k].rank;
    }
    bw_arrange_points(points, probes.count, s.up);
    for (bw_index k = 0; k < facets.count; k++) {
        double min[3], max[3];
        bw_facet_bounds(&s.facets[k], min, max);
        bw_search_box(points, probes.count, s.up, min, max, k, sound_facet, &s);
    }
    return bw_deliver(model->team, probes, home, answers);
}

static bw_status probe_faces(const bw_model *model, uint8_t *aspects) {
    static const bw_aspect meaning[] = {BW_SIDEWAYS, BW_TOP, BW_BOTTOM, BW_COVERED};
    const bw_mesh *mesh = &model->mesh;
    post facets = {.parcel.record_size = sizeof(bw_facet)};
    post probes = {.parcel.record_size = sizeof(probe)};
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++) {
            const bw_aspect aspect = aspects[bw_side_index(mesh, c, f)];
            if (aspect == BW_INNER || aspect == BW_SIDEWAYS)
                continue;
            const bw_facet facet = bw_facet_of(mesh, c, f);
            BW_TRY(post_facet(model, &facet, &facets));
            if (aspect == BW_COVERED)
                BW_TRY(post_probes(model, c, f, &probes));
        }
    bw_parcel facets_here, probes_here, answers;
    BW_TRY(bw_deliver(model->team, facets.parcel, facets.rank, &facets_here));
    BW_TRY(bw_deliver(model->team, probes.parcel, probes.rank, &probes_here));
    BW_TRY(sound_tile(model, facets_here, probes_here, &answers));
    const probe *first = answers.records;
    for (const probe *p = first; p < first + answers.count; p++)
        if (!p->far)
            aspects[p->side] = (uint8_t)meaning[p->found];
    /* A far probe with mesh on both sides may have crossed a narrow gap, so it does not count. */
    for (const probe *p = first; p < first + answers.count; p++)
        if (p->far && p->found != MESH_BOTH)
            aspects[p->side] = (uint8_t)meaning[p->found];
    return BW_OK;
}

int bw_box_side_of(const bw_mesh *mesh, bw_index cell, int face) {
    for (int side = 0; side < bw_face_stride(mesh); side++)
        if (bw_lies_on_box_side(mesh, cell, face, side))
            return side;
    return -1;
}

bw_status bw_find_aspects(const bw_model *model, uint8_t **aspects) {
    const bw_mesh *mesh = &model->mesh;
    bw_context *context = model->team->context;
    const int top = bw_face_stride(mesh) - 1;
    bool all_flat = true;
    BW_NEW(context, *aspects, bw_side_index(mesh, mesh->cell_count, 0));
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++) {
            if (bw_sides(mesh, c)[f].neighbour != BW_NO_CELL)
                continue;
            const int side = bw_box_side_of(mesh, c, f);
            /* A face off the box counts as covered until its probes say otherwise. */
            (*aspects)[bw_side_index(mesh, c, f)] = side < 0          ? BW_COVERED
                                                    : side == top     ? BW_TOP
                                                    : side == top - 1 ? BW_BOTTOM
                                                                      : BW_SIDEWAYS;
            all_flat &= side >= 0;
        }
    if (mesh->whole.dimension == 1 || bw_max_of(model->team, !all_flat) == 0)
        return BW_OK;
    const uint64_t mark = bw_memory_mark(context);
    BW_TRY(probe_faces(model, *aspects));
    bw_release_since(context, mark);
    return BW_OK;
}
