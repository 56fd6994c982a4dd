#include "time/levels.h"

#include "base/memory.h"
#include "parallel/halo.h"
#include "time/faces.h"
#include "time/recorder.h"

#include <math.h>
#include <string.h>

/* A cell's height is the logarithm of its stable step, in this many grades to a level. Shifting all
 * heights by some grades is taking a shorter finest step, which may lift most cells by a level. */
enum { GRADES = 8, HEIGHTS = GRADES * BW_MAX_LEVELS };
/* What a level costs beside its cells, in idle lanes and messages. */
enum { CELLS_FOR_A_LEVEL = 16 };

double bw_cycles_to_stop(const bw_record *record, int stop, double longest) {
    return fmax(
        0, ceil((bw_stop_time(record, stop) - bw_stop_time(record, stop - 1)) / longest - 1e-6));
}

double bw_cycles_in_record(const bw_record *record, double longest) {
    double cycles = 0;
    for (int stop = 0; stop <= record->snapshot_count; stop++)
        cycles += bw_cycles_to_stop(record, stop, longest);
    return cycles;
}

typedef struct {
    const bw_media *media;
    bw_units units;
    uint8_t *height;
} slope;

/* Both cells of a face keep a copy of its memory, and must advance it alike. */
static bool must_be_level(const slope *s, bw_index cell, int face) {
    for (const bw_media *media = s->media; media; media = media->next) {
        const bw_face bare = bw_bare_face(media, cell, face, s->units);
        if (bw_may_remember(&bare))
            return true;
    }
    return false;
}

static bool lower_cell(const slope *s, bw_index cell) {
    const bw_mesh *mesh = &s->media->model->mesh;
    const uint8_t before = s->height[cell];
    for (int f = 0; f < bw_face_stride(mesh); f++) {
        const bw_index next = bw_sides(mesh, cell)[f].neighbour;
        if (next == BW_NO_CELL || s->height[next] >= s->height[cell])
            continue;
        const int most = s->height[next] + (must_be_level(s, cell, f) ? 0 : GRADES);
        s->height[cell] = most < s->height[cell] ? (uint8_t)most : s->height[cell];
    }
    return s->height[cell] < before;
}

static bw_status smooth(const slope *s) {
    const bw_model *model = s->media->model;
    const bw_index count = model->mesh.cell_count;
    bw_halo halo;
    BW_TRY(bw_halo_of_cells(model->team, &model->mesh, sizeof *s->height, &halo));
    for (bool lowered = true; lowered;) {
        bw_halo_exchange(&halo, s->height);
        lowered = false;
        for (bw_index k = 0; k < 2 * count; k++)
            lowered |= lower_cell(s, k < count ? k : 2 * count - 1 - k);
        lowered = bw_max_of(model->team, lowered) > 0;
    }
    bw_halo_free(&halo);
    return BW_OK;
}

static int level_at(int height, int shift, int count) {
    const int level = height + shift < 0 ? 0 : (height + shift) / GRADES;
    return level < count ? level : count - 1;
}

/* Steps of cells, in the whole record. */
static double work_of(const bw_record *record, const double *cells, int shift, int count,
                      double finest) {
    double steps = CELLS_FOR_A_LEVEL * (exp2(count) - 2);
    for (int height = 0; height < HEIGHTS; height++)
        steps += ldexp(cells[height], count - 1 - level_at(height, shift, count));
    return steps * bw_cycles_in_record(record, ldexp(finest, count - 1));
}

/* Returns the shift. A short record still gets enough readings for its samples' polynomials. */
static int cheapest_shift(const bw_case *input, const double *cells, bw_levels *levels) {
    const bw_record *record = &input->record;
    const double longest = levels->finest, plain = work_of(record, cells, 0, 1, longest);
    double least = plain;
    int best = 0;
    for (int count = 2; count <= BW_MAX_LEVELS; count++)
        for (int shift = 0; shift < (input->solver.time_step ? 1 : GRADES); shift++) {
            const double finest = longest * exp2(-(double)shift / GRADES);
            const double work = work_of(record, cells, shift, count, finest);
            if (work > 0.99 * least || ldexp(finest, count - 1) > record->duration / BW_WINDOW)
                continue;
            least = work;
            best = shift;
            levels->count = count;
            levels->finest = finest;
        }
    return best;
}

/* A restart takes its checkpoint's step and levels. Returns the shift from the longest step. A step
 * that differs from the planned one by rounding is that one. */
static int resume_levels(const bw_resumption *resumed, double longest, bw_levels *levels) {
    if (fabs(resumed->time_step - levels->finest) > 1e-12 * levels->finest)
        levels->finest = resumed->time_step;
    levels->count = resumed->levels;
    return (int)floor(GRADES * log2(longest / levels->finest) + 1e-6);
}

/* A forced step shorter than the stable one shortens the steps of all levels alike. */
static bw_status measure_heights(const bw_media *media, const bw_step_limit *limit,
                                 bw_levels *levels, double *cells) {
    const bw_model *model = media->model;
    const double unit = fmax(levels->finest, limit->stable);
    double steps = 0;
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        const double grades = GRADES * log2(limit->of_cell[c] / unit) + 1e-6;
        levels->of_cell[c] = (uint8_t)fmax(0, fmin(grades, HEIGHTS - 1));
        steps += limit->stable / limit->of_cell[c];
    }
    levels->ideal_gain = (double)model->mesh.whole.cells / bw_sum_of(model->team, steps);
    const bw_units units = {limit->stable / 2, limit->speed, limit->density, 1};
    BW_TRY(smooth(&(slope){media, units, levels->of_cell}));
    for (bw_index c = 0; c < model->mesh.cell_count; c++)
        cells[levels->of_cell[c]]++;
    bw_sum(model->team, cells, HEIGHTS);
    return BW_OK;
}

bw_status bw_choose_levels(const bw_media *media, const bw_step_limit *limit, bool local,
                           bw_levels *levels) {
    const bw_model *model = media->model;
    const bw_case *input = model->input;
    const bw_index held = model->mesh.cell_count + model->mesh.ghost_count;
    const double all = (double)model->mesh.whole.cells;
    const double longest = fmin(input->solver.time_step ? input->solver.time_step : limit->stable,
                                input->record.duration / BW_WINDOW);
    *levels = (bw_levels){.count = 1, .finest = longest, .gain = 1, .cells = {all}};
    BW_NEW(model->team->context, levels->of_cell, held);
    const bw_resumption *resumed = &input->solver.resumed;
    if (resumed->time_step && !local)
        resume_levels(resumed, longest, levels);
    if (!local)
        return BW_OK;
    double cells[HEIGHTS] = {0}, steps = 0;
    BW_TRY(measure_heights(media, limit, levels, cells));
    int shift = cheapest_shift(input, cells, levels);
    if (resumed->time_step && input->solver.local_steps)
        shift = resume_levels(resumed, longest, levels);
    for (bw_index c = 0; c < held; c++)
        levels->of_cell[c] = (uint8_t)level_at(levels->of_cell[c], shift, levels->count);
    levels->cells[0] = 0;
    for (int height = 0; height < HEIGHTS; height++) {
        const int level = level_at(height, shift, levels->count);
        levels->cells[level] += cells[height];
        steps += ldexp(cells[height], levels->count - 1 - level);
    }
    levels->gain = all * bw_cycles_in_record(&input->record, longest) / steps /
                   bw_cycles_in_record(&input->record, ldexp(levels->finest, levels->count - 1));
    return BW_OK;
}
