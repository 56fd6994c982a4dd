#include "physics/contact.h"

bw_contact bw_contact_of(const bw_medium *own, const bw_medium *other, const double normal[3],
                         const bw_joint *joint) {
    const int w = bw_components(own->motion);
    bw_contact contact = {0};
    for (int k = 0; k < w * w && !own->motion.anti_plane; k++)
        contact.along_normal[k / w][k % w] = normal[k / w] * normal[k % w];
    if (!other && joint->boundary != BW_ABSORBING) {
        contact.held[0] = joint->boundary == BW_RIGID   ? 0
                          : joint->sealed && own->solid ? w
                                                        : bw_end_of_motions(own);
        return contact;
    }
    const bw_medium *const media[2] = {own, other ? other : own};
    const bool solids = own->solid && media[1]->solid;
    /* Pores are open towards other pores, or a fluid. */
    const bool flows = own->porous && media[1]->porous && !joint->sealed;
    contact.first = solids ? 0 : w;
    contact.end = w + (flows || !solids);
    for (int side = 0; side < 2; side++) {
        const double sign = side ? -1 : 1;
        contact.held[side] = w + (flows || !media[side]->solid);
        /* Against a fluid one multiplier, its pressure, joins the total normal motions. */
        for (int c = 0; c < w && media[side]->solid; c++)
            contact.g[side][solids ? c : w][c] = solids ? sign : sign * normal[c];
        if (contact.held[side] > w)
            contact.g[side][w][w] = 1;
    }
    return contact;
}
