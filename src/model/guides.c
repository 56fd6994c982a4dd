/* Finds whether a PML lies across an elastic wave guide.
 *
 * P and S waves that are coupled between two mirrors form modes whose phase runs against their
 * energy or their decay, and a plain layer amplifies those. A mirror is any boundary but a PML, a
 * fluid, a compliant fracture, or a solid of quite another shear impedance. The layer's cells are
 * sorted into slices along each axis across it, and a guide is a solid slice with a mirror on
 * either hand. Fluids and anti-plane motion have one kind of wave, and no such modes. */
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "model/model.h"

enum { SLICES = 256, BELOW = 0, ABOVE = 1 };

/* A solid on one of 3 times its impedance may be unstable, and none was found at 2. */
#define LEAST_CONTRAST 2.0
/* Of a fracture's compliance times the impedance and the dominant angular frequency; likewise. */
#define LEAST_SLIP 0.1

/* Each is the greatest over the cells in the slice, and 0 without any. */
typedef struct {
    double impedance, admittance; /* of the solids, in shear */
    double fluid;                 /* 1 if there is one */
    double wall[2];               /* 1 if a boundary or a fracture faces a cell from below; above */
} slice;

/* The least along the mesh's axes; 0 in a fluid. */
static double shear_impedance(const bw_model *model, bw_index cell) {
    const bw_material material = bw_variant_material(model, model->variant[cell]);
    double modulus = material.stiffness.c[bw_voigt(0, 1)][bw_voigt(0, 1)];
    for (int j = 0; j < 2 && model->mesh.whole.dimension == 3; j++)
        modulus = fmin(modulus, material.stiffness.c[bw_voigt(j, 2)][bw_voigt(j, 2)]);
    return material.kind == BW_ACOUSTIC ? 0 : sqrt(material.density * modulus);
}

static int slice_at(const bw_mesh_summary *whole, int axis, double x) {
    const double share = (x - whole->min[axis]) / (whole->max[axis] - whole->min[axis]);
    return (int)fmax(0, fmin(SLICES - 1, floor(share * SLICES)));
}

static bool is_wall(const bw_model *model, bw_index cell, int face, int side, double impedance) {
    const bw_joint *joint = bw_joint_at(model, cell, face);
    const double compliance = fmax(joint->normal_compliance, joint->tangential_compliance);
    if (bw_sides(&model->mesh, cell)[face].neighbour != BW_NO_CELL)
        return 2 * M_PI * model->frequency * impedance * compliance > LEAST_SLIP;
    return !model->layers[side].rule || bw_box_side_of(&model->mesh, cell, face) != side;
}

static void add_cell(const bw_model *model, bw_index cell, int axis, slice *slices) {
    const bw_mesh *mesh = &model->mesh;
    const double impedance = shear_impedance(model, cell);
    double min[3], max[3];
    bw_cell_bounds(mesh, cell, min, max);
    const double inset = 1e-3 * (max[axis] - min[axis]);
    const int ends[2] = {slice_at(&mesh->whole, axis, min[axis] + inset),
                         slice_at(&mesh->whole, axis, max[axis] - inset)};
    for (slice *s = slices + ends[BELOW]; s <= slices + ends[ABOVE]; s++) {
        s->fluid = fmax(s->fluid, impedance == 0);
        s->impedance = fmax(s->impedance, impedance);
        s->admittance = fmax(s->admittance, impedance > 0 ? 1 / impedance : 0);
    }
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces && impedance > 0; f++) {
        const bw_face_geometry face = bw_measure_face(mesh, cell, f);
        const int hand = face.area[axis] > 0 ? ABOVE : BELOW;
        if (fabs(face.area[axis]) > 0.5 * bw_length(face.area) &&
            is_wall(model, cell, f, 2 * axis + hand, impedance))
            slices[ends[hand]].wall[hand] = 1;
    }
}

/* A slice is judged by its stiffest cell or by its softest. One that an interface cuts is then like
 * one of its neighbours. */
static bool differ(const slice *one, const slice *other, bool by_softest) {
    const double ratio =
        by_softest ? one->admittance / other->admittance : one->impedance / other->impedance;
    return ratio > LEAST_CONTRAST || ratio < 1 / LEAST_CONTRAST;
}

/* A fracture within a slice is a wall of both hands there, and counts for one of them. */
static bool meets_mirror(const slice *slices, int from, int hand, bool periodic, bool by_softest) {
    const slice *own = &slices[from];
    for (int k = hand == ABOVE; k <= SLICES; k++) {
        const int place = hand == ABOVE ? from + k : from - k;
        if (!periodic && (place < 0 || place >= SLICES))
            return false;
        const slice *other = &slices[(place + SLICES) % SLICES];
        if (other->wall[hand] > 0 || other->fluid > own->fluid ||
            (other->impedance > 0 && differ(own, other, by_softest)))
            return true;
    }
    return false;
}

bool bw_layer_crosses_guide(const bw_model *model, int side) {
    bool found = false;
    for (int axis = 0; axis < model->mesh.whole.dimension; axis++) {
        if (axis == side / 2 || model->input->motion.anti_plane)
            continue;
        const bool periodic = model->input->periodic[axis];
        slice slices[SLICES] = {{0}};
        for (bw_index c = 0; c < model->mesh.cell_count; c++)
            if (bw_lies_in_layer(model, c, side))
                add_cell(model, c, axis, slices);
        bw_max(model->team, (double *)slices, SLICES * (sizeof(slice) / sizeof(double)));
        for (int k = 0; k < SLICES; k++)
            for (int by_softest = 0; by_softest < 2 && slices[k].impedance > 0; by_softest++)
                found |= meets_mirror(slices, k, BELOW, periodic, by_softest) &&
                         meets_mirror(slices, k, ABOVE, periodic, by_softest);
    }
    return found;
}
