/* What `material` prints. */
#include "app/study.h"
#include "output/export.h"
#include "physics/waves.h"

#include <math.h>

static void print_waves(const bw_named_material *named, bw_motion motion, double frequency,
                        int axis, FILE *stream) {
    const bw_material *material = &named->material;
    const bw_medium medium = bw_medium_at(material, motion, 2 * M_PI * frequency * I);
    const double direction[3] = {axis == 0, axis == 1, axis == 2};
    bw_wave waves[BW_WAVE_KINDS];
    bw_waves_along(&medium, direction, waves);
    for (bw_wave_kind kind = 0; kind < BW_WAVE_KINDS; kind++) {
        if (!waves[kind].exists)
            continue;
        bw_put_csv_name(named->node->key, stream);
        fprintf(stream, ",%.10g,%s", frequency, bw_wave_name(material, motion, kind));
        if (!material->isotropic)
            fprintf(stream, " along %c", 'x' + axis);
        fprintf(stream, ",%.10g,%.10g,", waves[kind].speed, waves[kind].q);
        if (material->kind == BW_POROELASTIC)
            fprintf(stream, "%.10g", bw_biot_frequency(material, direction));
        fputc('\n', stream);
    }
}

void bw_print_materials(const bw_case *input, const double *frequencies, int count, FILE *stream) {
    fputs("material,frequency,wave,speed,q,biot_frequency\n", stream);
    for (const bw_named_material *named = input->materials;
         named < input->materials + input->material_count; named++) {
        const bool isotropic = named->material.isotropic;
        const bw_motion motion = isotropic ? (bw_motion){3, false} : input->motion;
        /* A gridded material without cells has no values. */
        for (int k = 0; k < count && named->material.density > 0; k++)
            for (int axis = 0; axis < (isotropic ? 1 : motion.dimension); axis++)
                print_waves(named, motion, frequencies[k], axis, stream);
    }
}
