/* The regions as they are typed, point by point, rather than as the cells took them. */
#ifndef BW_MODEL_LAYOUT_H
#define BW_MODEL_LAYOUT_H

#include "model/model.h"

enum { BW_NO_REGION = -1 };

/* It looks at one cell at a time, since a region may ask for a cell's group. */
typedef struct {
    const bw_model *model;
    int32_t *region_group;   /* by region; -1 for none */
    int32_t *material_group; /* by material, the group of its name; likewise */
    bw_index cell;
    int *near; /* the regions that reach that cell, in order */
    int near_count;
} bw_layout;

bw_status bw_open_layout(const bw_model *model, bw_layout *layout);
void bw_focus_layout(bw_layout *layout, bw_index cell);

/* The last region that holds a point of the cell, or BW_NO_REGION. */
int bw_region_at(const bw_layout *layout, const double point[3]);

/* The material that a region gives; without one, that which the cell's group is named after; and
 * failing that, BW_ANY_MATERIAL. */
int bw_material_of_region(const bw_layout *layout, int region);

#endif
