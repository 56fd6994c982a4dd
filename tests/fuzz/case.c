/* The readers of every section. A mesh is only supposed, and no solver is started. */
#include "fuzz.h"

#include <math.h>
#include <string.h>

static bw_status fit(bw_case *input) {
    const bw_shape shape = input->mesh.file ? BW_HEXAHEDRON : input->mesh.box.shape;
    bw_mesh_summary mesh = {.dimension = bw_shapes[shape].dimension,
                            .colours = 2,
                            .cells = 64,
                            .max = {1, 1, 1},
                            .volume = 1};
    mesh.cells_of_shape[shape] = mesh.cells;
    BW_TRY(bw_case_find_periodic(team.context, mesh.dimension, input));
    BW_TRY(bw_case_fit_mesh(team.context, &mesh, input));
    const bw_open_methods open = bw_find_open_methods(&mesh, input);
    return bw_read_solver(team.context, &open.families[open.count - 1].defaults,
                          bw_optional(input->root, "solver"), input);
}

static bw_status read_all(const char *text) {
    static const char table[] = "name,x,y,z\nt,0,0,0\n", wavelet[] = "0 0\n1 1\n2 -1\n3 0\n";
    bw_case input;
    put_file("table", table, strlen(table));
    put_file("wavelet", wavelet, strlen(wavelet));
    BW_TRY(read_case(text, &input));
    BW_TRY(fit(&input));
    REQUIRE(input.material_count > 0 && input.shot_count > 0 && input.record.samples >= 0);
    for (bw_index r = 0; r < input.receiver_count; r++)
        REQUIRE(*input.receivers[r].name && isfinite(input.receivers[r].position.x[0]));
    require_round_trip(input.root);
    return BW_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return finish(read_all(text_of(data, size)));
}
