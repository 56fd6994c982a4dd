/* The height of a 3D mesh's top, for receivers that are buried below it. */
#include "base/memory.h"
#include "mesh/facet.h"
#include "model/model.h"

#include <math.h>

typedef struct {
    const bw_mesh *mesh;
    double *height; /* by a point's number */
} survey;

static void sound_cell(void *user, bw_index cell, const bw_search_point *point) {
    const survey *s = user;
    for (int f = 0; f < bw_shape_of(s->mesh, cell)->faces; f++) {
        if (bw_sides(s->mesh, cell)[f].neighbour != BW_NO_CELL)
            continue;
        const bw_facet facet = bw_facet_of(s->mesh, cell, f);
        s->height[point->number] =
            fmax(s->height[point->number], bw_facet_height(&facet, point->position));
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
