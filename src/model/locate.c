#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "mesh/search.h"
#include "model/review.h"

#include <string.h>

/* In sizes of the nearest cell: how far outside a point is still moved onto the mesh. */
#define REACH 0.1

/* A cell's claim to a point. The least score wins, compared entry by entry, so the choice does not
 * depend on the partition: the nearest cell, then the lowest along z, y and x. */
enum { DISTANCE, HEIGHT, ID = HEIGHT + 3, SCORES };

typedef struct {
    double score[SCORES];
    bw_location location;
    bool on_fracture;
} claim;

typedef struct {
    const bw_model *model;
    claim *claims;
} contest;

const bw_site *bw_site_numbered(const bw_case *input, bw_index number) {
    return number < input->source_count ? &input->sources[number].site
                                        : &input->receivers[number - input->source_count];
}

static void keep_better(claim *held, const claim *other) {
    int k = 0;
    while (k < SCORES - 1 && held->score[k] == other->score[k])
        k++;
    if (other->score[k] < held->score[k])
        *held = *other;
}

static void reduce_claims(void *in, void *inout, int *count, MPI_Datatype *type) {
    (void)type;
    for (int k = 0; k < *count; k++)
        keep_better((claim *)inout + k, (const claim *)in + k);
}

static void stake_claim(void *user, bw_index cell, const bw_search_point *point) {
    const contest *all = user;
    const bw_mesh *mesh = &all->model->mesh;
    const int material = all->model->material[cell];
    const int wanted = bw_site_numbered(all->model->input, point->number)->material;
    const double size = bw_cell_size(mesh, cell);
    const double distance = bw_distance_outside(mesh, cell, point->position);
    if (distance > REACH * size || (wanted != BW_ANY_MATERIAL && wanted != material))
        return;
    claim mine = {
        .location = {
            .cell_size = size, .rank = all->model->team->rank, .cell = cell, .material = material}};
    double *position = mine.location.position, centre[3], normal[3];
    memcpy(position, point->position, sizeof point->position);
    bw_measure_cell(mesh, cell, centre);
    for (int i = 0; i < 3; i++)
        mine.score[HEIGHT + i] = centre[2 - i];
    mine.score[ID] = (double)mesh->cell[cell].id;
    mine.score[DISTANCE] = distance > BW_ON_A_FACE * size ? distance : 0;
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces && mine.score[DISTANCE] > 0; f++) {
        const double beyond = bw_distance_beyond(mesh, cell, f, position, normal);
        if (beyond > REACH * bw_cell_thickness(mesh, cell, f))
            return;
        bw_add_scaled(position, -fmax(beyond, 0), normal);
    }
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces; f++)
        mine.on_fracture |=
            bw_slips(bw_joint_at(all->model, cell, f)) &&
            bw_distance_beyond(mesh, cell, f, position, normal) > -BW_ON_A_FACE * size;
    keep_better(&all->claims[point->number], &mine);
}

static void settle(const bw_team *team, claim *claims, bw_index count) {
    MPI_Datatype type;
    MPI_Op operation;
    MPI_Type_contiguous(sizeof *claims, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    MPI_Op_create(reduce_claims, true, &operation);
    MPI_Allreduce(MPI_IN_PLACE, claims, count, type, operation, team->communicator);
    MPI_Op_free(&operation);
    MPI_Type_free(&type);
}

bw_phrase bw_site_title(const bw_site *site) {
    bw_phrase title = {""};
    if (site->name)
        bw_append(&title, "receiver '%.200s'", site->name);
    else
        bw_append(&title, "the source");
    bw_append(&title, " at %s", bw_phrase_point(site->position.x, site->position.count).text);
    return title;
}

static bw_status refuse_outside(const bw_model *model, const bw_site *site) {
    const bw_mesh_summary *whole = &model->mesh.whole;
    bw_phrase part = {""};
    if (site->material != BW_ANY_MATERIAL)
        bw_append(&part, "the material '%s' of ",
                  model->input->materials[site->material].node->key);
    return BW_REFUSE(model->team->context, site->position.node,
                     "%s is outside %sthe mesh, which runs from %s to %s; move it inside",
                     bw_site_title(site).text, part.text,
                     bw_phrase_point(whole->min, whole->dimension).text,
                     bw_phrase_point(whole->max, whole->dimension).text);
}

/* A move by d shifts even the fastest wave by omega d / c. */
static void report_moves(const bw_model *model, bw_index furthest, double distance,
                         bw_index moved) {
    const bw_case *input = model->input;
    const double frequency = bw_resolved_frequency(model);
    bw_wave waves[BW_WAVE_KINDS];
    bw_phrase message = {""};
    bw_plane_waves(&input->materials[model->location[furthest].material].material, input->motion,
                   frequency, waves);
    const double shift = 2 * M_PI * frequency * distance /
                         waves[input->motion.anti_plane ? BW_SHEAR : BW_FAST_P].speed;
    bw_append(&message, "%s is moved %.3g m onto the surface (%d of %d points are moved)",
              bw_site_title(bw_site_numbered(input, furthest)).text, distance, moved,
              model->location_count);
    if (shift > BW_MISFIT_THAT_MATTERS)
        bw_warn(
            model->team->context,
            "%s, which may change its seismograms by %.0f %%; put it on the mesh, or follow the "
            "surface with smaller cells",
            message.text, 100 * fmin(1, shift));
    else
        bw_say(model->team->context, "note: %s", message.text);
}

bw_status bw_locate_sites(bw_model *model) {
    bw_context *context = model->team->context;
    const bw_case *input = model->input;
    const bw_index count = model->location_count = input->source_count + input->receiver_count;
    contest all = {.model = model};
    bw_search_point *points;
    BW_NEW(context, model->location, count);
    BW_NEW(context, all.claims, count);
    BW_NEW(context, points, count);
    for (bw_index k = 0; k < count; k++) {
        points[k].number = k;
        memcpy(points[k].position, bw_site_numbered(input, k)->position.x,
               sizeof points[k].position);
        all.claims[k].score[DISTANCE] = INFINITY;
    }
    BW_TRY(bw_bury_receivers(model, points + input->source_count));
    bw_search_cells(&model->mesh, points, count, REACH, stake_claim, &all);
    settle(model->team, all.claims, count);

    bw_index moved = 0, furthest = 0;
    for (bw_index k = 0; k < count; k++) {
        const double distance = all.claims[k].score[DISTANCE];
        if (isinf(distance))
            return refuse_outside(model, bw_site_numbered(input, k));
        model->location[k] = all.claims[k].location;
        moved += distance > 0;
        furthest = distance > all.claims[furthest].score[DISTANCE] ? k : furthest;
    }
    for (bw_index k = 0; k < count; k++)
        if (all.claims[k].on_fracture) {
            bw_warn(context,
                    "%s lies on a fracture, and is taken to be on its lower side (by z, then y, "
                    "then x); move it a little to choose%s",
                    bw_site_title(bw_site_numbered(input, k)).text,
                    k < input->source_count ? ". A source against a fracture needs smaller cells"
                                            : "");
            break;
        }
    if (moved)
        report_moves(model, furthest, all.claims[furthest].score[DISTANCE], moved);
    bw_free(context, points);
    bw_free(context, all.claims);
    return BW_OK;
}

bw_status bw_search_locations(const bw_model *model, double margin, bw_search_visitor *visit,
                              void *user) {
    bw_context *context = model->team->context;
    const bw_index count = model->location_count;
    bw_search_point *points;
    BW_NEW(context, points, count);
    for (bw_index k = 0; k < count; k++) {
        points[k].number = k;
        memcpy(points[k].position, model->location[k].position, sizeof points[k].position);
    }
    bw_search_cells(&model->mesh, points, count, margin, visit, user);
    bw_free(context, points);
    return BW_OK;
}

void bw_way_between(const bw_model *model, const double a[3], const double b[3], double apart[3]) {
    bw_subtract(a, b, apart);
    for (int i = 0; i < 3; i++)
        if (model->input->periodic[i])
            apart[i] = remainder(apart[i], model->mesh.whole.max[i] - model->mesh.whole.min[i]);
}

double bw_distance_between(const bw_model *model, const double a[3], const double b[3]) {
    double apart[3];
    bw_way_between(model, a, b, apart);
    return bw_length(apart);
}
