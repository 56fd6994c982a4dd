/* The faces whose diffusion layer the cells do not resolve, each with a network that is fitted to
 * the impedance that they lack; see physics/diffusion.h. */
#ifndef BW_TIME_CONTACTS_H
#define BW_TIME_CONTACTS_H

#include "model/model.h"
#include "physics/network.h"

typedef struct {
    bw_index *of_side;    /* of the owned cells: 0, or 1 + its network; NULL if all would be 0 */
    bw_network *networks; /* in SI units */
} bw_contacts;

/* Not collective, but both sides of a face get the same network on any ranks. The band is in Hz. */
bw_status bw_find_contacts(const bw_model *model, const double band[2], bw_contacts *contacts);

/* 0 if the face has no network; faces with the same number have the same one. */
static inline bw_index bw_contact_number(const bw_contacts *contacts, const bw_mesh *mesh,
                                         bw_index cell, int face) {
    return contacts->of_side ? contacts->of_side[bw_side_index(mesh, cell, face)] : 0;
}

#endif
