/* What `material` prints. */
#include "app/study.h"
#include "physics/waves.h"

#include <string.h>

/* Quoted, and with an apostrophe before what a spreadsheet would take for a formula. */
static void put_name(const char *name, FILE *stream) {
    const bool formula = *name && strchr("=+-@\t\r", *name);
    const bool quoted = formula || strpbrk(name, ",\"\r\n");
    fputs(formula ? "\"'" : quoted ? "\"" : "", stream);
    for (; *name; name++)
        fprintf(stream, *name == '"' ? "\"%c" : "%c", *name);
    fputs(quoted ? "\"" : "", stream);
}

void bw_print_materials(const bw_case *input, const double *frequencies, int count, FILE *stream) {
    fputs("material,frequency,wave,speed,q,biot_frequency\n", stream);
    for (int m = 0; m < input->material_count; m++)
        for (int k = 0; k < count; k++) {
            const bw_material *material = &input->materials[m].material;
            bw_wave waves[BW_WAVE_KINDS];
            bw_plane_waves(material, frequencies[k], waves);
            for (bw_wave_kind kind = 0; kind < BW_WAVE_KINDS; kind++) {
                if (!waves[kind].exists)
                    continue;
                put_name(input->materials[m].node->key, stream);
                fprintf(stream, ",%.10g,%s,%.10g,%.10g,", frequencies[k],
                        bw_wave_name(material, kind), waves[kind].speed, waves[kind].q);
                if (material->kind == BW_POROELASTIC)
                    fprintf(stream, "%.10g", bw_biot_frequency(material));
                fputc('\n', stream);
            }
        }
}
