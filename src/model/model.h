/* A case bound to a distributed mesh: what every solver starts from. */
#ifndef BW_MODEL_MODEL_H
#define BW_MODEL_MODEL_H

#include "case/case.h"

/* A source or receiver, placed. The same on every rank. */
typedef struct {
    double position[3]; /* m; moved onto the mesh if it was just outside */
    double cell_size;   /* m */
    int rank;           /* that owns its cell */
    bw_index cell;      /* on that rank */
    int material;
} bw_location;

typedef struct {
    const bw_team *team;
    const bw_case *input;
    bw_mesh mesh;
    uint16_t *material; /* of each cell, ghosts too */
    uint8_t *boundary;  /* a bw_boundary for each side of the owned cells that has no neighbour */
    bw_location *location; /* the sources, then the receivers */
    bw_index location_count;
    double *material_cells;    /* how many cells each material has, on all ranks */
    double *exposed_faces;     /* and how many faces towards another material or the outside */
    double *largest_cell_size; /* m, in each material */
} bw_model;

/* Collective. Reads or generates the mesh, and completes the case with its dimension. */
bw_status bw_model_build(const bw_team *team, bw_case *input, bw_model *model);

static inline const bw_material *bw_material_of(const bw_model *model, bw_index cell) {
    return &model->input->materials[model->material[cell]].material;
}

/* Whether an initial state is put in cells of this material. */
static inline bool bw_initial_applies(const bw_model *model, const bw_case_initial *entry,
                                      int material) {
    return model->material_cells[material] > 0 &&
           (entry->material == BW_ANY_MATERIAL || entry->material == material);
}

/* Collective. Whether pores of this material open on a free surface or on a fluid. */
bool bw_material_drains(const bw_model *model, int material);

/* The stages of the build, all collective. */
bw_status bw_assign_materials(bw_model *model);
bw_status bw_assign_boundaries(bw_model *model);
bw_status bw_locate_sites(bw_model *model);

#endif
