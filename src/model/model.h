/* A case bound to a distributed mesh: what every solver starts from. */
#ifndef BW_MODEL_MODEL_H
#define BW_MODEL_MODEL_H

#include "base/catalogue.h"
#include "case/case.h"
#include "mesh/search.h"
#include "parallel/division.h"
#include "parallel/load.h"
#include "physics/stretch.h"

/* In sizes of a cell: how far from its face a point still counts as on it. */
#define BW_ON_A_FACE 1e-7

/* A source or receiver, placed. The same on every rank. */
typedef struct {
    double position[3]; /* m; moved onto the mesh if it was just outside */
    double cell_size;   /* m */
    int rank;           /* that owns its cell */
    bw_index cell;      /* on that rank */
    int material;
} bw_location;

/* A perfectly matched layer, along one side of the bounding box. */
typedef struct {
    const bw_boundary_rule *rule; /* NULL if the side has none */
    bw_profile profile;
    bool ragged;      /* its damping changes across faces that are not parallel to it */
    double cells;     /* across it, where they are fewest */
    double frequency; /* Hz, that its shift suits: the lowest dominant one of any source */
} bw_layer;

/* The faces that one key of `boundaries` is left with, on all ranks. */
typedef struct {
    double faces;
    double area; /* m2; m in 2D, and the count in 1D */
} bw_boundary_extent;

/* m/s, over a material's cells and the mesh's axes; both 0 for a wave that it lacks. */
typedef struct {
    double least[BW_WAVE_KINDS], greatest[BW_WAVE_KINDS];
} bw_speed_range;

/* What giving out whole cells or faces did to the `inside` of a region or a fracture. */
typedef struct {
    double distance; /* m, the furthest that an edge as meshed lies from where it was typed */
    double misfit;   /* that this is estimated to cause, as a fraction */
} bw_move;

typedef struct {
    const bw_division *division;
    const bw_team *team; /* the division's group */
    const bw_case *input;
    bw_mesh mesh;
    uint16_t *material; /* of each cell, ghosts too */
    /* Cells of one variant have the same constants. Variant m is material m; each after those is an
     * entry of `samples`, which holds a gridded material's number and then its grids' values. */
    bw_index *variant; /* of each cell, ghosts too */
    bw_catalogue samples;
    uint16_t *joint;     /* for each side of the owned cells, its entry of `joints` */
    bw_catalogue joints; /* the first is all zeros */
    bw_layer layers[BW_MAX_FACES];
    bw_location *location; /* the sources, then the receivers */
    bw_index location_count;
    double frequency;          /* Hz, dominant in the sources and the initial state; or else 1 */
    double *material_cells;    /* how many cells each material has, on all ranks */
    double *largest_cell_size; /* m, in each material */
    double *fracture_faces;    /* how many faces each fracture has, on all ranks */

    /* What the model became. These are the same on every rank. */
    bw_boundary_extent *boundary_extent; /* the default's, and then that of each other key */
    bw_speed_range *speeds;              /* by material, at the resolved frequency */
    bw_move *region_move, *fracture_move;
    double moved_edge_misfit; /* the worst of those; 0 if nothing moved */
    bool *silent_source;      /* by source: it radiates nothing into the record */
    uint8_t *silent_fields;   /* by receiver: bit 1 << field is set if the field is 0 there */
} bw_model;

/* Collective over the group. Reads or generates the mesh, unless one is given, and completes the
 * case with its dimension. */
bw_status bw_model_build(const bw_division *division, bw_case *input, const bw_mesh *mesh,
                         bw_model *model);

/* Collective. Reads the case's solver with the keys that were chosen, and shapes the PML for it. */
bw_status bw_model_fit_solver(bw_model *model, const bw_solver_defaults *defaults, bw_case *input);

/* Collective. Shares the mesh out anew by the loads of the owned cells, which it spoils. If that
 * lowers the imbalance it sets both that and the mesh, which otherwise has no dimension. */
bw_status bw_repartition(const bw_model *model, bw_load *loads, double *imbalance, bw_mesh *mesh);

static inline bw_material_kind bw_kind_of(const bw_model *model, bw_index cell) {
    return model->input->materials[model->material[cell]].recipe.kind;
}

static inline bw_index bw_variant_count(const bw_model *model) {
    return model->input->material_count + model->samples.count;
}

bw_material bw_variant_material(const bw_model *model, bw_index variant);

/* An entry of `media`, which has each material at one frequency, or else one made in `room`. */
const bw_medium *bw_variant_medium(const bw_model *model, const bw_medium *media, bw_index variant,
                                   bw_medium *room);

/* The values that a cell has from its material's grids; NULL if there are none. */
const double *bw_gridded_values(const bw_model *model, bw_index cell);

static inline const bw_joint *bw_joint_at(const bw_model *model, bw_index cell, int face) {
    return bw_catalogue_key(&model->joints, model->joint[bw_side_index(&model->mesh, cell, face)]);
}

/* What the faces must carry: the components of u, unless all cells are fluid, and perhaps w.n. */
typedef struct {
    int components;
    bool pores;
} bw_motions_in_use;

bw_motions_in_use bw_motions_of(const bw_model *model);

bool bw_has_layers(const bw_model *model);
bool bw_lies_in_layer(const bw_model *model, bw_index cell, int side);

/* Collective. Whether P and S waves run into the side's layer between two mirrors. */
bool bw_layer_crosses_guide(const bw_model *model, int side);

/* For ghosts too; all zeros outside the layers. The second is without any sideways damping. */
bw_stretch bw_stretch_of(const bw_model *model, bw_index cell);
bw_stretch bw_stretch_across(const bw_model *model, bw_index cell);
bw_stretch bw_stretch_of_face(const bw_model *model, bw_index cell, int face, bool sideways);

/* Hz. The least dominant frequency of any source; without sources, the model's own. */
double bw_lowest_dominant_frequency(const bw_model *model);

/* Hz. What the cells must resolve: the dominant frequency, or the highest of the spectra. */
double bw_resolved_frequency(const bw_model *model);

/* From b to a by the shortest way, which may cross periodic sides; and its length. */
void bw_way_between(const bw_model *model, const double a[3], const double b[3], double apart[3]);
double bw_distance_between(const bw_model *model, const double a[3], const double b[3]);

/* Whether an initial state is put in cells of this material. */
static inline bool bw_initial_applies(const bw_model *model, const bw_case_initial *entry,
                                      int material) {
    return model->material_cells[material] > 0 &&
           (entry->material == BW_ANY_MATERIAL || entry->material == material);
}

/* The stages of the build, all collective. */
bw_status bw_obtain_mesh(const bw_team *team, bw_case *input, bw_mesh *mesh);
bw_status bw_assign_materials(bw_model *model);
bw_status bw_sample_grids(bw_model *model, bw_named_material *materials);
bw_status bw_assign_boundaries(bw_model *model);
bw_status bw_assign_fractures(bw_model *model);
bw_status bw_locate_sites(bw_model *model);
bw_status bw_design_layers(bw_model *model);
bw_status bw_review_model(bw_model *model);

/* Collective. Adds the height of the ground to the points of the receivers that are buried. */
bw_status bw_bury_receivers(const bw_model *model, bw_search_point *receivers);

/* Which way a face of the boundary looks. The walls of cavities and overhangs are covered. */
typedef enum { BW_INNER, BW_SIDEWAYS, BW_TOP, BW_BOTTOM, BW_COVERED, BW_ASPECTS } bw_aspect;

/* Collective. The bw_aspect of each side of the owned cells, newly allocated. */
bw_status bw_find_aspects(const bw_model *model, uint8_t **aspects);

/* The side of the bounding box that a face lies flat on, or -1. */
int bw_box_side_of(const bw_mesh *mesh, bw_index cell, int face);

/* Collective. Sets the model's boundary_extent, and warns of faces that seem to be forgotten.
 * `rules` has the number of each side's rule, as bw_boundary_numbered takes it. */
bw_status bw_review_boundaries(bw_model *model, const uint16_t *rules, const uint8_t *aspects);

/* What those share. */
bool bw_is_confined(const bw_mesh_summary *whole, const bw_confines *box, const double point[3]);
bw_status bw_set_joint(bw_model *model, bw_index cell, int face, const bw_joint *joint);

#endif
