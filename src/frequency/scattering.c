#include "frequency/scattering.h"

#include "base/dense.h"
#include "base/vector3.h"

#include <string.h>

/* A fracture's Robin matrix is at most this share of its stiffness, and keeps the phase of s,
 * without which the sweep would not contract. A value that bounces between the two halves of an
 * open fracture then comes back from a pass with its sign changed, which is best for the iteration.
 */
#define STIFFEST 0.2

enum { N = BW_MAX_UNKNOWNS, M = BW_FACE_MOTIONS };

/* A face's part in the cell, on the layout's unknowns of a face. The cell is loaded by coupling' y,
 * and sends 2 coupling a + echo y. Without a fracture those are L' G and -I. */
typedef struct {
    double complex coupling[M][M], echo[M][M];
    int first_free, end_of_free; /* the rest are held at zero */
} port;

static bw_face_matrix product(const bw_face_matrix *a, const bw_face_matrix *b) {
    bw_face_matrix c = {{{0}}};
    for (int i = 0; i < M; i++)
        for (int k = 0; k < M; k++)
            for (int j = 0; j < M && a->m[i][k] != 0; j++)
                c.m[i][j] += a->m[i][k] * b->m[k][j];
    return c;
}

static bw_face_matrix transposed(const bw_face_matrix *a) {
    bw_face_matrix t;
    for (int k = 0; k < M * M; k++)
        t.m[k / M][k % M] = a->m[k % M][k / M];
    return t;
}

/* What one side opposes to the multipliers, with its other motions as the contact leaves them. */
static bw_face_matrix impedance_behind(const bw_contact *contact, int side, const bw_medium *medium,
                                       const double normal[3], double thickness) {
    bw_face_matrix z = bw_discrete_impedance(medium, normal, thickness);
    if (contact->first == 0)
        return z; /* G is I, as the own normal serves both sides */
    const int w = contact->first;
    const double *g = contact->g[side][w];
    const bw_face_matrix admittance =
        bw_invert_motions(&z, bw_first_motion(medium), contact->held[side]);
    double complex total = 0;
    for (int k = 0; k < M * M; k++)
        total += (side && (k / M == w) != (k % M == w) ? -1 : 1) * g[k / M] * g[k % M] *
                 admittance.m[k / M][k % M];
    z.m[w][w] = 1 / total;
    return z;
}

static bw_face_matrix robin_matrix(const bw_cell_setting *cell, int face, const bw_contact *contact,
                                   const double normal[3], double complex area) {
    const bw_medium *beyond = cell->face[face].beyond;
    /* With its diffusion layer a cell has the medium's own impedance. */
    const double thickness = cell->draining >> face & 1 ? 0 : cell->face[face].thickness;
    const bw_face_matrix own = impedance_behind(contact, 0, cell->own, normal, thickness);
    const bw_face_matrix other = !beyond || beyond == cell->own
                                     ? own
                                     : impedance_behind(contact, 1, beyond, normal, thickness);
    bw_face_matrix robin = {{{0}}};
    for (int i = contact->first; i < contact->end; i++)
        for (int j = contact->first; j < contact->end; j++)
            robin.m[i][j] = cell->own->s * area * (own.m[i][j] + other.m[i][j]) / 2;
    return robin;
}

/* Puts half the fracture in series. Beyond 1e8 times the rock's compliance it is as good as open,
 * and more would drown the other directions in rounding. */
static bw_face_matrix behind_slip(const bw_face_matrix *robin, const bw_contact *contact,
                                  const bw_joint *joint, int components, double complex area,
                                  double open) {
    bw_face_matrix sum = bw_invert_motions(robin, 0, contact->end);
    for (int k = 0; k < components * components; k++)
        sum.m[k / components][k % components] +=
            bw_across_face(contact, fmin(joint->normal_compliance, open),
                           fmin(joint->tangential_compliance, open), k / components,
                           k % components) /
            (2 * area);
    return bw_invert_motions(&sum, 0, contact->end);
}

/* Adds the face's Robin matrix to the element. */
static port open_port(bw_layout layout, const bw_cell_setting *cell, int face,
                      bw_element *element) {
    const bw_joint *joint = cell->face[face].joint;
    const double size = bw_length(cell->geometry->area[face]);
    const double complex area = size * (cell->stretch ? cell->stretch->area[face] : 1);
    /* A model of fluids alone has no places for u. */
    const int components = bw_components(cell->own->motion),
              skipped = components - layout.components;
    double normal[3] = {0};
    bw_add_scaled(normal, 1 / size, cell->geometry->area[face]);
    const bw_contact contact = bw_contact_of(cell->own, cell->face[face].beyond, normal, joint);
    port open = {.first_free = bw_first_motion(cell->own) - skipped,
                 .end_of_free = contact.held[0] - skipped};
    const int first = contact.first, count = contact.end - first;
    if (!count)
        return open;
    bw_face_matrix robin = robin_matrix(cell, face, &contact, normal, area), g, echo = {{{0}}};
    for (int k = 0; k < M * M; k++)
        g.m[k / M][k % M] = contact.g[0][k / M][k % M];
    const double limit = 1e8 * cabs(area / (robin.m[0][0] + robin.m[1][1] * (components > 1) +
                                            robin.m[2][2] * (components > 2)));
    if (bw_slips(joint))
        robin = behind_slip(&robin, &contact, joint, components,
                            area * STIFFEST * cell->own->s / cabs(cell->own->s), limit);
    bw_face_matrix root = robin;
    bw_factor_symmetric(count, M, &root.m[first][first]);
    bw_face_matrix through = transposed(&root);
    if (bw_slips(joint)) {
        const bw_face_matrix inverse = bw_invert_motions(&root, 0, count),
                             back = transposed(&inverse);
        robin = behind_slip(&robin, &contact, joint, components, area, limit);
        through = product(&inverse, &robin);
        echo = product(&through, &back);
    }
    const bw_face_matrix coupling = product(&through, &g), pushed = product(&robin, &g);
    const bw_face_matrix g_transposed = transposed(&g), added = product(&g_transposed, &pushed);
    const int width = bw_face_width(layout);
    for (int i = 0; i < width; i++)
        for (int j = 0; j < width; j++) {
            element->matrix[face * width + i][face * width + j] +=
                added.m[skipped + i][skipped + j];
            open.coupling[i][j] = coupling.m[skipped + i][skipped + j];
            if (skipped + i >= first && skipped + i < contact.end)
                open.echo[i][j] = bw_slips(joint) ? (i == j) - 2 * echo.m[i][j] : -(i == j);
        }
    return open;
}

static void hold_at_zero(int unknown, bw_element *element) {
    for (int j = 0; j < N; j++)
        element->matrix[unknown][j] = element->matrix[j][unknown] = j == unknown;
    for (int k = 0; k < BW_READINGS; k++)
        element->reading[k][unknown] = 0;
}

static void through_ports(bw_layout layout, const port *ports, const double complex *motion,
                          double complex *sent) {
    const int width = bw_face_width(layout);
    memset(sent, 0, N * sizeof *sent);
    for (int f = 0; f < 2 * layout.dimension; f++)
        for (int j = 0; j < width; j++)
            for (int i = 0; i < width; i++)
                sent[f * width + j] += ports[f].coupling[j][i] * motion[f * width + i];
}

static void fill_scattering(bw_layout layout, const port *ports, double complex motions[][N],
                            bw_scattering *scattering) {
    const int width = bw_face_width(layout), unknowns = bw_cell_width(layout);
    for (int k = 0; k < unknowns; k++) {
        through_ports(layout, ports, motions[k], scattering->matrix[k]);
        for (int j = 0; j < unknowns; j++)
            scattering->matrix[k][j] *= 2;
        for (int j = 0; j < width; j++)
            scattering->matrix[k][k - k % width + j] += ports[k / width].echo[k % width][j];
    }
}

static void fill_response(bw_layout layout, const port *ports, const bw_element *element,
                          double complex motions[][N], bw_response *response) {
    for (int k = 0; k < BW_READINGS; k++) {
        through_ports(layout, ports, motions[k], response->to_incoming[k]);
        for (int l = 0; l < BW_READINGS; l++) {
            response->to_load[k][l] = 0;
            for (int j = 0; j < bw_cell_width(layout); j++)
                response->to_load[k][l] += element->reading[l][j] * motions[k][j];
        }
    }
}

bool bw_build_scattering(bw_layout layout, const bw_cell_setting *cell, bw_scattering *scattering,
                         bw_response *response) {
    const int width = bw_face_width(layout), unknowns = bw_cell_width(layout);
    bw_element element;
    port ports[BW_MAX_FACES] = {0};
    bw_build_element(layout, cell->geometry, cell->stretch, cell->own, cell->draining, &element);
    for (int f = 0; f < 2 * layout.dimension; f++) {
        ports[f] = open_port(layout, cell, f, &element);
        for (int c = 0; c < width; c++)
            if (c < ports[f].first_free || c >= ports[f].end_of_free)
                hold_at_zero(f * width + c, &element);
    }

    /* The motion for each unit of incoming value, and then for each unit of load. */
    double complex motions[N + BW_READINGS][N] = {{0}};
    const int waves = scattering ? unknowns : 0, loads = response ? BW_READINGS : 0;
    for (int k = 0; k < waves; k++)
        for (int i = 0; i < width; i++)
            motions[k][k - k % width + i] = ports[k / width].coupling[k % width][i];
    for (int k = 0; k < loads; k++)
        for (int j = 0; j < unknowns; j++)
            motions[waves + k][j] = element.reading[k][j];
    if (!bw_solve_symmetric(unknowns, N, &element.matrix[0][0], waves + loads, &motions[0][0]))
        return false;
    if (scattering)
        fill_scattering(layout, ports, motions, scattering);
    if (response)
        fill_response(layout, ports, &element, motions + waves, response);
    return true;
}
