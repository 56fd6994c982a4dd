/* The sides of the model's bounding box as mirrors, and the ways from a source to a receiver by
 * them. */
#ifndef BW_BUDGET_SIDES_H
#define BW_BUDGET_SIDES_H

#include "model/model.h"

/* Each side stands for the boundary faces that look its way. */
typedef struct {
    bw_boundary kind; /* absorbing, a PML, or rigid for any that keeps the waves in */
    double at;        /* m, along its axis; of a PML, its inner edge */
    double cells;     /* across a PML */
} bw_model_side;

/* Collective. */
void bw_survey_sides(const bw_model *model, bw_model_side sides[BW_MAX_FACES]);

/* A way along flat layers, from a source to a receiver or to its mirror image. */
typedef struct {
    double offset; /* m; in 2D it has a sign */
    double weight;
    int echo;        /* the side that should have let the wave out, or -1 for a true path */
    double cosine;   /* of the angle at which it meets that side, as seen from above */
    double flatness; /* the cosine of the straight ray's dip */
} bw_wave_path;

enum { BW_MOST_PATHS = 10 };

/* Those no longer than `reach`, for layers stacked along `axis`. The first is the direct one. Many
 * images at like distances are one path, whose weight is the root of their number. */
int bw_find_paths(const bw_model *model, const bw_model_side sides[BW_MAX_FACES], int axis,
                  const double source[3], const double receiver[3], double reach,
                  bw_wave_path paths[BW_MOST_PATHS]);

#endif
