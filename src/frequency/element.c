#include "frequency/element.h"

#include "base/vector3.h"
#include "physics/diffusion.h"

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

/* In a stretched cell the gradient along axis j is over S_j. A unit of w.n carries its face's
 * stretched area, which makes w_j that times S_j over the stretch of the volume.
 *
 * The terms beyond the centre's value and gradient keep the cell's true size. They then act as part
 * of a medium that is the same in every cell, so a box reflects nothing, however steep the stretch.
 */
typedef struct {
    bw_layout layout;
    const bw_medium *medium;
    basis b;
    double size;           /* the volume, unstretched */
    double complex volume; /* stretched */
    double complex axis[3], over_axis[3], flux[BW_MAX_FACES], slope_loss;
} cell;

static void fill_readings(const cell *c, bw_element *element) {
    const bw_layout layout = c->layout;
    const int width = bw_face_width(layout), w = layout.components;
    for (int f = 0; f < c->b.faces; f++) {
        for (int k = 0; k < w && c->medium->solid; k++) {
            const int axis = bw_component_axis(c->medium->motion, k);
            element->reading[BW_READ_MOTION + k][f * width + k] = c->b.centre[f];
            for (int j = 0; j < layout.dimension && j < 3; j++)
                element->reading[bw_voigt(axis, j)][f * width + k] =
                    c->b.gradient[f][j] * c->over_axis[j];
        }
        if (c->medium->porous)
            element->reading[BW_FLUID_STRAIN][f * width + w] =
                c->flux[f] * (c->b.size[f] / c->size);
        for (int j = 0; j < 3 && !c->medium->solid; j++)
            element->reading[BW_READ_MOTION + j][f * width + w] =
                c->b.flow[f][j] * c->flux[f] * c->axis[j];
    }
}

static void add_mean_strain_energy(const cell *c, bw_element *element) {
    const int unknowns = bw_cell_width(c->layout);
    for (int k = 0; k < BW_STRAINS; k++) {
        double complex stress[BW_MAX_UNKNOWNS] = {0};
        for (int l = 0; l < BW_STRAINS; l++) {
            const double complex modulus = c->medium->stiffness[k][l] * c->volume;
            for (int j = 0; j < unknowns && modulus != 0; j++)
                stress[j] += modulus * element->reading[l][j];
        }
        for (int i = 0; i < unknowns; i++) {
            const double complex strain = element->reading[k][i];
            for (int j = 0; j < unknowns && strain != 0; j++)
                element->matrix[i][j] += strain * stress[j];
        }
    }
}

static void add_rest_energy(const cell *c, bw_element *element) {
    const basis *b = &c->b;
    const int width = bw_face_width(c->layout), components = c->layout.components;
    for (int at = 0; at < b->faces; at++) {
        double complex stiffness[3][3];
        bw_normal_stiffness(c->medium, b->normal[at], stiffness);
        const double complex weight = REST_STIFFNESS * pow(b->size[at] / c->size, 2) * c->volume;
        for (int k = 0; k < 9; k++)
            stiffness[k / 3][k % 3] *= weight;
        for (int f = 0; f < b->faces; f++)
            for (int g = 0; g < b->faces; g++)
                for (int i = 0; i < components; i++)
                    for (int j = 0; j < components; j++)
                        element->matrix[f * width + i][g * width + j] +=
                            b->rest[at][f] * b->rest[at][g] * stiffness[i][j];
    }
}

static void add_solid_inertia(const cell *c, bw_element *element) {
    const basis *b = &c->b;
    const int width = bw_face_width(c->layout), w = c->layout.components;
    const double complex factor = c->medium->s * c->medium->s * c->volume;
    double complex slope[BW_MAX_FACES][BW_MAX_FACES];
    for (int at = 0; at < b->faces; at++) {
        double complex flattening = 0;
        for (int j = 0; j < 3; j++)
            flattening += b->normal[at][j] * b->normal[at][j] * c->over_axis[j];
        for (int f = 0; f < b->faces; f++)
            slope[at][f] = flattening * b->slope[at][f];
    }
    for (int f = 0; f < b->faces; f++)
        for (int g = 0; g < b->faces; g++) {
            double complex solid = b->centre[f] * b->centre[g];
            for (int at = 0; at < b->faces; at++)
                solid += SLOPE_MASS * c->slope_loss * slope[at][f] * slope[at][g] +
                         REST_MASS * b->rest[at][f] * b->rest[at][g];
            for (int k = 0; k < w; k++)
                element->matrix[f * width + k][g * width + k] +=
                    factor * c->medium->density * solid;
            for (int k = 0; k < w && k < 3 && c->medium->porous; k++) {
                double complex mixed = b->centre[f] * b->flow[g][k] * c->axis[k];
                for (int at = 0; at < b->faces; at++)
                    mixed += slope[at][f] * (SLOPE_MASS * b->flow_slope[at][g] * b->normal[at][k]);
                const double complex coupling =
                    factor * c->medium->fluid_density * c->flux[g] * mixed;
                element->matrix[f * width + k][g * width + w] += coupling;
                element->matrix[g * width + w][f * width + k] += coupling;
            }
        }
}

static void add_fluid_inertia(const cell *c, bw_element *element) {
    const basis *b = &c->b;
    const double complex *inertia = c->medium->fluid_inertia;
    const int width = bw_face_width(c->layout), w = c->layout.components;
    const double complex factor = c->medium->s * c->medium->s * c->volume;
    /* The first is along the material's axes. */
    double complex flow[BW_MAX_FACES][3] = {{0}}, across[BW_MAX_FACES] = {0};
    for (int f = 0; f < b->faces; f++)
        for (int a = 0; a < 3; a++) {
            for (int j = 0; j < 3; j++)
                flow[f][a] += c->medium->axes[a][j] * b->flow[f][j] * c->axis[j];
            across[f] +=
                FLOW_SLOPE_MASS * pow(bw_dot(c->medium->axes[a], b->normal[f]), 2) * inertia[a];
        }
    for (int f = 0; f < b->faces; f++)
        for (int g = 0; g < b->faces; g++) {
            double complex sum = 0;
            for (int a = 0; a < 3; a++)
                sum += inertia[a] * flow[f][a] * flow[g][a];
            for (int at = 0; at < b->faces; at++)
                sum += across[at] * (b->flow_slope[at][f] * b->flow_slope[at][g]);
            element->matrix[f * width + w][g * width + w] += factor * c->flux[f] * c->flux[g] * sum;
        }
}

/* The admittance, times Z, that must bypass the flow through a cell for a row of cells to have the
 * slow wave's impedance Z. The wave decays by exp(-x) in a cell. In units of Z, a unit flow then
 * enters at a pressure of 1. Of that `near` takes the cell's own path, and `far` leaves the cell:
 *
 *     1 - centre       = x (same near + cross far),     centre = (1 - far) / x,
 *     centre - row far = x (cross near + same far).
 *
 * The result tends to 1 in large cells. In small ones it is of order 1 too, beside the cell's 1 /
 * x.
 */
static double complex bypass_admittance(double complex x, double complex slope_mass) {
    const double complex same = (1 + 2 * slope_mass) / 4, cross = (1 - 2 * slope_mass) / 4;
    const double complex row = csqrt(1 + x * x * slope_mass / 2);
    /* The unknowns are `bypassed`, which is (1 - near) / x, and `centre`. */
    const double complex m[2][2] = {{same * x * x, cross * x * x - 1},
                                    {cross * x * x, same * x * x + row * x + 1}};
    const double complex side[2] = {x / 2 - 1, x / 2 + row};
    const double complex determinant = m[0][0] * m[1][1] - m[0][1] * m[1][0];
    const double complex bypassed = (side[0] * m[1][1] - m[0][1] * side[1]) / determinant;
    const double complex centre = (m[0][0] * side[1] - m[1][0] * side[0]) / determinant;
    return x * bypassed / (1 - centre);
}

/* A flow through a face meets the drag of half the cell, which all but seals a cell far larger than
 * the diffusion layer. So a part of it stays in the layer, and swells the rock there. That part
 * counts in the mean strain, but not in the terms that the matrix has so far. It meets the bypass
 * instead, and is eliminated. */
static void add_diffusion_layer(const cell *c, int face, double complex area, bw_element *element) {
    const int w = c->layout.components, first = face * bw_face_width(c->layout);
    const int unknowns = bw_cell_width(c->layout);
    const bw_slow_wave wave = bw_slow_wave_along(c->medium, c->b.normal[face]);
    /* The slope of the flow has the inertia along the normal, and the wave less where it may turn.
     */
    double complex along = 0;
    for (int a = 0; a < 3; a++)
        along +=
            pow(bw_dot(c->medium->axes[a], c->b.normal[face]), 2) * c->medium->fluid_inertia[a];
    const double complex slope_mass =
        FLOW_SLOPE_MASS * along * c->medium->s / (wave.impedance * wave.decay);
    const double complex admittance =
        wave.diffusive / wave.impedance *
        bypass_admittance(wave.decay * c->size / c->b.size[face], slope_mass);
    double complex force[BW_MAX_UNKNOWNS] = {0}; /* of the layer's motion, (-loading, 1) */
    for (int j = 0; j < unknowns; j++) {
        force[j] = element->matrix[first + w][j];
        for (int k = 0; k < w && k < 3; k++)
            force[j] -= wave.loading[k] * element->matrix[first + k][j];
    }
    double complex stiffness = force[first + w];
    for (int k = 0; k < w && k < 3; k++)
        stiffness -= wave.loading[k] * force[first + k];
    const double complex compliance = admittance / (admittance * stiffness + c->medium->s * area);
    for (int i = 0; i < unknowns; i++)
        for (int j = 0; j < unknowns; j++)
            element->matrix[i][j] -= compliance * force[i] * force[j];
}

/* The element's checkerboard carries energy against its phase, so a layer amplifies it, and the
 * iteration stalls once the layer is over a shear wavelength thick. All its inertia is in the
 * slope, which physical waves hardly use; a loss there of twice the stretch's outweighs the gain.
 */
static double complex slope_loss(bw_layout layout, const bw_cell_stretch *stretch,
                                 const bw_medium *medium) {
    if (!stretch || !medium->solid || layout.components < 2)
        return 1;
    double shear = cabs(medium->stiffness[bw_voigt(0, 1)][bw_voigt(0, 1)]);
    for (int i = 0; i < 2 && layout.dimension == 3; i++)
        shear = fmin(shear, cabs(medium->stiffness[bw_voigt(i, 2)][bw_voigt(i, 2)]));
    const double radians =
        cabs(medium->s) * stretch->thickness * sqrt(cabs(medium->density) / shear);
    return 1 + 2.5 * fmin(1, pow(radians / 10, 4)) *
                   (stretch->axis[0] + stretch->axis[1] + stretch->axis[2] - 3);
}

void bw_build_element(bw_layout layout, const bw_cell_geometry *geometry,
                      const bw_cell_stretch *stretch, const bw_medium *medium, unsigned draining,
                      bw_element *element) {
    const double complex swelling = stretch ? stretch->volume : 1;
    cell c = {.layout = layout,
              .medium = medium,
              .b = build_basis(layout.dimension, geometry),
              .size = geometry->volume,
              .slope_loss = slope_loss(layout, stretch, medium),
              .volume = geometry->volume * swelling};
    for (int j = 0; j < 3; j++) {
        c.axis[j] = stretch ? stretch->axis[j] : 1;
        c.over_axis[j] = stretch ? 1 / stretch->axis[j] : 1;
    }
    for (int f = 0; f < c.b.faces; f++)
        c.flux[f] = stretch ? stretch->area[f] / swelling : 1;
    memset(element, 0, sizeof *element);
    fill_readings(&c, element);
    if (medium->solid) {
        add_rest_energy(&c, element);
        add_solid_inertia(&c, element);
    }
    if (medium->porous)
        add_fluid_inertia(&c, element);
    for (int f = 0; f < c.b.faces && bw_diffuses(medium); f++)
        if (draining >> f & 1)
            add_diffusion_layer(&c, f, c.b.size[f] * (stretch ? stretch->area[f] : 1), element);
    add_mean_strain_energy(&c, element);
}

/* A row of cells with mass m and modulus M has the impedance sqrt(m (M + s^2 m h^2 weight / 2)).
 * Only the drag's share of m is worth keeping in that correction. */
bw_face_matrix bw_discrete_impedance(const bw_medium *medium, const double normal[3],
                                     double thickness) {
    bw_medium stiffened = *medium;
    for (int a = 0; a < 3; a++)
        stiffened.stiffness[BW_FLUID_STRAIN][BW_FLUID_STRAIN] +=
            medium->s * medium->drag[a] *
            (pow(thickness * bw_dot(medium->axes[a], normal), 2) * FLOW_SLOPE_MASS / 2);
    return bw_impedance(&stiffened, normal);
}
