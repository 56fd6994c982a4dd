/* Writes JSON as it goes. `key` is NULL inside an array, and for the outermost value. */
#ifndef BW_OUTPUT_JSON_H
#define BW_OUTPUT_JSON_H

#include <stdbool.h>
#include <stdio.h>

/* Start from {stream}. */
typedef struct {
    FILE *stream;
    int depth;
    bool needs_comma;
} bw_json;

/* `bracket` is one of { [ } ]. */
void bw_json_open(bw_json *json, const char *key, char bracket);
void bw_json_close(bw_json *json, char bracket);

/* A number that is not finite becomes null. */
void bw_json_number(bw_json *json, const char *key, double value);
void bw_json_numbers(bw_json *json, const char *key, const double *values, int count);
void bw_json_text(bw_json *json, const char *key, const char *text);
void bw_json_flag(bw_json *json, const char *key, bool value);

#endif
