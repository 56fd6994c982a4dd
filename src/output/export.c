#include "output/export.h"

#include <errno.h>
#include <string.h>

bw_seismograms bw_seismograms_of(bw_field field, bw_motion motion) {
    static const char *const axes[] = {"", "x", "xy", "xyz"};
    const bool scalar = field == BW_PRESSURE;
    return (bw_seismograms){.field = bw_field_name(field),
                            .units = bw_field_units(field),
                            .axes = scalar              ? ""
                                    : motion.anti_plane ? "z"
                                                        : axes[motion.dimension],
                            .components = scalar ? 1 : bw_components(motion),
                            .dimension = motion.dimension};
}

void bw_put_csv_name(const char *name, FILE *stream) {
    const bool formula = *name && strchr("=+-@\t\r", *name);
    const bool quoted = formula || strpbrk(name, ",\"\r\n#;");
    fputs(formula ? "\"'" : quoted ? "\"" : "", stream);
    for (; *name; name++)
        fprintf(stream, *name == '"' ? "\"%c" : "%c", *name);
    fputs(quoted ? "\"" : "", stream);
}

/* In the comments, each receiver's coordinates stand above its column. */
static void put_header(const bw_seismograms *s, int component, FILE *stream) {
    fprintf(stream, "# %s%s%.1s (%s) against time (s)\n", s->field, *s->axes ? " " : "",
            s->axes + component, s->units);
    for (int k = 0; k < s->sources; k++) {
        fprintf(stream, "# source (m) of shot,%d", s->first_shot + s->source_shots[k]);
        for (int i = 0; i < s->dimension; i++)
            fprintf(stream, ",%s",
                    bw_phrase_number(s->source_positions[(size_t)k * s->dimension + i]).text);
        fputc('\n', stream);
    }
    for (int i = 0; i < s->dimension; i++) {
        fprintf(stream, "# %c (m),", 'x' + i);
        for (int r = 0; r < s->receivers; r++)
            fprintf(stream, ",%s",
                    bw_phrase_number(s->positions[(size_t)r * s->dimension + i]).text);
        fputc('\n', stream);
    }
    fputs("shot,time", stream);
    for (int r = 0; r < s->receivers; r++) {
        fputc(',', stream);
        bw_put_csv_name(s->names[r], stream);
    }
    fputc('\n', stream);
}

static bool write_csv(const char *path, const bw_seismograms *s, int component) {
    FILE *stream = fopen(path, "w");
    if (!stream)
        return false;
    put_header(s, component, stream);
    for (int shot = 0; shot < s->shots; shot++)
        for (int n = 0; n < s->samples; n++) {
            fprintf(stream, "%d,%.12g", s->first_shot + shot, n * s->interval);
            for (int r = 0; r < s->receivers; r++)
                fprintf(stream, ",%.9e", bw_trace(s, shot, r, component)[n]);
            fputc('\n', stream);
        }
    const bool good = !ferror(stream);
    return !fclose(stream) && good;
}

bw_status bw_export(const bw_directory *directory, const bw_export_choice *choice, bw_field field,
                    const bw_seismograms *seismograms) {
    bw_context *context = directory->team->context;
    for (bw_trace_format format = 0; format < BW_TRACE_FORMATS; format++)
        for (int c = 0; c < seismograms->components && choice->wanted[format]; c++) {
            const bw_result_file file = bw_exported_file(
                format, field, *seismograms->axes ? seismograms->axes[c] - 'x' : 0);
            const bw_path path = bw_path_in(directory->staging, file);
            errno = 0;
            if (format == BW_CSV ? !write_csv(path.text, seismograms, c)
                                 : !bw_write_segy(context, path.text, format, choice->header_scale,
                                                  seismograms, c))
                return bw_write_failure(context, bw_path_in(directory->name, file).text, errno);
        }
    return BW_OK;
}
