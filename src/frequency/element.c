#include "frequency/element.h"

#include "base/vector3.h"

#include <string.h>

/* On [-1, 1]^d, u = c + sum b_i x_i + sum h_i q(x_i), with q = x^2 - (5/3) x^4 and sum h_i = 0.
 * The three parts are orthogonal in both mass and strain energy. A face holds c +- b_i + r, with
 * the rest r = q(1) h_i, and each axis has two faces; hence these weights per face. */
#define Q_AT_FACE (-2.0 / 3)
#define Q_MEAN_SQUARE (92.0 / 2835)
#define Q_SLOPE_MEAN_SQUARE (148.0 / 63)
#define REST_STIFFNESS (4 * Q_SLOPE_MEAN_SQUARE / (Q_AT_FACE * Q_AT_FACE) / 2)
#define REST_MASS (Q_MEAN_SQUARE / (Q_AT_FACE * Q_AT_FACE) / 2)
#define SLOPE_MASS (1.0 / 3 / 2)
/* Halfway between the consistent 1/3 and the lumped 1, where the slow wave's leading phase error
 * cancels. */
#define FLOW_SLOPE_MASS (2.0 / 3 / 2)

/* What unit data on face f (the last index) amounts to. */
typedef struct {
    int faces;
    double size[BW_MAX_FACES], normal[BW_MAX_FACES][3];
    double gradient[BW_MAX_FACES][3], centre[BW_MAX_FACES];
    double slope[BW_MAX_FACES][BW_MAX_FACES]; /* the linear part's rise to each face */
    double rest[BW_MAX_FACES][BW_MAX_FACES];
    double flow[BW_MAX_FACES][3];                  /* the mean of w */
    double flow_slope[BW_MAX_FACES][BW_MAX_FACES]; /* w.n on each face, less that of the mean */
} basis;

/* By the divergence theorem, sum offset (x) area is volume times I. Inverting that sum rather than
 * assuming it keeps linear fields exact where warped faces leave it a little off. */
static basis build_basis(int dimension, const bw_cell_geometry *cell) {
    basis b = {.faces = 2 * dimension};
    double moments[3][3] = {{0}}, inverse[3][3], mean_offset[3] = {0};
    for (int f = 0; f < b.faces; f++) {
        for (int i = 0; i < 3; i++)
            bw_add_scaled(moments[i], cell->offset[f][i], cell->area[f]);
        bw_add_scaled(mean_offset, 1.0 / b.faces, cell->offset[f]);
    }
    bw_pad_identity(dimension, moments);
    bw_invert(moments, inverse);
    for (int f = 0; f < b.faces; f++) {
        b.size[f] = bw_length(cell->area[f]);
        for (int i = 0; i < 3; i++) {
            b.normal[f][i] = cell->area[f][i] / b.size[f];
            bw_add_scaled(b.gradient[f], cell->area[f][i], inverse[i]);
            b.flow[f][i] = b.size[f] * bw_dot(inverse[i], cell->offset[f]);
        }
        b.centre[f] = 1.0 / b.faces - bw_dot(b.gradient[f], mean_offset);
    }
    for (int at = 0; at < b.faces; at++)
        for (int f = 0; f < b.faces; f++) {
            b.slope[at][f] = bw_dot(b.gradient[f], cell->offset[at]);
            b.rest[at][f] = (at == f) - b.centre[f] - b.slope[at][f];
            b.flow_slope[at][f] = (at == f) - bw_dot(b.flow[f], b.normal[at]);
        }
    return b;
}

static void fill_readings(bw_layout layout, const basis *b, double volume, const bw_medium *medium,
                          bw_element *element) {
    const int width = bw_face_width(layout);
    for (int f = 0; f < b->faces; f++) {
        for (int c = 0; c < layout.components; c++) {
            const int axis = bw_component_axis(medium->motion, c);
            element->reading[BW_READ_MOTION + c][f * width + c] = b->centre[f];
            for (int j = 0; j < layout.dimension; j++)
                element->reading[bw_voigt(axis, j)][f * width + c] = b->gradient[f][j];
        }
        if (medium->porous)
            element->reading[BW_FLUID_STRAIN][f * width + layout.components] = b->size[f] / volume;
    }
}

static void add_mean_strain_energy(int unknowns, double volume, const bw_medium *medium,
                                   bw_element *element) {
    for (int k = 0; k < BW_STRAINS; k++) {
        double complex stress[BW_MAX_UNKNOWNS] = {0};
        for (int l = 0; l < BW_STRAINS; l++)
            for (int j = 0; j < unknowns && medium->stiffness[k][l] != 0; j++)
                stress[j] += medium->stiffness[k][l] * (volume * element->reading[l][j]);
        for (int i = 0; i < unknowns; i++)
            for (int j = 0; j < unknowns && element->reading[k][i] != 0; j++)
                element->matrix[i][j] += element->reading[k][i] * stress[j];
    }
}

static void add_rest_energy(bw_layout layout, const basis *b, double volume,
                            const bw_medium *medium, bw_element *element) {
    const int width = bw_face_width(layout);
    for (int at = 0; at < b->faces; at++) {
        double complex stiffness[3][3];
        bw_normal_stiffness(medium, b->normal[at], stiffness);
        const double weight = REST_STIFFNESS * b->size[at] * b->size[at] / volume;
        for (int f = 0; f < b->faces; f++)
            for (int g = 0; g < b->faces; g++)
                for (int c = 0; c < layout.components; c++)
                    for (int d = 0; d < layout.components; d++)
                        element->matrix[f * width + c][g * width + d] +=
                            weight * b->rest[at][f] * b->rest[at][g] * stiffness[c][d];
    }
}

static void add_inertia(bw_layout layout, const basis *b, double volume, const bw_medium *medium,
                        bw_element *element) {
    const int width = bw_face_width(layout), w = layout.components;
    const double complex factor = medium->s * medium->s * volume;
    for (int f = 0; f < b->faces; f++)
        for (int g = 0; g < b->faces; g++) {
            double solid = b->centre[f] * b->centre[g], fluid = bw_dot(b->flow[f], b->flow[g]);
            double mixed[3] = {0};
            bw_add_scaled(mixed, b->centre[f], b->flow[g]);
            for (int at = 0; at < b->faces; at++) {
                solid += SLOPE_MASS * b->slope[at][f] * b->slope[at][g] +
                         REST_MASS * b->rest[at][f] * b->rest[at][g];
                fluid += FLOW_SLOPE_MASS * b->flow_slope[at][f] * b->flow_slope[at][g];
                bw_add_scaled(mixed, SLOPE_MASS * b->slope[at][f] * b->flow_slope[at][g],
                              b->normal[at]);
            }
            for (int c = 0; c < layout.components; c++)
                element->matrix[f * width + c][g * width + c] += factor * medium->density * solid;
            if (!medium->porous)
                continue;
            element->matrix[f * width + w][g * width + w] += factor * medium->fluid_inertia * fluid;
            for (int c = 0; c < layout.components; c++) {
                const double complex coupling = factor * medium->fluid_density * mixed[c];
                element->matrix[f * width + c][g * width + w] += coupling;
                element->matrix[g * width + w][f * width + c] += coupling;
            }
        }
}

void bw_build_element(bw_layout layout, const bw_cell_geometry *geometry, const bw_medium *medium,
                      bw_element *element) {
    const basis b = build_basis(layout.dimension, geometry);
    memset(element, 0, sizeof *element);
    fill_readings(layout, &b, geometry->volume, medium, element);
    add_mean_strain_energy(bw_cell_width(layout), geometry->volume, medium, element);
    add_rest_energy(layout, &b, geometry->volume, medium, element);
    add_inertia(layout, &b, geometry->volume, medium, element);
}

/* A row of cells with mass m and modulus M has the impedance sqrt(m (M + s^2 m h^2 weight / 2)).
 * Only the drag's share of m is worth keeping in that correction. */
void bw_discrete_impedance(const bw_medium *medium, const double normal[3], double thickness,
                           double complex impedance[BW_FACE_MOTIONS][BW_FACE_MOTIONS]) {
    bw_medium stiffened = *medium;
    stiffened.stiffness[BW_FLUID_STRAIN][BW_FLUID_STRAIN] +=
        medium->s * medium->drag * (thickness * thickness * FLOW_SLOPE_MASS / 2);
    bw_impedance(&stiffened, normal, impedance);
}
