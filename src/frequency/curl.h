/* The curl of a field that is known at the cells' centres. */
#ifndef BW_FREQUENCY_CURL_H
#define BW_FREQUENCY_CURL_H

#include "mesh/mesh.h"

/* By a least-squares fit to the neighbours, whose values must be there if they are ghosts. The
 * nonconforming element's own gradient would show its checkerboard of rotations. */
void bw_fit_curl(const bw_mesh *mesh, bw_index cell, double (*centre)[3], double (*field)[3],
                 const bool periodic[3], double curl[3]);

#endif
