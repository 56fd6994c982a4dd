#include "mesh/soundness.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "mesh/search.h"

#include <inttypes.h>
#include <string.h>

static bool repeats_a_corner(const bw_index *corners, int count) {
    for (int i = 1; i < count; i++)
        for (int j = 0; j < i; j++)
            if (corners[i] == corners[j])
                return true;
    return false;
}

bw_status bw_orient_cells(bw_context *context, bw_mesh *mesh, const char *name) {
    const int dimension = mesh->whole.dimension;
    bw_index turned = 0;
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        const bw_shape_facts *shape = bw_shape_of(mesh, c);
        bw_index *corners = bw_corners(mesh, c), given[BW_MAX_CORNERS];
        const double volume = bw_measure_cell(mesh, c, NULL);
        const bool flat = !(fabs(volume) > 1e-12 * pow(bw_cell_size(mesh, c), dimension)) ||
                          repeats_a_corner(corners, shape->corners);
        if (flat || bw_least_jacobian(mesh, c) < -1e-8)
            return BW_FAIL(context, BW_BAD_INPUT,
                           "%s: element %" PRId64 ", a %s at %s, is %s; check the order of its "
                           "nodes, or mesh that region again",
                           name, mesh->cell[c].number, shape->name,
                           bw_phrase_point(mesh->vertex[corners[0]], dimension).text,
                           flat ? "collapsed or tangled" : "tangled (inside out at a corner)");
        if (volume > 0)
            continue;
        memcpy(given, corners, (size_t)shape->corners * sizeof *given);
        for (int k = 0; k < shape->corners; k++)
            corners[k] = given[shape->mirrored[k]];
        turned++;
    }
    if (turned)
        bw_say(context, "note: %s has %d %s cells, which are turned round", name, turned,
               dimension == 2 ? "clockwise" : "left-handed");
    return BW_OK;
}

typedef struct {
    const bw_mesh *mesh;
    bw_index other; /* the cell in which `probe` lies, or BW_NO_CELL */
    bw_search_point probe;
} contact;

static void note_contact(void *user, bw_index cell, const bw_search_point *probe) {
    contact *found = user;
    if (found->other == BW_NO_CELL && cell != probe->number &&
        bw_distance_outside(found->mesh, cell, probe->position) <=
            1e-9 * bw_cell_size(found->mesh, cell)) {
        found->other = cell;
        found->probe = *probe;
    }
}

/* A point some fraction of the cell's thickness beyond a face, which may be warped. */
static bw_search_point probe_beyond(const bw_mesh *mesh, bw_index cell, int face, double fraction) {
    const bw_face_geometry geometry = bw_measure_face(mesh, cell, face);
    const double thickness = bw_cell_thickness(mesh, cell, face);
    double normal[3];
    const double beyond = bw_distance_beyond(mesh, cell, face, geometry.centroid, normal);
    bw_search_point probe = {.number = cell};
    memcpy(probe.position, geometry.centroid, sizeof probe.position);
    bw_add_scaled(probe.position, fraction * thickness - beyond, normal);
    return probe;
}

bw_status bw_check_contacts(bw_context *context, const bw_mesh *mesh, const char *name) {
    const int dimension = mesh->whole.dimension;
    bw_search_point *probes = NULL;
    bw_index count = 0;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++) {
            const bw_side side = bw_sides(mesh, c)[f];
            if (side.neighbour > c)
                continue;
            const bw_face_geometry face = bw_measure_face(mesh, c, f);
            if (side.neighbour == BW_NO_CELL) {
                BW_GROW(context, probes, count + 1);
                probes[count++] = probe_beyond(mesh, c, f, 1e-3);
                probes[count++] = probe_beyond(mesh, c, f, -1e-3);
            } else if (bw_dot(face.area,
                              bw_measure_face(mesh, side.neighbour, side.neighbour_face).area) >
                       0) {
                return BW_FAIL(context, BW_BAD_INPUT,
                               "%s: elements %" PRId64 " and %" PRId64 " are folded over each "
                               "other at %s; mesh that region again",
                               name, mesh->cell[side.neighbour].number, mesh->cell[c].number,
                               bw_phrase_point(face.centroid, dimension).text);
            }
        }
    contact found = {.mesh = mesh, .other = BW_NO_CELL};
    bw_search_cells(mesh, probes, count, 1e-9, note_contact, &found);
    bw_free(context, probes);
    if (found.other == BW_NO_CELL)
        return BW_OK;
    return BW_FAIL(context, BW_BAD_INPUT,
                   "%s: elements %" PRId64 " and %" PRId64 " touch or overlap near %s but share "
                   "no face, so no wave could pass; in Gmsh, join the regions with Coherence or "
                   "BooleanFragments and mesh again",
                   name, mesh->cell[found.probe.number].number, mesh->cell[found.other].number,
                   bw_phrase_point(found.probe.position, dimension).text);
}
