/* The element on a box, against quadrature of the published shape functions. */
#include "frequency/element.h"
#include "unit.h"

static const double sizes[3] = {1e-3, 1.7e-3, 0.6e-3};

typedef struct {
    double u[3], w[3], strain[BW_STRAINS];
} field;

/* The shape function of an unknown, at a point of [-1, 1]^3. */
static field shape_function(int unknown, const double x[3]) {
    const int axis = unknown / 8, component = unknown % 4;
    const double sign = unknown / 4 % 2 ? 1 : -1;
    field f = {{0}, {0}, {0}};
    if (component == 3) {
        f.w[axis] = (sign + x[axis]) / 2;
        f.strain[BW_FLUID_STRAIN] = 1 / sizes[axis];
        return f;
    }
    f.u[component] = 1.0 / 6 + sign * x[axis] / 2;
    for (int j = 0; j < 3; j++) {
        const double weight = j == axis ? -0.5 : 0.25;
        f.u[component] += weight * (pow(x[j], 2) - 5 * pow(x[j], 4) / 3);
        f.strain[bw_voigt(component, j)] =
            2 / sizes[j] * (weight * (2 * x[j] - 20 * pow(x[j], 3) / 3) + (j == axis) * sign / 2);
    }
    return f;
}

static double complex integral(const bw_medium *m, int i, int j) {
    const double inner = sqrt(5 - 2 * sqrt(10.0 / 7)) / 3, outer = sqrt(5 + 2 * sqrt(10.0 / 7)) / 3;
    const double heavy = (322 + 13 * sqrt(70)) / 1800, light = (322 - 13 * sqrt(70)) / 1800;
    const double points[] = {-outer, -inner, 0, inner, outer},
                 weights[] = {light, heavy, 64.0 / 225, heavy, light};
    double complex sum = 0;
    for (int n = 0; n < 125; n++) {
        const double x[3] = {points[n % 5], points[n / 5 % 5], points[n / 25]};
        const field a = shape_function(i, x), b = shape_function(j, x);
        double complex value = 0;
        for (int k = 0; k < 3; k++)
            value += m->s * m->s *
                     (m->density * a.u[k] * b.u[k] + m->fluid_inertia[0] * a.w[k] * b.w[k] / 2 +
                      m->fluid_density * (a.u[k] * b.w[k] + a.w[k] * b.u[k]));
        for (int k = 0; k < BW_STRAINS; k++)
            for (int l = 0; l < BW_STRAINS; l++)
                value += a.strain[k] * m->stiffness[k][l] * b.strain[l];
        sum += weights[n % 5] * weights[n / 5 % 5] * weights[n / 25] * value;
    }
    /* The other half of the fluid's mass is lumped, with half a cell at each face. */
    return sum + (i == j && i % 4 == 3) * m->s * m->s * m->fluid_inertia[0] / 4;
}

static void a_box_has_the_published_element(void **state) {
    (void)state;
    const bw_material material = sandstone();
    const bw_medium medium = bw_medium_at(&material, (bw_motion){3, false}, 1e5 + 2e6 * I);
    bw_cell_geometry box = {.volume = sizes[0] * sizes[1] * sizes[2]};
    for (int f = 0; f < 6; f++) {
        box.area[f][f / 2] = (f % 2 ? 1 : -1) * box.volume / sizes[f / 2];
        box.offset[f][f / 2] = (f % 2 ? 1 : -1) * sizes[f / 2] / 2;
    }
    bw_element element;
    bw_build_element((bw_layout){3, 3, true}, &box, NULL, &medium, 0, &element);
    for (int i = 0; i < BW_MAX_UNKNOWNS; i++)
        for (int j = 0; j < BW_MAX_UNKNOWNS; j++)
            assert_close(element.matrix[i][j], box.volume * integral(&medium, i, j),
                         1e-13 * cabs(element.matrix[0][0]));
}

int run_element(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_box_has_the_published_element)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
