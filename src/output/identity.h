/* What ties a checkpoint to its case. */
#ifndef BW_OUTPUT_IDENTITY_H
#define BW_OUTPUT_IDENTITY_H

#include "model/model.h"
#include "store/archive.h"

/* Collective. Writes the case, and fingerprints of what its files hold. Reading refuses a model
 * that differs, and says in what. */
bw_status bw_archive_identity(bw_archive *archive, const bw_model *model);

#endif
