/* A validated case. Entries keep their node, so that later stages can name file, line and key. */
#ifndef BW_CASE_CASE_H
#define BW_CASE_CASE_H

#include "case/choice.h"
#include "case/values.h"
#include "gridded/file.h"
#include "mesh/box.h"
#include "parallel/team.h"
#include "physics/contact.h"
#include "physics/initial.h"

enum { BW_ANY_MATERIAL = -1 };

typedef struct {
    const bw_node *node;
    const char *file;            /* NULL for the box */
    double scale;                /* m per unit of the file */
    bw_box box;                  /* refined, and with its margins */
    int refinements;             /* how often every edge is halved */
    double margin[BW_MAX_FACES]; /* m, by side of the bounding box */
} bw_mesh_choice;

/* What a material's number must be. Below the least it is surely in another unit. */
typedef struct {
    const char *unit;
    bw_range range;
    double least;
    const char *advice;
} bw_limits;

/* A number of a recipe that comes from a file. */
typedef struct {
    const bw_node *node;
    size_t offset; /* in the recipe */
    int copies;    /* 3 if it stands for every axis */
    bw_limits limits;
    bw_tuple origin, spacing, shape; /* as typed */
    bw_grid_file file;
} bw_gridded;

typedef struct {
    const bw_node *node; /* its key is the material's name */
    bw_recipe recipe;
    int grid_count;
    bw_gridded *grids;
    /* It waits for the mesh if bw_needs_mesh. With grids it is that of the slowest cell. */
    bw_material material;
} bw_named_material;

typedef struct {
    bw_tuple min, max; /* without nodes if the case gives none */
} bw_confines;

/* Selects the cells that meet all of its conditions. */
typedef struct {
    const bw_node *node;
    int material;
    const bw_node *group; /* may be NULL */
    bw_confines inside;
} bw_region;

typedef struct {
    const bw_node *node; /* its key names a side of the bounding box, or a mesh group */
    bw_joint joint;
    /* Of a perfectly matched layer. For "auto" the second is 0, and the third negative. */
    double thickness, reflection, sideways;
} bw_boundary_rule;

/* The faces of a group or of a plane, within the confines. */
typedef struct {
    const bw_node *node;
    const bw_node *group; /* NULL for a plane */
    const bw_node *axis;  /* of a plane that is given so */
    bw_tuple point, normal;
    bw_confines inside;
    bw_joint joint;
} bw_fracture;

typedef struct {
    const bw_node *node;
    int materials[2];
    bool sealed;
} bw_interface;

/* Where a source or receiver is. */
typedef struct {
    const char *name; /* NULL for a source */
    bw_tuple position;
    int material; /* the side it takes on an interface, or BW_ANY_MATERIAL */
    bool specfem; /* the position is as in a STATIONS file, until the mesh is known */
    bool buried;  /* z is measured from the top of the mesh at that x and y */
} bw_site;

typedef struct {
    const bw_node *node;
    bw_site site;
    bw_tuple force; /* as typed: one number per component of the motion */
    bw_source source;
    int shot;
} bw_case_source;

typedef struct {
    const bw_node *node;
    int material;                           /* the only one that it is put in, or BW_ANY_MATERIAL */
    bw_tuple position, direction, velocity; /* as typed; the last is an S wave's polarisation too */
    double amplitude;
    bw_initial initial;
} bw_case_initial;

typedef enum {
    BW_DISPLACEMENT,
    BW_VELOCITY,
    BW_PRESSURE,
    BW_DIVERGENCE, /* of the velocity; in snapshots only, like the curl */
    BW_CURL,
    BW_FIELDS
} bw_field;

/* Of traces, beside HDF5. */
typedef enum { BW_SEGY, BW_SU, BW_CSV, BW_TRACE_FORMATS } bw_trace_format;
#define BW_TRACE_FORMAT_NAMES "segy su csv"

typedef struct {
    bool wanted[BW_TRACE_FORMATS];
    double header_scale; /* of the times and lengths in SEG-Y's and SU's headers */
} bw_export_choice;

/* Empty if those headers can hold such a record, and otherwise the reason and the remedy. `key`
 * spells the scale's setting. */
bw_phrase bw_header_objection(const bw_export_choice *choice, double interval, bw_index samples,
                              const char *key);

typedef struct {
    const bw_node *node;
    double duration, interval; /* s; 0 if only spectra are asked for */
    bw_index samples;
    bool traced[BW_FIELDS], pictured[BW_FIELDS], energy;
    int snapshot_count, spectrum_count;
    double *snapshot_times;       /* s, rising */
    double *spectrum_frequencies; /* Hz, rising */
    bool mapped[BW_FIELDS];       /* written over the whole mesh at those frequencies */
    bw_export_choice exports;
    int first_shot; /* the number that exports give it */
} bw_record;

/* A shot's pictures are its snapshots, and then the real and the imaginary part at each frequency.
 */
int bw_picture_count(const bw_record *record);

static inline bool bw_picture_shows(const bw_record *record, int picture, bw_field field) {
    return (picture < record->snapshot_count ? record->pictured : record->mapped)[field];
}

typedef struct {
    bw_node *root; /* with defaults filled in */
    bw_mesh_choice mesh;
    bw_motion motion;
    int material_count, region_count, boundary_count, fracture_count, interface_count;
    int source_count, initial_count;
    int shot_count; /* at least 1; the sources are in order of shot */
    bool harmonic;  /* the sources have no wavelet, but unit amplitude at each frequency */
    bw_index receiver_count;
    bw_named_material *materials;
    bw_region *regions;
    bw_boundary_rule default_boundary, *boundaries;
    bw_fracture *fractures;
    bw_interface *interfaces;
    bool periodic[3]; /* by axis */
    bw_case_source *sources;
    bw_case_initial *initial;
    bw_site *receivers;
    bw_record record; /* without a node if the case has none */
    bw_solver_choice solver;
    double checkpoint_interval; /* s on the clock; negative for "auto", and infinite for "never" */
} bw_case;

/* Collective. Reads a copy of the tree. Sources, receivers and the record may be absent. */
bw_status bw_case_read(const bw_team *team, const bw_node *tree, bw_case *input);

/* Sets which axes are periodic, once the mesh's dimension is known. */
bw_status bw_case_find_periodic(bw_context *context, int dimension, bw_case *input);

/* What waits for the mesh: the motion, and vectors on their axes. */
bw_status bw_case_fit_mesh(bw_context *context, const bw_mesh_summary *mesh, bw_case *input);

static inline bool bw_is_periodic(const bw_case *input) {
    return input->periodic[0] || input->periodic[1] || input->periodic[2];
}

/* The methods that the case's keys and its mesh leave open. */
bw_open_methods bw_find_open_methods(const bw_mesh_summary *mesh, const bw_case *input);

/* Reads the case's `solver`, or a copy of it, once a method has been chosen. */
bw_status bw_read_solver(bw_context *context, const bw_solver_defaults *defaults, bw_node *node,
                         bw_case *input);

/* Whether the case gives it anisotropy of any kind. */
bool bw_is_directional(const bw_named_material *named);

/* Whether the material depends on the mesh: on its dimension, or on where its cells are. */
bool bw_needs_mesh(const bw_named_material *named);

/* The recipe with a value from each of its grids, which is NULL if it has none. */
bw_recipe bw_recipe_with(const bw_named_material *named, const double *values);

/* These refuse what no real material could be, naming its key. */
void bw_check_property(bw_context *context, const bw_node *node, bw_limits limits, double value);
bw_status bw_check_material(bw_context *context, const bw_named_material *named,
                            const bw_recipe *recipe, bw_motion motion);

/* Checks and makes the named material, and warns of what is unlikely. */
bw_status bw_finish_material(bw_context *context, bw_named_material *named, const double *values,
                             bw_motion motion);

/* Side 2 axis, or 2 axis + 1, for the names "xmin" to "zmax"; -1 for any other. */
int bw_box_side_named(const char *name, int dimension);
const char *bw_box_side_name(int side);

/* The same, with "bottom" and "top" for the two sides of the last axis. */
int bw_side_named(const char *name, int dimension);

/* Number 0 is the default, and the other keys follow in their order. */
static inline const bw_boundary_rule *bw_boundary_numbered(const bw_case *input, int number) {
    return number ? &input->boundaries[number - 1] : &input->default_boundary;
}

const char *bw_boundary_name(bw_boundary kind);

/* NULL if the case has what a run needs, and otherwise what it lacks, with the remedy. */
const char *bw_case_lacks(const bw_case *input);

/* The Laplace transform of a source's wavelet. */
double complex bw_source_spectrum(const bw_case *input, int source, double complex s);

/* Hz, over all the sources, or without traces over the spectra; 0 without any. */
double bw_highest_frequency(const bw_case *input);
double bw_dominant_frequency(const bw_case *input);

const char *bw_field_name(bw_field field);
const char *bw_field_units(bw_field field);
bw_phrase bw_spectrum_units(const bw_case *input, bw_field field);

#endif
