/* Every vector form of the kernel against the plain one, in every layout and precision. */
#include "frequency/kernel.h"
#include "base/memory.h"
#include "unit.h"

enum {
    MOST_LANES = 8,
    RECORDS = 2 + MOST_LANES * BW_MAX_FACES,
    NUMBERS = RECORDS * BW_FACE_MOTIONS
};

static bw_scattering box_cell(bw_layout layout, double width, bool one_side_free) {
    const bw_recipe solid = {.kind = BW_ELASTIC, .density = 2400, .vp = 3000, .vs = 1700},
                    fluid = {.kind = BW_ACOUSTIC, .density = 1000, .vp = 1500};
    const bw_material material = layout.pores && layout.components
                                     ? sandstone()
                                     : bw_make_material(layout.pores ? &fluid : &solid, 3);
    const bw_motion motion = {layout.dimension,
                              !layout.pores && layout.components < layout.dimension};
    const bw_medium medium = bw_medium_at(&material, motion, 1e5 + 1e6 * I);
    const bw_joint weld = {0}, surface = {.boundary = BW_FREE};
    bw_cell_geometry geometry = {.volume = pow(width, layout.dimension)};
    bw_cell_setting cell = {.geometry = &geometry, .own = &medium};
    for (int f = 0; f < 2 * layout.dimension; f++) {
        geometry.area[f][f / 2] = (f % 2 ? 1 : -1) * geometry.volume / width;
        geometry.offset[f][f / 2] = (f % 2 ? 1 : -1) * width / 2;
        cell.face[f].thickness = width;
        cell.face[f].joint = f == 1 && one_side_free ? &surface : &weld;
    }
    bw_scattering scattering;
    assert_true(bw_build_scattering(layout, &cell, &scattering, NULL));
    return scattering;
}

static void compare(const bw_kernel *kernel, bw_layout layout, bw_matrix_form form) {
    bw_context context = {0};
    const int faces = 2 * layout.dimension, width = bw_face_width(layout);
    void *fast = bw_allocate(&context, NUMBERS, kernel->number_size);
    void *plain = bw_allocate(&context, NUMBERS, kernel->number_size);
    void *matrices = bw_allocate(&context, MOST_LANES, sizeof(bw_scattering));
    void *matrix = bw_allocate(&context, 1, sizeof(bw_scattering));
    double complex start[NUMBERS] = {0}, found[NUMBERS], expected[NUMBERS];
    uint64_t seed = 0;
    bw_lookahead ahead = {&fast, 1, 0, 1};
    for (int k = 2 * width; k < NUMBERS; k++) {
        start[k] = draw(&seed);
        start[k] += draw(&seed) * I;
    }
    kernel->put(fast, 0, NUMBERS, start);
    kernel->put(plain, 0, NUMBERS, start);
    bw_index records[BW_MAX_FACES * MOST_LANES], own[BW_MAX_FACES];
    for (int lane = 0; lane < kernel->lanes; lane++) {
        for (int f = 0; f < faces; f++) /* scrambled, and with one boundary face */
            records[f * kernel->lanes + lane] = own[f] =
                lane + f ? 2 + (lane * faces + f) * 11 % (RECORDS - 2) : 0;
        const bw_scattering cell =
            box_cell(layout, 1e-3 * (form == BW_PER_LANE ? 1 + lane : 1), form != BW_MIRRORED);
        if (form == BW_PER_LANE)
            kernel->store_lane(layout, &cell, lane, matrices);
        else
            assert_int_equal(kernel->store_matrix(layout, &cell, BW_SHARED, matrices), form);
        kernel->store_matrix(layout, &cell, BW_PLAIN, matrix);
        kernel->scatter(layout, (bw_kernel_work){BW_PLAIN, matrix, own, 1, 1, &ahead}, plain);
    }
    kernel->scatter(layout, (bw_kernel_work){form, matrices, records, 1, 1, &ahead}, fast);
    kernel->get(fast, 0, NUMBERS, found);
    kernel->get(plain, 0, NUMBERS, expected);
    double change = 0;
    for (int k = 0; k < NUMBERS; k++) {
        assert_close(found[k], expected[k], kernel == &bw_kernel_single ? 1e-6 : 1e-13);
        assert_true(k >= width || found[k] == 0);
        change = fmax(change, cabs(found[k] - start[k]));
    }
    assert_true(change > 0.1);
    bw_release_since(&context, 0);
}

static void vector_forms_equal_the_plain_kernel(void **state) {
    (void)state;
    static const bw_layout layouts[] = {{1, 1, false}, {1, 1, true},  {2, 1, false}, {2, 2, false},
                                        {2, 2, true},  {3, 3, false}, {3, 3, true},  {1, 0, true},
                                        {2, 0, true},  {3, 0, true}};
    for (int k = 0; k < BW_COUNT(layouts); k++)
        for (bw_matrix_form form = BW_SHARED; form <= BW_PER_LANE; form++) {
            compare(&bw_kernel_single, layouts[k], form);
            compare(&bw_kernel_double, layouts[k], form);
        }
}

int run_kernel(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(vector_forms_equal_the_plain_kernel)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
