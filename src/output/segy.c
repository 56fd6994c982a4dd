/* SEG-Y of revision 1, in IEEE floats. Seismic Unix is the same without the file's headers, in the
 * machine's byte order, and with its own use for a trace header's bytes from 181 on. */
#include "base/memory.h"
#include "output/export.h"

#include <biotwave/biotwave.h>
#include <errno.h>
#include <math.h>
#include <segyio/segy.h>
#include <string.h>

typedef struct {
    const bw_seismograms *all;
    int component;
    bool is_su;
    double header_scale;
    int microseconds;
    int across, up; /* the powers of ten that a header's whole coordinates and elevations count */
    int decade;     /* the same for the samples; 0 unless they are beyond single precision */
} layout;

/* The last axis of a 2D or 3D model is the elevation. */
static void place_of(const layout *l, const double *position, double place[3]) {
    const int dimension = l->all->dimension;
    place[0] = place[1] = place[2] = 0;
    for (int i = 0; i < dimension && position; i++)
        place[i == 1 && dimension == 2 ? 2 : i] = l->header_scale * position[i];
}

static void site_at(const layout *l, int number, double place[3]) {
    const bw_seismograms *s = l->all;
    place_of(l,
             number < s->receivers
                 ? s->positions + (size_t)number * s->dimension
                 : s->source_positions + (size_t)(number - s->receivers) * s->dimension,
             place);
}

static int32_t whole(double value, int decade) {
    return (int32_t)fmax(-INT32_MAX, fmin(INT32_MAX, round(value * pow(10, -decade))));
}

/* The standard's scalars run from 1e-4 to 1e4. */
static void choose_decades(const bw_context *context, layout *l) {
    const bw_seismograms *s = l->all;
    double peak = 0, spread = 0, rounding = 0, first[3], place[3];
    l->across = l->up = -4;
    site_at(l, 0, first);
    for (int pass = 0; pass < 2; pass++)
        for (int k = 0; k < s->receivers + s->sources; k++) {
            site_at(l, k, place);
            for (int i = 0; i < 3; i++) {
                int *decade = i < 2 ? &l->across : &l->up;
                while (*decade < 4 && fabs(place[i]) > INT32_MAX * pow(10, *decade))
                    ++*decade;
                spread = fmax(spread, fabs(place[i] - first[i]));
                rounding = fmax(
                    rounding, pass * fabs(whole(place[i], *decade) * pow(10, *decade) - place[i]));
            }
        }
    for (int shot = 0; shot < s->shots; shot++)
        for (int r = 0; r < s->receivers; r++)
            for (int n = 0; n < s->samples; n++)
                peak = fmax(peak, fabs(bw_trace(s, shot, r, l->component)[n]));
    if (peak > 0 && isfinite(peak) && (peak < 1e-30 || peak > 1e37))
        l->decade = (int)fmax(-300, floor(log10(peak)));
    if (l->decade)
        bw_warn(context,
                "%s %.1s is beyond single precision, so its %s samples are in units of 1e%d %s",
                s->field, s->axes + l->component, l->is_su ? "SU" : "SEG-Y", l->decade, s->units);
    if (!l->component && rounding > 1e-3 * spread && spread > 0)
        bw_warn(context,
                "the %s headers of the %s round positions by up to %.2g m; another header scale "
                "would keep their digits",
                l->is_su ? "SU" : "SEG-Y", s->field, rounding / l->header_scale);
}

static int write_file_headers(segy_file *file, const layout *l) {
    enum { LINES = 40, WIDTH = 80 };
    const bw_seismograms *s = l->all;
    bw_phrase lines[LINES] = {{"Synthetic traces of biotwave " BW_VERSION},
                              [38] = {"SEG Y REV1"},
                              {"END TEXTUAL HEADER"}};
    bw_append(&lines[1], "%s %.1s in units of 1e%d %s, positive %s", s->field,
              s->axes + l->component, l->decade, s->units,
              *s->axes ? "along that axis" : "in compression");
    bw_append(&lines[2], "%d shots (bytes 9-12) of %d receivers (13-16), %dD", s->shots,
              s->receivers, s->dimension);
    bw_append(&lines[3], "%d samples from time 0, truly %.9g s apart", s->samples, s->interval);
    bw_append(&lines[4], "Times and lengths in the headers are %.9g times the true ones",
              l->header_scale);
    bw_append(&lines[5], "Source x, y at 73-80 and receiver x, y at 81-88, with the scalar at 71");
    bw_append(&lines[6], "Elevations of receiver and source at 41-48, with the scalar at 69");
    char text[LINES * WIDTH + 1], binary[SEGY_BINARY_HEADER_SIZE] = {0};
    for (size_t k = 0; k < LINES; k++)
        snprintf(text + k * WIDTH, WIDTH + 1, "C%2d %-76.76s", (int)k + 1, lines[k].text);
    const int fields[][2] = {{SEGY_BIN_TRACES, s->receivers > INT16_MAX ? 0 : s->receivers},
                             {SEGY_BIN_INTERVAL, l->microseconds},
                             {SEGY_BIN_SAMPLES, s->samples},
                             {SEGY_BIN_FORMAT, SEGY_IEEE_FLOAT_4_BYTE},
                             {SEGY_BIN_ENSEMBLE_FOLD, 1},
                             {SEGY_BIN_SORTING_CODE, 1},       /* as recorded */
                             {SEGY_BIN_MEASUREMENT_SYSTEM, 1}, /* metres */
                             {SEGY_BIN_SEGY_REVISION, 0x100},
                             {SEGY_BIN_TRACE_FLAG, 1}}; /* all of one length */
    int error = 0;
    for (int k = 0; k < BW_COUNT(fields); k++)
        error |= segy_set_bfield(binary, fields[k][0], fields[k][1]);
    return error || segy_write_textheader(file, 0, text) || segy_write_binheader(file, binary);
}

static int scalar_of(int decade) {
    return (int)lround(decade < 0 ? -pow(10, -decade) : pow(10, decade));
}

static int fill_header(const layout *l, int shot, int receiver, const double source[3],
                       char *header) {
    enum { IN_PASCALS = 1, IN_METRES = 5, IN_METRES_PER_SECOND = 6, END_OF_SU = 181 };
    const bw_seismograms *s = l->all;
    double place[3];
    site_at(l, receiver, place);
    const double offset = s->dimension == 3 ? hypot(place[0] - source[0], place[1] - source[1])
                                            : place[0] - source[0];
    const int number = shot * s->receivers + receiver + 1;
    const int unit = !*s->axes               ? IN_PASCALS
                     : strcmp(s->units, "m") ? IN_METRES_PER_SECOND
                                             : IN_METRES;
    const int fields[][2] = {{SEGY_TR_SEQ_LINE, number},
                             {SEGY_TR_SEQ_FILE, number},
                             {SEGY_TR_FIELD_RECORD, s->first_shot + shot + 1},
                             {SEGY_TR_NUMBER_ORIG_FIELD, receiver + 1},
                             {SEGY_TR_ENERGY_SOURCE_POINT, s->first_shot + shot + 1},
                             {SEGY_TR_TRACE_ID, 1}, /* seismic data */
                             {SEGY_TR_OFFSET, s->sources ? whole(offset, 0) : 0},
                             {SEGY_TR_RECV_GROUP_ELEV, whole(place[2], l->up)},
                             {SEGY_TR_SOURCE_SURF_ELEV, whole(source[2], l->up)},
                             {SEGY_TR_ELEV_SCALAR, scalar_of(l->up)},
                             {SEGY_TR_SOURCE_GROUP_SCALAR, scalar_of(l->across)},
                             {SEGY_TR_SOURCE_X, whole(source[0], l->across)},
                             {SEGY_TR_SOURCE_Y, whole(source[1], l->across)},
                             {SEGY_TR_GROUP_X, whole(place[0], l->across)},
                             {SEGY_TR_GROUP_Y, whole(place[1], l->across)},
                             {SEGY_TR_COORD_UNITS, 1}, /* lengths */
                             {SEGY_TR_SAMPLE_COUNT, s->samples},
                             {SEGY_TR_SAMPLE_INTER, l->microseconds},
                             {SEGY_TR_MEASURE_UNIT, l->decade ? -1 : unit},
                             {SEGY_TR_TRANSDUCTION_MANT, 1},
                             {SEGY_TR_TRANSDUCTION_EXP, l->decade},
                             {SEGY_TR_TRANSDUCTION_UNIT, unit}};
    int error = 0;
    for (int k = 0; k < BW_COUNT(fields); k++)
        if (!l->is_su || fields[k][0] < END_OF_SU)
            error |= segy_set_field(header, fields[k][0], fields[k][1]);
    return error;
}

/* A shot with several sources is placed at its first. */
static int write_traces(segy_file *file, const layout *l, float *samples) {
    const bw_seismograms *s = l->all;
    const long start = l->is_su ? 0 : SEGY_TEXT_HEADER_SIZE + SEGY_BINARY_HEADER_SIZE;
    const int bytes = segy_trsize(SEGY_IEEE_FLOAT_4_BYTE, s->samples);
    const double factor = pow(10, -l->decade);
    int error = 0;
    for (int shot = 0, k = 0; shot < s->shots; shot++) {
        double source[3] = {0};
        while (k < s->sources && s->source_shots[k] < shot)
            k++;
        if (k < s->sources)
            site_at(l, s->receivers + k, source);
        for (int r = 0; r < s->receivers && !error; r++) {
            char header[SEGY_TRACE_HEADER_SIZE] = {0};
            for (int n = 0; n < s->samples; n++)
                samples[n] = (float)(factor * bw_trace(s, shot, r, l->component)[n]);
            error = fill_header(l, shot, r, source, header) ||
                    segy_write_traceheader(file, shot * s->receivers + r, header, start, bytes) ||
                    segy_from_native(SEGY_IEEE_FLOAT_4_BYTE, s->samples, samples) ||
                    segy_writetrace(file, shot * s->receivers + r, samples, start, bytes);
        }
    }
    return error;
}

bool bw_write_segy(bw_context *context, const char *path, bw_trace_format format,
                   double header_scale, const bw_seismograms *seismograms, int component) {
    layout l = {.all = seismograms,
                .component = component,
                .is_su = format == BW_SU,
                .header_scale = header_scale,
                .microseconds = (int)lround(1e6 * header_scale * seismograms->interval)};
    choose_decades(context, &l);
    const int order = l.is_su && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? SEGY_LSB : SEGY_MSB;
    float *samples = bw_allocate(context, (size_t)seismograms->samples, sizeof *samples);
    segy_file *file = samples ? segy_open(path, "w+b") : NULL;
    if (!file)
        return false;
    const bool good = !segy_set_format(file, SEGY_IEEE_FLOAT_4_BYTE | order) &&
                      (l.is_su || !write_file_headers(file, &l)) &&
                      !write_traces(file, &l, samples) && !segy_flush(file, false);
    bw_free(context, samples);
    return !segy_close(file) && good;
}
