#include "frequency/scattering.h"

#include "base/dense.h"
#include "base/vector3.h"

#include <string.h>

enum { N = BW_MAX_UNKNOWNS, M = BW_FACE_MOTIONS };

typedef struct {
    bw_contact contact;
    double complex root[M][M]; /* L */
} port;

/* Adds the face's Robin matrix to the element, and factorises it. */
static port open_port(bw_layout layout, const bw_cell_kind *kind, const bw_medium *media, int face,
                      bw_element *element) {
    const bw_medium *own = &media[kind->material];
    const int beyond = kind->beyond[face], first = face * bw_face_width(layout);
    if (beyond < 0)
        return (port){.contact = bw_boundary_contact(own, (bw_boundary)-beyond)};
    port open = {.contact = bw_interface_contact(own, &media[beyond])};
    const double size = bw_length(kind->geometry.area[face]);
    double normal[3] = {0};
    bw_add_scaled(normal, 1 / size, kind->geometry.area[face]);
    double complex other[M][M];
    bw_discrete_impedance(own, normal, kind->thickness[face], open.root);
    if (beyond == kind->material)
        memcpy(other, open.root, sizeof other);
    else
        bw_discrete_impedance(&media[beyond], normal, kind->thickness[face], other);
    for (int i = 0; i < open.contact.coupled; i++)
        for (int j = 0; j < open.contact.coupled; j++) {
            open.root[i][j] = own->s * (size / 2) * (open.root[i][j] + other[i][j]);
            element->matrix[first + i][first + j] += open.root[i][j];
        }
    bw_factor_symmetric(open.contact.coupled, M, &open.root[0][0]);
    return open;
}

static void hold_at_zero(int unknown, bw_element *element) {
    for (int j = 0; j < N; j++)
        element->matrix[unknown][j] = element->matrix[j][unknown] = j == unknown;
    for (int k = 0; k < BW_READINGS; k++)
        element->reading[k][unknown] = 0;
}

/* L^T a */
static void through_ports(bw_layout layout, const port *ports, const double complex *motion,
                          double complex *sent) {
    const int width = bw_face_width(layout);
    memset(sent, 0, N * sizeof *sent);
    for (int f = 0; f < 2 * layout.dimension; f++)
        for (int j = 0; j < ports[f].contact.coupled; j++)
            for (int i = j; i < ports[f].contact.coupled; i++)
                sent[f * width + j] += ports[f].root[i][j] * motion[f * width + i];
}

static void fill_scattering(bw_layout layout, const port *ports, double complex motions[][N],
                            bw_scattering *scattering) {
    const int width = bw_face_width(layout), unknowns = bw_cell_width(layout);
    for (int k = 0; k < unknowns; k++) {
        through_ports(layout, ports, motions[k], scattering->matrix[k]);
        for (int j = 0; j < unknowns; j++)
            scattering->matrix[k][j] *= 2;
        scattering->matrix[k][k] -= k % width < ports[k / width].contact.coupled;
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

bool bw_build_scattering(bw_layout layout, const bw_cell_kind *kind, const bw_medium *media,
                         bw_scattering *scattering, bw_response *response) {
    const int width = bw_face_width(layout), unknowns = bw_cell_width(layout);
    const bw_medium *own = &media[kind->material];
    bw_element element;
    port ports[BW_MAX_FACES] = {0};
    bw_build_element(layout, &kind->geometry, own, &element);
    for (int f = 0; f < 2 * layout.dimension; f++) {
        ports[f] = open_port(layout, kind, media, f, &element);
        for (int c = ports[f].contact.coupled; c < width; c++)
            if (ports[f].contact.rest_held || c >= layout.components + own->porous)
                hold_at_zero(f * width + c, &element);
    }

    /* The motion for each unit of incoming value, and then for each unit of load. */
    double complex motions[N + BW_READINGS][N] = {{0}};
    const int waves = scattering ? unknowns : 0, loads = response ? BW_READINGS : 0;
    for (int k = 0; k < waves; k++)
        for (int i = k % width; i < ports[k / width].contact.coupled; i++)
            motions[k][k - k % width + i] = ports[k / width].root[i][k % width];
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
