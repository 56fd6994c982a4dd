/* A validated case. Entries keep their node, so that later stages can name file, line and key. */
#ifndef BW_CASE_CASE_H
#define BW_CASE_CASE_H

#include "case/values.h"
#include "mesh/box.h"
#include "parallel/team.h"
#include "physics/contact.h"
#include "physics/source.h"

enum { BW_ANY_MATERIAL = -1 };

typedef struct {
    const bw_node *node;
    const char *file; /* NULL for the box */
    double scale;     /* m per unit of the file */
    bw_box box;
} bw_mesh_choice;

typedef struct {
    const bw_node *node; /* its key is the material's name */
    bw_material material;
} bw_named_material;

/* Selects the cells that meet all of its conditions. */
typedef struct {
    const bw_node *node;
    int material;
    const bw_node *group; /* may be NULL */
    bw_tuple min, max;    /* without a node if there is no box */
} bw_region;

typedef struct {
    const bw_node *node; /* its key names a side of the bounding box, or a mesh group */
    bw_boundary kind;
} bw_boundary_rule;

/* Where a source or receiver is. */
typedef struct {
    const char *name; /* NULL for a source */
    bw_tuple position;
    int material; /* the side it takes on an interface, or BW_ANY_MATERIAL */
} bw_site;

typedef struct {
    const bw_node *node;
    bw_site site;
    bw_tuple force; /* as typed: one number per component of the motion */
    bw_source source;
} bw_case_source;

typedef enum {
    BW_DISPLACEMENT,
    BW_VELOCITY,
    BW_PRESSURE,
    BW_DIVERGENCE, /* of the velocity; in snapshots only, like the curl */
    BW_CURL,
    BW_FIELDS
} bw_field;

typedef struct {
    const bw_node *node;
    double duration, interval; /* s */
    bw_index samples;
    bool traced[BW_FIELDS], pictured[BW_FIELDS];
    int snapshot_count;
    double *snapshot_times; /* s, rising */
} bw_record;

typedef enum { BW_SINGLE, BW_DOUBLE } bw_precision;

/* Zero stands for "auto" throughout. */
typedef struct {
    const bw_node *node;
    bool named; /* the case asks for a method, rather than leaving the choice open */
    bw_precision precision;
    bool plain_kernel, accelerated;
    double tolerance, relaxation;
    bw_index max_sweeps;
    bw_index frequency_count;
    double max_frequency; /* Hz */
    double damping;       /* 1/s */
} bw_solver_choice;

typedef struct {
    bw_node *root; /* with defaults filled in */
    bw_mesh_choice mesh;
    bw_motion motion;
    int material_count, region_count, boundary_count, source_count;
    bw_index receiver_count;
    bw_named_material *materials;
    bw_region *regions;
    bw_boundary default_boundary;
    bw_boundary_rule *boundaries;
    bw_case_source *sources;
    bw_site *receivers;
    bw_record record; /* without a node if the case has none */
    bw_solver_choice solver;
} bw_case;

/* Collective. Reads a copy of the tree. Sources, receivers and the record may be absent. */
bw_status bw_case_read(const bw_team *team, const bw_node *tree, bw_case *input);

/* The checks that wait for the mesh's dimension. Completes the motion and the sources' forces. */
bw_status bw_case_set_dimension(bw_context *context, bw_case *input, int dimension);

/* NULL if the case has what a run needs, and otherwise what it lacks, with the remedy. */
const char *bw_case_lacks(const bw_case *input);

/* Hz, over all the sources; 0 without any. */
double bw_highest_frequency(const bw_case *input);
double bw_dominant_frequency(const bw_case *input);

const char *bw_field_name(bw_field field);
const char *bw_field_units(bw_field field);

#endif
