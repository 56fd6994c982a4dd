#include "frequency/forecast.h"

#include "base/dense.h"
#include "base/memory.h"
#include "base/threads.h"

#include <math.h>
#include <string.h>

/* Records in a part. Fewer would follow the arrivals no better. */
enum { PART = 512 };

/* Keeps the rounding in the products from deciding the fit. */
#define RIDGE 3e-7

_Static_assert(BW_MOST_SOLUTIONS - 1 <= BW_SMALL, "the fit is solved by bw_invert_small");

bw_status bw_history_create(const bw_sweeper *sweeper, int depth, bw_history *history) {
    bw_context *context = sweeper->model->team->context;
    *history = (bw_history){.depth = depth};
    for (int k = 0; k < depth; k++)
        history->solution[k] = bw_allocate(context, bw_vector_bytes(sweeper), 1);
    return context->status;
}

typedef struct {
    const bw_sweeper *sweeper;
    const bw_history *history;
    double complex scale[BW_MOST_SOLUTIONS]; /* takes each solution to the new strength */
} forecast;

/* The shares of all but the oldest solution. They are zero where the field is. */
static void fit(const forecast *f, size_t first, size_t end, double complex *shares) {
    const int order = f->history->known - 1;
    double complex products[BW_MOST_SOLUTIONS][BW_MOST_SOLUTIONS], normal[BW_SMALL][BW_SMALL];
    f->sweeper->kernel->products(f->history->solution, order + 1, first, end, products);
    const double size = creal(products[1][1]);
    for (int i = 0; i < order; i++)
        for (int j = 0; j < order; j++)
            normal[i][j] = products[i + 1][j + 1] * (1 + (i == j) * RIDGE) / size;
    bw_invert_small(order, normal);
    double total = 0;
    for (int i = 0; i < order; i++) {
        double complex share = 0;
        for (int j = 0; j < order; j++)
            share += normal[i][j] * products[j + 1][0] / size;
        shares[i] = share * f->scale[0] / f->scale[i + 1] * f->scale[i];
        total += cabs(shares[i]);
    }
    if (!(total < 1e6))
        memset(shares, 0, (size_t)order * sizeof *shares);
}

static void predict_parts(void *user, int thread) {
    const forecast *f = user;
    const bw_schedule *schedule = &f->sweeper->schedule;
    const bw_history *history = f->history;
    const size_t width = (size_t)bw_face_width(f->sweeper->kinds.layout);
    const int count = history->known > 1 ? history->known - 1 : 1;
    for (bw_index s = thread; s < schedule->stage_count; s += schedule->options.threads) {
        const bw_span opens = schedule->stages[s].opens;
        for (bw_index first = opens.first, end; first < opens.end; first = end) {
            double complex shares[BW_MOST_SOLUTIONS] = {f->scale[0]};
            end = opens.end - first < 2 * PART ? opens.end : first + PART;
            if (history->known > 1)
                fit(f, (size_t)first * width, (size_t)end * width, shares);
            f->sweeper->kernel->combine(history->solution, count, shares, (size_t)first * width,
                                        (size_t)end * width, history->solution[history->depth - 1]);
        }
    }
}

bool bw_forecast(const bw_sweeper *sweeper, bw_history *history, double complex strength) {
    forecast f = {.sweeper = sweeper, .history = history};
    for (int k = 0; k < history->known; k++) {
        f.scale[k] = strength / history->strength[k];
        if (!(cabs(f.scale[k]) > 1e-6 && cabs(f.scale[k]) < 1e6))
            history->known = k;
    }
    const bool predicts = history->known > 0;
    if (predicts)
        bw_in_parallel(sweeper->schedule.options.threads, true, predict_parts, &f);
    void *oldest = history->solution[history->depth - 1];
    for (int k = history->depth - 1; k > 0; k--) {
        history->solution[k] = history->solution[k - 1];
        history->strength[k] = history->strength[k - 1];
    }
    history->solution[0] = oldest;
    history->strength[0] = strength;
    history->known += history->known < history->depth;
    return predicts;
}
