#include "budget/sides.h"

#include "base/vector3.h"
#include "mesh/geometry.h"

/* A side absorbs if this share of its area does. */
#define ABSORBING_SHARE 0.3

enum { DISTANCE_CLASSES = 4, MOST_IMAGES = 64 };

/* Sums over the faces of a side, each weighted by its area. */
typedef struct {
    double area, absorbing, position, thickness;
} face_sums;

static void add_face(const bw_model *model, bw_index cell, int face, face_sums *sums) {
    const bw_face_geometry geometry = bw_measure_face(&model->mesh, cell, face);
    int axis = 0;
    for (int i = 1; i < 3; i++)
        axis = fabs(geometry.area[i]) > 1.001 * fabs(geometry.area[axis]) ? i : axis;
    face_sums *side = &sums[2 * axis + (geometry.area[axis] > 0)];
    const double area = fabs(geometry.area[axis]);
    side->area += area;
    side->absorbing += area * (bw_joint_at(model, cell, face)->boundary == BW_ABSORBING);
    side->position += area * geometry.centroid[axis];
    side->thickness +=
        area * bw_cell_thickness(&model->mesh, cell, face) *
        (bw_is_tensor_shape(model->mesh.cell[cell].shape) ? 1 : model->mesh.whole.dimension);
}

void bw_survey_sides(const bw_model *model, bw_model_side sides[BW_MAX_FACES]) {
    const bw_mesh *mesh = &model->mesh;
    face_sums sums[BW_MAX_FACES] = {{0}};
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            if (bw_sides(mesh, c)[f].neighbour == BW_NO_CELL)
                add_face(model, c, f, sums);
    bw_sum(model->team, (double *)sums, BW_MAX_FACES * (sizeof *sums / sizeof(double)));
    for (int side = 0; side < BW_MAX_FACES; side++) {
        const face_sums *sum = &sums[side];
        const bw_boundary_rule *pml = model->layers[side].rule;
        const double outermost = (side % 2 ? mesh->whole.max : mesh->whole.min)[side / 2];
        sides[side] = (bw_model_side){BW_RIGID, outermost, 0};
        if (pml)
            sides[side] = (bw_model_side){BW_PML, outermost + (side % 2 ? -1 : 1) * pml->thickness,
                                          pml->thickness * sum->area / sum->thickness};
        else if (sum->area > 0)
            sides[side] = (bw_model_side){
                sum->absorbing > ABSORBING_SHARE * sum->area ? BW_ABSORBING : BW_RIGID,
                sum->position / sum->area, 0};
    }
}

/* The offsets along one axis of a receiver and of its images in the sides that keep waves in. */
typedef struct {
    int count;
    double offset[2 * MOST_IMAGES + 1];
} images;

static images images_along(const bw_model *model, const bw_model_side pair[2], int axis,
                           double source, double receiver) {
    images found = {1, {receiver - source}};
    const double width = pair[1].at - pair[0].at;
    for (int upper = 0; upper < 2; upper++) {
        const int count = pair[upper].kind != BW_RIGID    ? 0
                          : pair[!upper].kind != BW_RIGID ? 1
                                                          : MOST_IMAGES;
        for (int n = 1; n <= count; n++) {
            const double shift = (upper ? n : -n) * width;
            const bool mirrored = n % 2 && !model->input->periodic[axis];
            found.offset[found.count++] =
                (mirrored ? pair[0].at + pair[1].at - receiver : receiver) + shift - source;
        }
    }
    return found;
}

static int add_true_images(const images along[2], double reach, bw_wave_path *paths) {
    const double direct = hypot(along[0].offset[0], along[1].offset[0]);
    double count[DISTANCE_CLASSES] = {0}, sum[DISTANCE_CLASSES] = {0};
    int added = 0;
    for (int i = 0; i < along[0].count; i++)
        for (int j = i == 0; j < along[1].count; j++) {
            const double distance = hypot(along[0].offset[i], along[1].offset[j]);
            if (distance >= reach || direct >= reach)
                continue;
            const double share = fmax(0, distance - direct) / (reach - direct);
            const int class = (int)(DISTANCE_CLASSES * sqrt(share));
            count[class]++;
            sum[class] += distance;
        }
    for (int class = 0; class < DISTANCE_CLASSES; class ++)
        if (count[class] > 0)
            paths[added++] =
                (bw_wave_path){sum[class] / count[class], sqrt(count[class]), -1, 1, 1};
    return added;
}

int bw_find_paths(const bw_model *model, const bw_model_side sides[BW_MAX_FACES], int axis,
                  const double source[3], const double receiver[3], double reach,
                  bw_wave_path paths[BW_MOST_PATHS]) {
    const int dimension = model->mesh.whole.dimension;
    images along[2] = {{1, {0}}, {1, {0}}};
    int count = 1;
    for (int k = 0; k < dimension - 1; k++) {
        const int i = (axis + 1 + k) % dimension;
        along[k] = images_along(model, &sides[2 * i], i, source[i], receiver[i]);
    }
    paths[0] = (bw_wave_path){dimension == 3 ? hypot(along[0].offset[0], along[1].offset[0])
                                             : along[0].offset[0],
                              1, -1, 1, 1};
    for (int k = 0; k < dimension - 1; k++)
        for (int upper = 0; upper < 2; upper++) {
            const int i = (axis + 1 + k) % dimension, side = 2 * i + upper;
            const double across = 2 * sides[side].at - receiver[i] - source[i];
            const double distance = hypot(across, along[!k].offset[0]);
            const double ray = hypot(distance, receiver[axis] - source[axis]);
            if (sides[side].kind != BW_RIGID && ray < reach)
                paths[count++] = (bw_wave_path){dimension == 3 ? distance : across, 1, side,
                                                distance > 0 ? fabs(across) / distance : 1,
                                                distance > 0 ? distance / ray : 0};
        }
    return count + add_true_images(along, reach, paths + count);
}
