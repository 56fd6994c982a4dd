#include "physics/waves.h"
#include "unit.h"

enum { M = BW_FACE_MOTIONS };

/* Along x: Z A^-1 Z = E for the reduced mass A and the normal stiffness E, and Z absorbs. */
static void impedance_is_the_geometric_mean_of_mass_and_stiffness(void **state) {
    (void)state;
    static const int strain_of[M] = {0, 5, 4, BW_FLUID_STRAIN};
    bw_material material = sandstone();
    material.attenuation = (bw_attenuation){BW_ZENER, 20, 15, 30, 1e4, {0, 0}};
    for (int decade = 0; decade < 7; decade++) {
        const bw_medium m =
            bw_medium_at(&material, (bw_motion){3, false}, pow(10, decade) * (1 + 6 * I));
        double complex lightness[M][M] = {{0}};
        const bw_face_matrix z = bw_impedance(&m, (double[]){1, 0, 0});
        const double complex determinant =
            m.density * m.fluid_inertia[0] - m.fluid_density * m.fluid_density;
        lightness[0][0] = lightness[1][1] = lightness[2][2] = m.fluid_inertia[0] / determinant;
        lightness[0][3] = lightness[3][0] = -m.fluid_density / determinant;
        lightness[3][3] = m.density / determinant;
        for (int i = 0; i < M; i++)
            for (int j = 0; j < M; j++) {
                double complex product = 0;
                for (int k = 0; k < M * M; k++)
                    product += z.m[i][k / M] * lightness[k / M][k % M] * z.m[k % M][j];
                assert_close(product, m.stiffness[strain_of[i]][strain_of[j]], 1e-2);
                assert_true(creal(z.m[i][i]) > 0);
            }
    }
}

static void impedance_turns_with_the_face(void **state) {
    (void)state;
    const bw_material material = sandstone();
    const bw_medium medium = bw_medium_at(&material, (bw_motion){3, false}, 1e5 * I);
    const double frame[M][M] = {{2.0 / 3, 2.0 / 3, 1.0 / 3, 0},
                                {-2.0 / 3, 1.0 / 3, 2.0 / 3, 0},
                                {1.0 / 3, -2.0 / 3, 2.0 / 3, 0},
                                {0, 0, 0, 1}};
    const bw_face_matrix along_x = bw_impedance(&medium, (double[]){1, 0, 0}),
                         turned = bw_impedance(&medium, frame[0]);
    for (int i = 0; i < M; i++)
        for (int j = 0; j < M; j++) {
            double complex expected = 0;
            for (int k = 0; k < M * M; k++)
                expected += frame[k / M][i] * along_x.m[k / M][k % M] * frame[k % M][j];
            assert_close(turned.m[i][j], expected, 1e-6);
        }
}

int run_waves(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(impedance_is_the_geometric_mean_of_mass_and_stiffness),
        cmocka_unit_test(impedance_turns_with_the_face)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
