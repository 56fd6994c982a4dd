#include "budget/plane_waves.h"

#include "base/vector3.h"

/* Of a Gaussian, up to four over its width. */
enum { WAVENUMBERS = 16 };

/* One wave of one material, as an entry starts it or as it arrives from the entry's material. */
typedef struct {
    const bw_initial *initial;
    bw_wave_in_cell wave;
    double wavenumber_ratio; /* over that of the entry */
    double seconds;          /* that it travels for */
} journey;

static bw_plane_wave_error errors_on(const journey *j, const bw_method_errors *method) {
    const bw_initial *initial = j->initial;
    const bw_point_error point =
        method->point_error(method, &(bw_point_in_cell){.span = j->wave.span,
                                                        .place = {0.6, 0.6},
                                                        .solid = j->wave.solid,
                                                        .porous = j->wave.porous,
                                                        .on_motion = true});
    const double across = fabs(initial->direction[method->dimension - 1]);
    const double along = sqrt(fmax(0, 1 - across * across));
    double energy = 0, travel = 0, reading = 0;
    for (int n = 0; n < (initial->wavelength ? 1 : WAVENUMBERS); n++) {
        const double x = 4 * (n + 0.5) / WAVENUMBERS, weight = exp(-x * x);
        const double k = j->wavenumber_ratio * (initial->wavelength ? 2 * M_PI / initial->wavelength
                                                                    : x / initial->width);
        const double radians[2] = {k * along * j->wave.span.length[BW_ALONG],
                                   k * across * j->wave.span.length[BW_ACROSS]};
        bw_wave_in_cell wave = j->wave;
        wave.frequency = k * wave.speed;
        const double complex error = method->slowness_error(method, &wave, radians);
        const double complex phase = wave.frequency * j->seconds * error;
        energy += weight;
        travel += weight * pow(cabs(cexp(-I * creal(phase) - fabs(cimag(phase))) - 1), 2);
        reading +=
            weight * fmin(1, pow(point.along[0] * pow(radians[BW_ALONG], point.power), 2) +
                                 pow(point.along[0] * pow(radians[BW_ACROSS], point.power), 2));
    }
    return (bw_plane_wave_error){.travel = sqrt(travel / energy),
                                 .reading = sqrt(reading / energy)};
}

/* m; a wave that meets an absorbing side has crossed the model once or twice. */
static double longest_way(const bw_model *model, const bw_model_side *sides,
                          const bw_initial *initial) {
    double longest = INFINITY;
    for (int side = 0; side < bw_face_stride(&model->mesh); side++) {
        const double extent = model->mesh.whole.max[side / 2] - model->mesh.whole.min[side / 2];
        if (sides[side].kind != BW_RIGID && initial->direction[side / 2] != 0)
            longest = fmin(longest, extent / fabs(initial->direction[side / 2]));
    }
    return longest;
}

/* With one material a plane wave stays what it is. Otherwise every wave of every material is met,
 * for a time that goes with its share of the cells. */
static void follow_entry(const bw_model *model, const bw_model_side *sides,
                         const bw_case_initial *entry, const bw_method_errors *method,
                         double cell_scale, bw_plane_wave_error *worst) {
    const bw_case *input = model->input;
    const bw_wave_kind mode = input->motion.anti_plane ? BW_SHEAR : entry->initial.mode;
    for (int m = 0; m < input->material_count; m++) {
        const bw_material *material = &input->materials[m].material;
        const bw_speed_range *speeds = &model->speeds[m];
        const double share = model->material_cells[m] / (double)model->mesh.whole.cells;
        const double size = cell_scale * model->largest_cell_size[m];
        const bool starts = bw_initial_applies(model, entry, m);
        const int home = starts ? m : entry->material;
        const bool simplex = model->mesh.whole.cells_of_shape[BW_TRIANGLE] ||
                             model->mesh.whole.cells_of_shape[BW_TETRAHEDRON];
        const bw_wave_kind kind = speeds->least[mode] > 0 ? mode : BW_FAST_P;
        if (share == 0 || speeds->least[kind] == 0)
            continue;
        const double length = simplex ? size / sqrt(input->motion.dimension) : size;
        const journey j = {
            .initial = &entry->initial,
            .wave = {.span = {{length, length}, simplex},
                     .kind = kind,
                     .solid = material->kind != BW_ACOUSTIC,
                     .porous = bw_is_porous(material, input->motion),
                     .speed = speeds->least[kind],
                     .fastest_speed = fmax(speeds->least[BW_FAST_P], speeds->least[kind]),
                     .cell_scale = cell_scale},
            .wavenumber_ratio = starts ? 1 : model->speeds[home].least[mode] / speeds->least[kind],
            .seconds =
                share * fmin(input->record.duration,
                             longest_way(model, sides, &entry->initial) / speeds->least[kind])};
        const bw_plane_wave_error own = errors_on(&j, method);
        worst->reading = fmax(worst->reading, own.reading);
        if (own.travel > worst->travel)
            *worst = (bw_plane_wave_error){own.travel, worst->reading, m, kind};
    }
}

bw_plane_wave_error bw_plane_wave_errors(const bw_model *model, const bw_model_side *sides,
                                         const bw_method_errors *method, double cell_scale) {
    bw_plane_wave_error worst = {0};
    for (int k = 0; k < model->input->initial_count; k++)
        if (!bw_is_round_pulse(&model->input->initial[k].initial))
            follow_entry(model, sides, &model->input->initial[k], method, cell_scale, &worst);
    return worst;
}
