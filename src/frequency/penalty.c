#include "frequency/penalty.h"

#include <math.h>
#include <string.h>

enum { M = BW_FACE_MOTIONS };

/* A fracture is as good as open at this many times the cells' own compliance; more would drown its
 * other directions in rounding. */
#define OPEN 1e10

/* At a diffusion layer the penalty's own impedance, which is in series with the layer's, is at most
 * about this share of it. */
#define PENALTY_SHARE 2e-3

/* The fields that are penalised lie from `first` up to `end`. */
typedef struct {
    int first, end, jets;
    bw_jet share[2][M]; /* c_i t_i, from the jet of side i */
    bw_face_matrix compliance;
    double complex layer; /* the compliance that a diffusion layer adds to the pressure's */
} weights;

static void weigh_side(const bw_meeting *meeting, int side, const double normal[3], weights *w) {
    const bw_form *form = &meeting->body[side]->form;
    const int p = bw_components(meeting->body[0]->medium->motion);
    bw_jet flux[M];
    bw_face_matrix stiffness = {{{0}}};
    memset(flux, 0, sizeof flux);
    for (int f = w->first; f < w->end; f++) {
        for (int j = 1; j < w->jets; j++)
            for (int k = 0; k < w->jets * M && normal[j - 1] != 0; k++)
                flux[f].of[k / M][k % M] += normal[j - 1] * form->row[j][f].of[k / M][k % M];
        for (int j = 1; j < w->jets; j++)
            for (int g = w->first; g < w->end; g++)
                stiffness.m[f][g] +=
                    meeting->penalty[side][f == p] * normal[j - 1] * flux[f].of[j][g];
    }
    const bw_face_matrix compliance = bw_invert_motions(&stiffness, w->first, w->end);
    for (int f = w->first; f < w->end; f++)
        for (int g = w->first; g < w->end; g++) {
            w->compliance.m[f][g] += compliance.m[f][g];
            for (int k = 0; k < w->jets * M && compliance.m[f][g] != 0; k++)
                w->share[side][f].of[k / M][k % M] += compliance.m[f][g] * flux[g].of[k / M][k % M];
        }
}

/* An impedance Z on the flow is the compliance -s Z on the pressure. The penalty falls with the
 * permeability, and would seal tight rock; so it is raised, which keeps the form consistent. */
static void add_diffusion_layer(const bw_meeting *meeting, const double normal[3], weights *w) {
    const bw_medium *own = meeting->body[0]->medium;
    const int p = bw_components(own->motion);
    double complex missing = 0, whole = 0, diffusive = 0;
    for (int side = 0; side < (meeting->body[1] ? 2 : 1); side++) {
        if (!bw_diffuses(meeting->body[side]->medium))
            continue;
        const bw_slow_wave wave = bw_slow_wave_along(meeting->body[side]->medium, normal);
        missing += bw_missing_impedance(&wave, &meeting->row[side]);
        whole += wave.impedance;
        diffusive += wave.diffusive * wave.impedance;
    }
    const double complex per_impedance = -own->s / meeting->area;
    const double complex stiffening =
        1 + diffusive / whole * w->compliance.m[p][p] / (PENALTY_SHARE * per_impedance * whole);
    w->layer = per_impedance * missing;
    w->compliance.m[p][p] /= stiffening;
    for (int side = 0; side < 2; side++)
        for (int a = 0; a < w->jets; a++)
            for (int g = 0; g < M; g++)
                w->share[side][p].of[a][g] /= stiffening;
}

/* c + C. */
static bw_face_matrix in_series(const bw_meeting *meeting, const bw_contact *contact,
                                const weights *w) {
    const int components = bw_components(meeting->body[0]->medium->motion);
    bw_face_matrix sum = w->compliance;
    sum.m[components][components] += w->layer;
    if (!meeting->body[1] || w->first > 0)
        return sum;
    double open = 0;
    for (int f = 0; f < components; f++)
        open += OPEN * cabs(meeting->area * sum.m[f][f]);
    for (int f = 0; f < components; f++)
        for (int g = 0; g < components; g++)
            sum.m[f][g] += bw_across_face(contact, fmin(meeting->joint->normal_compliance, open),
                                          fmin(meeting->joint->tangential_compliance, open), f, g) /
                           meeting->area;
    return sum;
}

/* The own test function gives v and its share ct(v). With A = (c + C)^-1 the form is
 *
 *     v A ([U] - ct) - ct(v) (A [U] + (c^-1 - A) ct).
 *
 * IIPG and NIPG change the derivatives in ct(v) alone, and keep Biot's coupling symmetric. */
static void add_penalty(const bw_meeting *meeting, const bw_contact *contact, const weights *w,
                        bw_form forms[2]) {
    const bw_face_matrix welded = bw_invert_motions(&w->compliance, w->first, w->end);
    const bool yields =
        w->layer != 0 || (meeting->body[1] && w->first == 0 && bw_slips(meeting->joint));
    const bw_face_matrix sum = yields ? in_series(meeting, contact, w) : w->compliance;
    const bw_face_matrix spring = yields ? bw_invert_motions(&sum, w->first, w->end) : welded;
    for (int side = 0; side < (meeting->body[1] ? 2 : 1); side++)
        for (int f = w->first; f < w->end; f++) {
            bw_jet defect = {{{0}}};
            for (int g = w->first; g < w->end; g++) {
                const double complex jump = (side ? -1 : 1) * spring.m[f][g];
                defect.of[0][g] += jump;
                forms[side].row[0][f].of[0][g] += jump;
                for (int k = 0; k < w->jets * M && welded.m[f][g] + spring.m[f][g] != 0; k++) {
                    const double complex share = w->share[side][g].of[k / M][k % M];
                    forms[side].row[0][f].of[k / M][k % M] -= spring.m[f][g] * share;
                    defect.of[k / M][k % M] += (welded.m[f][g] - spring.m[f][g]) * share;
                }
            }
            for (int n = 0; n < w->jets * M; n++) {
                const double complex test =
                    (n < M ? 1 : meeting->symmetry) * w->share[0][f].of[n / M][n % M];
                for (int k = 0; k < (yields ? w->jets : 1) * M && test != 0; k++)
                    forms[side].row[n / M][n % M].of[k / M][k % M] -=
                        test * defect.of[k / M][k % M];
            }
        }
}

/* A fluid's pressure loads the solid, whose motion drives the fluid. */
static void add_wetting(const bw_meeting *meeting, const double normal[3], bw_form *form) {
    const bool own_is_solid = meeting->body[0]->medium->solid;
    const bw_distortion *solid = &meeting->body[!own_is_solid]->distortion;
    const int p = bw_components(meeting->body[0]->medium->motion);
    for (int c = 0; c < p && c < 3; c++) {
        const double complex area = normal[c] * solid->volume / solid->axis[c];
        if (own_is_solid)
            form->row[0][c].of[0][p] += area;
        else
            form->row[0][p].of[0][c] -= area;
    }
}

void bw_face_forms(const bw_meeting *meeting, const double normal[3], bw_form forms[2]) {
    const bw_medium *own = meeting->body[0]->medium;
    const bw_medium *other = meeting->body[1] ? meeting->body[1]->medium : NULL;
    const int p = bw_components(own->motion);
    memset(forms, 0, 2 * sizeof *forms);
    if (!other && meeting->joint->boundary == BW_ABSORBING) {
        bw_add_absorbing_form(own, normal, meeting->area, forms);
        return;
    }
    /* Where the contact holds w.n, p is free, and the other way round. */
    const bw_contact contact = bw_contact_of(own, other, normal, meeting->joint);
    const bool joins_u = own->solid && (other ? other->solid : contact.held[0] == 0);
    const bool joins_p = contact.held[0] > p && (!other || contact.held[1] > p);
    const bool wet = other && own->solid != other->solid;
    weights w = {.first = joins_u ? 0 : p, .end = p + joins_p, .jets = 1 + own->motion.dimension};
    /* The flow through open pores is the rock's to say; the fluid's flux has u.n in it too. */
    for (int side = 0; side < (other ? 2 : 1); side++)
        if (!wet || meeting->body[side]->medium->solid)
            weigh_side(meeting, side, normal, &w);
    if (meeting->row[0].degree && bw_has_diffusion_layer(own, other, normal, meeting->joint))
        add_diffusion_layer(meeting, normal, &w);
    add_penalty(meeting, &contact, &w, forms);
    if (wet)
        add_wetting(meeting, normal, &forms[1]);
}
