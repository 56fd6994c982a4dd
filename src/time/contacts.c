#include "time/contacts.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "physics/diffusion.h"

#include <math.h>

/* Faces share a fit: thicknesses are rounded to this many steps in a factor of two, and a normal's
 * components to this many in 1. */
enum { THICKNESS_STEPS = 32, NORMAL_STEPS = 64 };

/* All that a network depends on. The first side is the cell with the lower global id. */
typedef struct {
    bw_index variant[2]; /* the second is BW_NO_CELL at the model's edge */
    int32_t thickness[2], normal[3];
} contact_key;

typedef struct {
    const bw_model *model;
    const double *band;
    bw_medium *dominant; /* of each material, at that frequency */
    bw_catalogue keys;
    bw_index *number_of_key, network_count;
    bw_contacts *contacts;
} survey;

/* One side of a contact. */
typedef struct {
    bw_material material;
    bw_cell_row row;
} bank;

static bank bank_of(const bw_model *model, const contact_key *key, int side,
                    const double normal[3]) {
    const bw_motion motion = model->input->motion;
    bank b = {.material = bw_variant_material(model, key->variant[side]),
              .row = {.thickness = exp2((double)key->thickness[side] / THICKNESS_STEPS),
                      .degree = model->input->solver.degree,
                      .strain_degree = model->input->solver.degree}};
    const bw_medium front = bw_medium_with(&b.material, motion, 1, &(bw_factors){1, 1, 1, {0}});
    const bw_face_matrix impedance = bw_impedance(&front, normal);
    const int w = bw_components(motion);
    b.row.upwind_impedance = 1 / creal(bw_invert_motions(&impedance, 0, w + 1).m[w][w]);
    return b;
}

/* The importance is that of a relative error in the whole impedance. */
static bw_network_sample sample_at(const bw_model *model, const bank *banks, int count,
                                   const double normal[3], double frequency) {
    bw_network_sample sample = {.omega = 2 * M_PI * frequency};
    double complex whole = 0;
    for (const bank *b = banks; b < banks + count; b++) {
        const bw_medium medium = bw_medium_at(&b->material, model->input->motion, I * sample.omega);
        const bw_slow_wave wave = bw_slow_wave_along(&medium, normal);
        sample.impedance += bw_missing_impedance(&wave, &b->row);
        whole += wave.impedance;
    }
    sample.importance = 1 / cabs(whole);
    return sample;
}

/* A slow wave that travels is left to the cells. */
static bool only_diffuses(const survey *s, bw_index variant, const double normal[3]) {
    bw_medium room;
    bw_wave waves[BW_WAVE_KINDS];
    if (variant == BW_NO_CELL)
        return false;
    const bw_medium *medium = bw_variant_medium(s->model, s->dominant, variant, &room);
    if (!bw_diffuses(medium))
        return false;
    bw_waves_along(medium, normal, waves);
    return fabs(waves[BW_SLOW_P].q) < BW_LEAST_Q_OF_A_WAVE;
}

static bw_network fit_contact(const survey *s, const contact_key *key) {
    const bw_model *model = s->model;
    const double rounded[3] = {key->normal[0], key->normal[1], key->normal[2]};
    double normal[3] = {0};
    bw_add_scaled(normal, 1 / bw_length(rounded), rounded);
    bank banks[2];
    int count = 0;
    for (int side = 0; side < 2; side++)
        if (only_diffuses(s, key->variant[side], normal))
            banks[count++] = bank_of(model, key, side, normal);
    if (!count)
        return (bw_network){0};
    /* The cells lack most at the highest frequencies. */
    const bw_network_sample test = sample_at(model, banks, count, normal, 2 * model->frequency);
    if (test.importance * cabs(test.impedance) < BW_RESOLVED_LAYER)
        return (bw_network){0};
    bw_network_sample samples[BW_NETWORK_SAMPLES];
    for (int n = 0; n < BW_NETWORK_SAMPLES; n++) {
        const double frequency =
            s->band[0] * pow(s->band[1] / s->band[0], (double)n / (BW_NETWORK_SAMPLES - 1));
        samples[n] = sample_at(model, banks, count, normal, frequency);
        /* The layer matters less at low frequencies, and the waves are weak at high ones. */
        samples[n].importance *=
            fmin(sqrt(frequency / model->frequency), pow(model->frequency / frequency, 2));
    }
    return bw_fit_network(samples);
}

static int32_t rounded_thickness(const bw_model *model, bw_index cell, int face) {
    double thickness = bw_cell_thickness(&model->mesh, cell, face);
    if (!bw_is_tensor_shape(model->mesh.cell[cell].shape))
        thickness = bw_simplex_thickness(thickness, model->mesh.whole.dimension,
                                         model->input->solver.degree);
    return (int32_t)lround(THICKNESS_STEPS * log2(thickness));
}

/* The two cells of a face and its number in each, with the lower global id first. */
typedef struct {
    bw_index cell[2];
    int face[2];
} cell_pair;

static cell_pair pair_at(const bw_mesh *mesh, bw_index cell, int face) {
    const bw_side side = bw_sides(mesh, cell)[face];
    if (side.neighbour != BW_NO_CELL && mesh->cell[side.neighbour].id < mesh->cell[cell].id)
        return (cell_pair){{side.neighbour, cell}, {(int)side.neighbour_face, face}};
    return (cell_pair){{cell, side.neighbour}, {face, (int)side.neighbour_face}};
}

/* False if the face has no layer. */
static bool describe(const survey *s, bw_index cell, int face, contact_key *key) {
    const bw_model *model = s->model;
    const bw_joint *joint = bw_joint_at(model, cell, face);
    const cell_pair pair = pair_at(&model->mesh, cell, face);
    const int sides = pair.cell[1] == BW_NO_CELL ? 1 : 2;
    if (sides == 2 && model->variant[pair.cell[0]] == model->variant[pair.cell[1]] &&
        !bw_slips(joint))
        return false;
    const bw_face_geometry geometry = bw_measure_face(&model->mesh, pair.cell[0], pair.face[0]);
    double normal[3] = {0};
    bw_add_scaled(normal, 1 / bw_length(geometry.area), geometry.area);
    bw_medium room[2];
    const bw_medium *media[2] = {NULL, NULL};
    for (int side = 0; side < sides; side++)
        media[side] =
            bw_variant_medium(model, s->dominant, model->variant[pair.cell[side]], &room[side]);
    if (!bw_has_diffusion_layer(media[0], media[1], normal, joint))
        return false;
    *key = (contact_key){.variant = {BW_NO_CELL, BW_NO_CELL}, .normal = {NORMAL_STEPS}};
    for (int side = 0; side < sides; side++) {
        key->variant[side] = model->variant[pair.cell[side]];
        key->thickness[side] = rounded_thickness(model, pair.cell[side], pair.face[side]);
        if (bw_is_directional(&model->input->materials[model->material[pair.cell[side]]]))
            for (int i = 0; i < 3; i++)
                key->normal[i] = (int32_t)lround(NORMAL_STEPS * normal[i]);
    }
    return true;
}

static bw_status visit_face(survey *s, bw_index cell, int face) {
    const bw_mesh *mesh = &s->model->mesh;
    bw_context *context = s->model->team->context;
    const bw_index known = s->keys.count;
    contact_key key;
    bw_index number;
    if (!describe(s, cell, face, &key))
        return BW_OK;
    BW_TRY(bw_catalogue_add(context, &s->keys, &key, &number));
    BW_GROW(context, s->number_of_key, number);
    if (number == known) {
        BW_GROW(context, s->contacts->networks, s->network_count);
        s->contacts->networks[s->network_count] = fit_contact(s, &key);
        if (s->contacts->networks[s->network_count].order)
            s->number_of_key[number] = ++s->network_count;
    }
    if (!s->number_of_key[number])
        return BW_OK;
    if (!s->contacts->of_side)
        BW_NEW(context, s->contacts->of_side, bw_side_index(mesh, mesh->cell_count, 0));
    s->contacts->of_side[bw_side_index(mesh, cell, face)] = s->number_of_key[number];
    return BW_OK;
}

bw_status bw_find_contacts(const bw_model *model, const double band[2], bw_contacts *contacts) {
    const bw_case *input = model->input;
    bw_context *context = model->team->context;
    survey s = {
        .model = model, .band = band, .keys.key_size = sizeof(contact_key), .contacts = contacts};
    bool any_pores = false;
    *contacts = (bw_contacts){NULL, NULL};
    for (int m = 0; m < input->material_count; m++)
        any_pores |=
            model->material_cells[m] > 0 && input->materials[m].recipe.kind == BW_POROELASTIC;
    if (!any_pores || input->solver.revision == BW_FIRST_REVISION)
        return BW_OK;
    BW_NEW(context, s.dominant, input->material_count);
    for (int m = 0; m < input->material_count; m++)
        s.dominant[m] = bw_medium_at(&input->materials[m].material, input->motion,
                                     2 * M_PI * model->frequency * I);
    for (bw_index cell = 0; cell < model->mesh.cell_count; cell++)
        for (int face = 0; face < bw_shape_of(&model->mesh, cell)->faces; face++)
            BW_TRY(visit_face(&s, cell, face));
    bw_free(context, s.dominant);
    bw_free(context, s.number_of_key);
    bw_catalogue_free(context, &s.keys);
    return BW_OK;
}
