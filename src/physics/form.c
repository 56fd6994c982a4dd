#include "physics/form.h"

enum { W = BW_FLUID_STRAIN };

/* An entry of the inverse of the fluid's inertia. */
static double complex lightness(const bw_medium *medium, int i, int j) {
    double complex sum = 0;
    for (int a = 0; a < 3; a++)
        sum += medium->axes[a][i] * medium->axes[a][j] / medium->fluid_inertia[a];
    return sum;
}

static int strain_of(const bw_medium *medium, int component, int axis) {
    return bw_voigt(bw_component_axis(medium->motion, component), axis);
}

static void set_pair(bw_form *form, int a, int f, int b, int g, double complex value) {
    form->row[a][f].of[b][g] = form->row[b][g].of[a][f] = value;
}

static void set_solid_terms(const bw_medium *medium, bw_form *form) {
    const int components = bw_components(medium->motion), d = medium->motion.dimension;
    const double complex(*c)[BW_STRAINS] = medium->stiffness;
    const double complex over_modulus = medium->porous ? 1 / c[W][W] : 0;
    for (int m = 0; m < components * d; m++)
        for (int n = 0; n < components * d; n++) {
            const int k = strain_of(medium, m / d, m % d), l = strain_of(medium, n / d, n % d);
            form->row[1 + m % d][m / d].of[1 + n % d][n / d] =
                c[k][l] - c[k][W] * c[W][l] * over_modulus;
        }
    for (int f = 0; f < components; f++)
        form->row[0][f].of[0][f] = medium->s * medium->s * medium->density;
}

static void set_pore_terms(const bw_medium *medium, bw_form *form) {
    const int p = bw_components(medium->motion), d = medium->motion.dimension;
    const double complex over_modulus = 1 / medium->stiffness[W][W], square = medium->s * medium->s;
    const double complex rho_f = medium->fluid_density;
    form->row[0][p].of[0][p] = -over_modulus;
    for (int i = 0; i < d && i < 3; i++)
        for (int j = 0; j < d && j < 3; j++) {
            const double complex light = lightness(medium, i, j);
            form->row[1 + i][p].of[1 + j][p] = -light / square;
            if (!medium->solid)
                continue;
            form->row[0][i].of[0][j] -= square * rho_f * rho_f * light;
            set_pair(form, 0, i, 1 + j, p, -rho_f * light);
            set_pair(form, 0, p, 1 + j, i, -medium->stiffness[bw_voigt(i, j)][W] * over_modulus);
        }
}

bw_form bw_volume_form(const bw_medium *medium, const bw_distortion *distortion) {
    bw_form form = {{{{{{0}}}}}};
    if (medium->solid)
        set_solid_terms(medium, &form);
    if (medium->porous)
        set_pore_terms(medium, &form);
    const double complex *axis = distortion->axis;
    if (distortion->volume == 1 && axis[0] == 1 && axis[1] == 1 && axis[2] == 1)
        return form;
    const double complex over[BW_JET] = {1, 1 / axis[0], 1 / axis[1], 1 / axis[2]};
    for (int k = 0; k < BW_JET * BW_JET; k++) {
        const double complex factor = distortion->volume * over[k / BW_JET] * over[k % BW_JET];
        for (int f = 0; f < BW_FACE_MOTIONS; f++)
            for (int g = 0; g < BW_FACE_MOTIONS; g++)
                form.row[k / BW_JET][f].of[k % BW_JET][g] *= factor;
    }
    return form;
}

/* The condition (tau n, -p) = -s Z (u, w.n), solved for the fluxes. */
void bw_add_absorbing_form(const bw_medium *medium, const double normal[3], double complex area,
                           bw_form *form) {
    const int p = bw_components(medium->motion);
    const bw_face_matrix z = bw_impedance(medium, normal);
    const double complex over_flow = medium->porous ? 1 / z.m[p][p] : 0;
    for (int f = 0; f < p && medium->solid; f++) {
        for (int g = 0; g < p; g++)
            form->row[0][f].of[0][g] +=
                area * medium->s * (z.m[f][g] - z.m[f][p] * z.m[p][g] * over_flow);
        form->row[0][f].of[0][p] += area * z.m[f][p] * over_flow;
        form->row[0][p].of[0][f] += area * z.m[p][f] * over_flow;
    }
    form->row[0][p].of[0][p] -= area * over_flow / medium->s;
}

/* A fluid's displacement along one axis, per pressure gradient along another. */
static double complex mobility(const bw_medium *medium, int i, int j) {
    return -lightness(medium, i, j) / (medium->s * medium->s);
}

bw_sample bw_sample_of(const bw_medium *medium, const bw_distortion *distortion,
                       const bw_jet *jet) {
    const int p = bw_components(medium->motion), d = medium->motion.dimension;
    bw_sample sample = {.pressure = medium->porous ? jet->of[0][p] : 0};
    if (!medium->solid) {
        for (int i = 0; i < d && i < 3; i++)
            sample.motion[i] = mobility(medium, i, i) * jet->of[1 + i][p] / distortion->axis[i];
        sample.dilatation = -sample.pressure / medium->stiffness[W][W];
        return sample;
    }
    double complex gradient[3][3] = {{0}}, pressure[BW_STRAINS];
    bw_pressure_row(medium, pressure);
    for (int c = 0; c < p && c < 3; c++) {
        const int i = bw_component_axis(medium->motion, c);
        sample.motion[c] = jet->of[0][c];
        for (int j = 0; j < d && j < 3; j++) {
            gradient[i][j] = jet->of[1 + j][c] / distortion->axis[j];
            sample.pressure += medium->porous ? 0 : pressure[bw_voigt(i, j)] * gradient[i][j];
        }
    }
    for (int i = 0; i < 3; i++) {
        sample.dilatation += gradient[i][i];
        sample.curl[i] = gradient[(i + 2) % 3][(i + 1) % 3] - gradient[(i + 1) % 3][(i + 2) % 3];
    }
    return sample;
}

/* By reciprocity a force works on the motion, and a moment on the strain. */
bw_jet bw_source_jet(const bw_medium *medium, const bw_source *source) {
    const int p = bw_components(medium->motion), d = medium->motion.dimension;
    bw_jet jet = {{{0}}};
    for (int c = 0; c < p && c < 3; c++) {
        const double force = source->force[bw_component_axis(medium->motion, c)];
        if (!medium->solid) {
            jet.of[1 + c][p] = mobility(medium, c, c) * force;
            continue;
        }
        jet.of[0][c] = force;
        for (int j = 0; j < d && j < 3; j++)
            jet.of[1 + j][c] = bw_source_moment(source, true, strain_of(medium, c, j));
    }
    if (!medium->solid)
        jet.of[0][p] = -bw_source_moment(source, false, W) / medium->stiffness[W][W];
    return jet;
}
