/* The patch test: on a distorted mesh, a linear u and a uniform w have their exact strain in every
 * cell, and put on every face exactly the force of their uniform stress. */
#include "base/memory.h"
#include "base/vector3.h"
#include "frequency/element.h"
#include "frequency/face_points.h"
#include "mesh/geometry.h"
#include "parallel/generate.h"
#include "unit.h"

static const double gradient[3][3] = {{0.3, -0.8, 0.5}, {0.1, 0.7, -0.2}, {-0.9, 0.4, 0.6}};
static const double offset_of_u[3] = {1, -2, 0.5}, uniform_flow[3] = {0.2, 0.9, -0.4};

/* The largest error in a cell's strain, and in its forces over those of a unit strain. */
static double error_in(const bw_mesh *mesh, const bw_face_points *points, bw_index cell) {
    const int d = mesh->whole.dimension, width = d + 1;
    const bw_material material = sandstone();
    bw_medium medium = bw_medium_at(&material, (bw_motion){d, false}, 1);
    medium.s = 0;
    double centre[3], unknowns[BW_MAX_UNKNOWNS] = {0}, strain[BW_STRAINS] = {0}, error = 0;
    bw_cell_geometry geometry = {.volume = bw_measure_cell(mesh, cell, centre)};
    for (int f = 0; f < 2 * d; f++) {
        bw_face_geometry face = bw_measure_face(mesh, cell, f);
        if (points->shift)
            bw_add_scaled(face.centroid, 1, points->shift[bw_side_index(mesh, cell, f)]);
        bw_add_scaled(geometry.area[f], 1, face.area);
        bw_subtract(face.centroid, centre, geometry.offset[f]);
        for (int i = 0; i < d && i < 3; i++)
            unknowns[f * width + i] = offset_of_u[i] + bw_dot(gradient[i], face.centroid);
        unknowns[f * width + d] = bw_dot(uniform_flow, face.area) / bw_length(face.area);
    }
    for (int k = 0; k < d * d; k++)
        strain[bw_voigt(k / d, k % d)] += gradient[k / d][k % d];
    bw_element element;
    bw_build_element((bw_layout){d, d, true}, &geometry, NULL, &medium, 0, &element);
    double complex stress[BW_STRAINS] = {0};
    for (int k = 0; k < BW_STRAINS; k++) {
        double complex read = 0;
        for (int j = 0; j < 2 * d * width; j++)
            read += element.reading[k][j] * unknowns[j];
        error = fmax(error, cabs(read - strain[k]));
        for (int l = 0; l < BW_STRAINS; l++)
            stress[k] += medium.stiffness[k][l] * strain[l];
    }
    for (int i = 0; i < 2 * d * width; i++) {
        const double *area = geometry.area[i / width];
        double complex force = i % width == d ? stress[BW_FLUID_STRAIN] * bw_length(area) : 0;
        for (int j = 0; j < d && i % width < d; j++)
            force += stress[bw_voigt(i % width, j)] * area[j];
        for (int j = 0; j < 2 * d * width; j++)
            force -= element.matrix[i][j] * unknowns[j];
        error = fmax(error, cabs(force) / material.stiffness.c[0][0]);
    }
    return error;
}

/* Unit cells, with every vertex moved by up to a quarter along each axis. */
static double worst_error(bw_shape shape, bool move_points) {
    bw_context context = {0};
    const bw_team team = bw_team_of(&context, MPI_COMM_SELF);
    bw_mesh mesh;
    bw_face_points points = {0};
    double volume[6 * 7 * 8], worst = 0;
    uint64_t seed = 0;
    assert_int_equal(bw_generate_box(&team, &(bw_box){shape, {0, 0, 0}, {6, 7, 8}, {6, 7, 8}, {0}},
                                     (bool[3]){false}, NULL, &mesh),
                     BW_OK);
    assert_true(bw_mesh_is_valid(&mesh));
    for (bw_index v = 0; v < mesh.vertex_count; v++)
        for (int i = 0; i < mesh.whole.dimension; i++)
            mesh.vertex[v][i] += 0.25 * draw(&seed);
    for (bw_index c = 0; c < mesh.cell_count; c++)
        volume[c] = bw_measure_cell(&mesh, c, NULL);
    if (move_points)
        assert_int_equal(bw_place_face_points(&team, &mesh, volume, &points), BW_OK);
    for (bw_index c = 0; c < mesh.cell_count; c++)
        worst = fmax(worst, error_in(&mesh, &points, c));
    bw_release_since(&context, 0);
    return worst;
}

static void segments_and_quadrilaterals_pass(void **state) {
    (void)state;
    assert_close(worst_error(BW_SEGMENT, true), 0, 1e-12);
    assert_close(worst_error(BW_QUADRILATERAL, true), 0, 1e-12);
}

static void warped_hexahedra_pass_only_with_their_points_moved(void **state) {
    (void)state;
    assert_close(worst_error(BW_HEXAHEDRON, true), 0, 1e-9);
    assert_true(worst_error(BW_HEXAHEDRON, false) > 1e-2);
}

int run_patch(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(segments_and_quadrilaterals_pass),
        cmocka_unit_test(warped_hexahedra_pass_only_with_their_points_moved)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
