#include "output/identity.h"

#include "base/memory.h"
#include "case/syntax.h"

#include <math.h>
#include <string.h>

/* A fingerprint is a sum of values with random weights. Unlike a hash, it can tell the rounding of
 * another compiler or partition from a change. */
#define ROUNDING 1e-11

enum { MESH, MATERIALS, FACES, SITES, WAVELETS, PARTS };

static const char *const part_names[PARTS] = {
    "its mesh differs", "its cells' materials or gridded properties differ",
    "its faces' boundaries or fractures differ", "its receivers differ",
    "its wavelets' samples differ"};

typedef struct {
    long double sum, squares;
    uint64_t seed;
} print;

static void add(print *p, double value) {
    p->sum += value * ((double)(bw_mix(++p->seed) >> 11) * 0x1p-52 - 1);
    p->squares += value * value;
}

/* For a quantity of any size. */
static void add_magnitude(print *p, double value) {
    add(p, asinh(1e40 * value));
}

static void add_point(print *p, const bw_mesh_summary *whole, const double point[3]) {
    for (int i = 0; i < whole->dimension; i++)
        add(p, point[i] / fmax(fabs(whole->min[i]), fabs(whole->max[i])));
}

static void add_cell(const bw_model *model, bw_index cell, print prints[PARTS]) {
    const bw_mesh *mesh = &model->mesh;
    const double *values = bw_gridded_values(model, cell);
    for (int part = MESH; part <= FACES; part++)
        prints[part].seed = bw_mix((uint64_t)mesh->cell[cell].id);
    for (int k = 0; k < bw_shape_of(mesh, cell)->corners; k++)
        add_point(&prints[MESH], &mesh->whole, mesh->vertex[bw_corners(mesh, cell)[k]]);
    add(&prints[MATERIALS], model->material[cell]);
    for (int k = 0; k < model->input->materials[model->material[cell]].grid_count; k++)
        add_magnitude(&prints[MATERIALS], values[k]);
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces; f++) {
        const bw_joint *joint = bw_joint_at(model, cell, f);
        add(&prints[FACES], 2.0 * joint->boundary + joint->sealed);
        add_magnitude(&prints[FACES], joint->normal_compliance);
        add_magnitude(&prints[FACES], joint->tangential_compliance);
    }
}

static void add_shared(const bw_model *model, print prints[PARTS]) {
    const bw_case *input = model->input;
    prints[MESH].seed = 0;
    for (int i = 0; i < model->mesh.whole.dimension; i++)
        add_magnitude(&prints[MESH], model->mesh.whole.max[i] - model->mesh.whole.min[i]);
    for (const bw_site *site = input->receivers; site < input->receivers + input->receiver_count;
         site++) {
        prints[SITES].seed += bw_hash(site->name, strlen(site->name));
        add(&prints[SITES], 1);
        add_point(&prints[SITES], &model->mesh.whole, site->position.x);
    }
    for (int k = 0; k < input->source_count; k++) {
        const bw_spline *spline = input->sources[k].source.wavelet.spline;
        if (!spline)
            continue;
        add_magnitude(&prints[WAVELETS], spline->start);
        add_magnitude(&prints[WAVELETS], spline->interval);
        for (bw_index n = 0; n < spline->count; n++)
            add_magnitude(&prints[WAVELETS], spline->value[n]);
    }
}

static bw_status refuse(const bw_archive *archive, const char *difference) {
    return BW_FAIL(
        archive->hdf.team->context, BW_BAD_INPUT,
        "%s is the checkpoint of another case: %s; undo the change, or start afresh with "
        "--force in place of --restart",
        archive->hdf.title.text, difference);
}

static bw_status archive_prints(bw_archive *archive, const bw_model *model) {
    print prints[PARTS] = {{0}};
    double sums[2][PARTS], stored[PARTS];
    for (bw_index c = 0; c < model->mesh.cell_count; c++)
        add_cell(model, c, prints);
    if (model->team->rank == 0)
        add_shared(model, prints);
    for (int part = 0; part < PARTS; part++) {
        sums[0][part] = (double)prints[part].sum;
        sums[1][part] = (double)prints[part].squares;
    }
    bw_sum(model->team, *sums, 2 * (size_t)PARTS);
    memcpy(stored, sums[0], sizeof stored);
    BW_TRY(bw_archive_of_all(archive, "fingerprints", H5T_NATIVE_DOUBLE, PARTS, stored));
    for (int part = 0; part < PARTS; part++)
        if (!(fabs(stored[part] - sums[0][part]) <= ROUNDING * sqrt(sums[1][part])))
            return refuse(archive, part_names[part]);
    return BW_OK;
}

static bw_status write_case(bw_archive *archive, const bw_node *root) {
    bw_context *context = archive->hdf.team->context;
    char *text;
    BW_TRY(bw_case_text(context, root, &text));
    BW_TRY(bw_archive_text(archive, "case", &text));
    bw_free(context, text);
    return BW_OK;
}

static bw_status compare_case(bw_archive *archive, const bw_node *root) {
    bw_node earlier = {.file = archive->hdf.title.text};
    char *text;
    BW_TRY(bw_archive_text(archive, "case", &text));
    BW_TRY(bw_parse_yaml(archive->hdf.team->context, text, &earlier));
    const bw_phrase difference = bw_case_difference(root, &earlier, false);
    return *difference.text ? refuse(archive, difference.text) : BW_OK;
}

bw_status bw_archive_identity(bw_archive *archive, const bw_model *model) {
    BW_TRY((archive->reading ? compare_case : write_case)(archive, model->input->root));
    return archive_prints(archive, model);
}
