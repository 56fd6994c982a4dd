/* Faults of geometry in a mesh that came from a file. Messages begin with `name`. */
#ifndef BW_MESH_SOUNDNESS_H
#define BW_MESH_SOUNDNESS_H

#include "mesh/mesh.h"

/* Makes every cell right-handed, and refuses one that is flat or tangled. */
bw_status bw_orient_cells(bw_context *context, bw_mesh *mesh, const char *name);

/* Refuses a connected mesh that folds over itself, or has a boundary face against another cell.
 * Such a face would silently act as an absorbing wall inside the model. */
bw_status bw_check_contacts(bw_context *context, const bw_mesh *mesh, const char *name);

#endif
