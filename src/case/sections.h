/* The readers of the case file's sections, in the order that they must run. */
#ifndef BW_CASE_SECTIONS_H
#define BW_CASE_SECTIONS_H

#include "case/case.h"
#include "case/table.h"

bw_status bw_read_mesh_section(bw_context *context, bw_case *input);
bw_status bw_read_materials(bw_context *context, bw_case *input);
bw_status bw_read_regions(bw_context *context, bw_case *input);
bw_status bw_read_boundaries(bw_context *context, bw_case *input);
bw_status bw_read_fractures(bw_context *context, bw_case *input);
bw_status bw_read_interfaces(bw_context *context, bw_case *input);
bw_status bw_read_record(bw_context *context, bw_case *input);
bw_status bw_read_sources(const bw_team *team, bw_case *input);
bw_status bw_read_initial(bw_context *context, bw_case *input);
bw_status bw_read_receivers(const bw_team *team, bw_case *input);
bw_status bw_read_exports(bw_context *context, bw_case *input);
bw_status bw_check_solver_keys(bw_context *context, bw_case *input);

/* Writes the defaults into the solver's node, and then the linear solver that suits them. */
void bw_fill_in_method(bw_context *context, const bw_solver_defaults *defaults, bw_node *node,
                       bw_case *input);

/* The keys of `solver` that belong to one domain, or to the red-black iteration. */
#define BW_ITERATION_KEYS "subdomain acceleration relaxation max_sweeps start weighting"
#define BW_FREQUENCY_KEYS                                                                          \
    "element penalty linear_solver method petsc_options groups tolerance "                         \
    "frequencies " BW_ITERATION_KEYS
#define BW_TIME_KEYS "scheme flux time_step local_time_stepping fit"

bw_status bw_read_wavelet(const bw_team *team, bw_node *node, bw_wavelet *wavelet);

/* Collective. From the table that a node names. */
bw_status bw_read_spline(const bw_team *team, bw_node *node, const bw_spline **result);

/* A material's number: typed, or else a grid. It goes to `copies` places in the recipe. */
void bw_read_property(bw_context *context, bw_named_material *named, bw_node *node,
                      bw_limits limits, double *place, int copies);

/* [lowest, highest], in Hz. */
void bw_read_band(bw_context *context, bw_node *node, double band[2]);

/* A mapping's optional `inside`, and whether its `pores` are sealed. */
bw_confines bw_read_confines(bw_context *context, const bw_node *mapping);
bool bw_read_pores(bw_context *context, const bw_node *mapping);

/* The number of the material that a node names; BW_ANY_MATERIAL for a NULL node. */
int bw_as_material(bw_context *context, const bw_case *input, const bw_node *node);

/* These check against the motion, and put vectors on their axes. A tuple may be absent. */
void bw_expect_coordinates(bw_context *context, const bw_tuple *tuple, int dimension);
void bw_fit_vector(bw_context *context, bw_motion motion, const bw_tuple *tuple, double vector[3]);
bw_status bw_fit_grid(bw_context *context, int dimension, bw_gridded *grid);
bw_status bw_fit_fracture(bw_context *context, bw_motion motion, bw_fracture *fracture);
bw_status bw_fit_initial(bw_context *context, bw_motion motion, bw_case_initial *entry);
bw_status bw_fit_source(bw_context *context, bw_motion motion, bw_case_source *source);

/* Copies the name; an empty one becomes "r" and the receiver's number. */
bw_status bw_add_receiver(bw_context *context, bw_case *input, const char *name, bw_site site);

/* `entry` is the mapping that names the file. */
bw_status bw_read_stations(bw_context *context, const bw_node *entry, const char *path,
                           const char *text, int material, bw_case *input);

/* SPECFEM's STATIONS files. What their four numbers mean depends on the mesh's dimension. */
bool bw_is_specfem_table(bw_table table);
bw_status bw_read_specfem_stations(bw_context *context, const bw_node *entry, bw_table table,
                                   int material, bw_case *input);
bw_status bw_fit_specfem_station(bw_context *context, int dimension, bw_site *site);

/* Collective. The text of the file that a node names. */
bw_status bw_read_table_file(const bw_team *team, bw_node *node, const char **path, bw_file *file);

#endif
