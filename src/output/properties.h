/* The material properties that some grid gives, as the snapshot file shows them. */
#ifndef BW_OUTPUT_PROPERTIES_H
#define BW_OUTPUT_PROPERTIES_H

#include "model/model.h"

typedef struct {
    bw_phrase name; /* its keys within a material, as in "frame.porosity" */
    bw_phrase dataset;
    const char *units;
} bw_property;

/* Each is listed once, however many materials have it. */
bw_status bw_list_properties(const bw_model *model, bw_property **properties, int *count);

/* For each owned cell: its value from the grid, or as typed, or NaN if its material has none. */
void bw_property_values(const bw_model *model, const bw_property *property, double *values);

#endif
