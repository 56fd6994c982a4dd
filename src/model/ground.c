/* The height of a 3D mesh's top, for receivers that are buried below it. */
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "model/model.h"

typedef struct {
    const bw_mesh *mesh;
    double *height; /* by a point's number */
} survey;

/* Where the vertical through the origin meets a triangle that faces up; else minus infinity. */
static double height_of(const double a[3], const double b[3], const double c[3]) {
    const double wa = b[0] * c[1] - b[1] * c[0], wb = c[0] * a[1] - c[1] * a[0],
                 wc = a[0] * b[1] - a[1] * b[0], area = wa + wb + wc;
    if (!(area > BW_ON_A_FACE * (fabs(wa) + fabs(wb) + fabs(wc))) ||
        fmin(wa, fmin(wb, wc)) < -BW_ON_A_FACE * area)
        return -INFINITY;
    return (wa * a[2] + wb * b[2] + wc * c[2]) / area;
}

/* A face is taken as a fan of triangles round its middle. */
static void sound_cell(void *user, bw_index cell, const bw_search_point *point) {
    const survey *s = user;
    const bw_shape_facts *shape = bw_shape_of(s->mesh, cell);
    const double origin[3] = {point->position[0], point->position[1], 0};
    for (int f = 0; f < shape->faces; f++) {
        const int count = shape->face[f].count;
        double corner[4][3], middle[3] = {0};
        if (bw_sides(s->mesh, cell)[f].neighbour != BW_NO_CELL)
            continue;
        for (int k = 0; k < count; k++) {
            bw_subtract(s->mesh->vertex[bw_corners(s->mesh, cell)[shape->face[f].corner[k]]],
                        origin, corner[k]);
            bw_add_scaled(middle, 1.0 / count, corner[k]);
        }
        for (int k = 0; k < count; k++)
            s->height[point->number] = fmax(s->height[point->number],
                                            height_of(corner[k], corner[(k + 1) % count], middle));
    }
}

bw_status bw_bury_receivers(const bw_model *model, bw_search_point *receivers) {
    const bw_case *input = model->input;
    bw_context *context = model->team->context;
    survey s = {.mesh = &model->mesh};
    bw_search_point *buried;
    bw_index count = 0;
    BW_NEW(context, buried, input->receiver_count);
    BW_NEW(context, s.height, input->receiver_count);
    for (bw_index r = 0; r < input->receiver_count; r++) {
        s.height[r] = -INFINITY;
        buried[count] = receivers[r];
        buried[count].number = r;
        count += input->receivers[r].buried;
    }
    if (count) {
        bw_search_columns(&model->mesh, buried, count, BW_ON_A_FACE, sound_cell, &s);
        bw_max(model->team, s.height, (size_t)input->receiver_count);
    }
    for (bw_index r = 0; r < input->receiver_count; r++) {
        const bw_site *site = &input->receivers[r];
        if (site->buried && isinf(s.height[r]))
            return BW_REFUSE(
                context, site->position.node,
                "the mesh, which runs from %s to %s, has no top at receiver '%.200s', x = %.9g and "
                "y = %.9g; "
                "columns 3 and 4 are y and x in metres, so project any latitudes and longitudes",
                bw_phrase_point(model->mesh.whole.min, 3).text,
                bw_phrase_point(model->mesh.whole.max, 3).text, site->name, site->position.x[0],
                site->position.x[1]);
        receivers[r].position[2] += site->buried ? s.height[r] : 0;
    }
    if (count)
        bw_say(context,
               "note: %d stations are placed by y and x in metres, and their burial below the "
               "mesh's top",
               count);
    bw_free(context, buried);
    bw_free(context, s.height);
    return BW_OK;
}
