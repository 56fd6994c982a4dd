/* The cells of a box, described from their ids alone. */
#include "mesh/box.h"
#include "unit.h"

/* Its neighbours lead back to it, have the other colour, and share the face's vertices, if need be
 * one period away. */
static void check_cell(const bw_box_pattern *pattern, bw_global id) {
    const bw_shape_facts *shape = &bw_shapes[pattern->box->shape];
    const bw_mesh_summary whole = bw_summarise_box(pattern->box);
    bw_loose_cell own, other;
    bw_describe_box_cell(pattern, id, &own);
    for (int f = 0; f < shape->faces; f++) {
        assert_in_range(own.neighbour[f], 0, whole.cells - 1);
        bw_describe_box_cell(pattern, own.neighbour[f], &other);
        const int back = own.side[f].neighbour_face;
        assert_int_equal(other.neighbour[back], id);
        assert_int_not_equal(other.cell.colour, own.cell.colour);
        int matches = 0;
        for (int k = 0; k < shape->face[f].count * shape->face[f].count; k++) {
            const int a = shape->face[f].corner[k / shape->face[f].count],
                      b = shape->face[back].corner[k % shape->face[f].count];
            double apart = 0, wrapped = 0;
            for (int i = 0; i < shape->dimension; i++) {
                apart += fabs(own.vertex[a][i] - other.vertex[b][i]);
                wrapped += fabs(remainder(own.vertex[a][i] - other.vertex[b][i], whole.max[i]));
            }
            assert_in_range(own.vertex_id[a], 0, whole.vertices - 1);
            assert_int_equal(own.vertex_id[a] == other.vertex_id[b], apart == 0);
            matches += wrapped == 0;
        }
        assert_int_equal(matches, shape->face[f].count);
    }
}

static void ids_may_exceed_32_bits(void **state) {
    (void)state;
    for (bw_shape shape = BW_SEGMENT; shape <= BW_HEXAHEDRON; shape++) {
        const bw_box box = {shape, {0, 0, 0}, {3e6, 4e4, 6e2}, {3000000, 40000, 600}, {0}};
        const bw_box_pattern pattern = bw_pattern_of_box(&box, (bool[3]){true, true, true});
        const bw_global count = bw_summarise_box(&box).cells;
        assert_true(shape == BW_SEGMENT || count > UINT32_MAX);
        for (bw_global k = 0; k < 100; k++) {
            check_cell(&pattern, k);
            check_cell(&pattern, count - 1 - k);
            check_cell(&pattern, count / 101 * k + 7 * k);
        }
    }
}

int run_box(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(ids_may_exceed_32_bits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
