#include "output/json.h"

#include "base/words.h"

#include <math.h>

static void put_text(FILE *stream, const char *text) {
    fputc('"', stream);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        if (*c < ' ' || *c == '"' || *c == '\\')
            fprintf(stream, "\\u%04x", *c);
        else
            fputc(*c, stream);
    fputc('"', stream);
}

static void put_number(FILE *stream, double value) {
    fputs(isfinite(value) ? bw_phrase_number(value).text : "null", stream);
}

static void begin_value(bw_json *json, const char *key) {
    if (json->depth)
        fprintf(json->stream, "%s\n%*s", json->needs_comma ? "," : "", 2 * json->depth, "");
    if (key) {
        put_text(json->stream, key);
        fputs(": ", json->stream);
    }
    json->needs_comma = true;
}

void bw_json_open(bw_json *json, const char *key, char bracket) {
    begin_value(json, key);
    fputc(bracket, json->stream);
    json->depth++;
    json->needs_comma = false;
}

void bw_json_close(bw_json *json, char bracket) {
    json->depth--;
    fprintf(json->stream, "\n%*s%c%s", 2 * json->depth, "", bracket, json->depth ? "" : "\n");
    json->needs_comma = true;
}

void bw_json_number(bw_json *json, const char *key, double value) {
    begin_value(json, key);
    put_number(json->stream, value);
}

void bw_json_numbers(bw_json *json, const char *key, const double *values, int count) {
    begin_value(json, key);
    fputc('[', json->stream);
    for (int k = 0; k < count; k++) {
        fputs(k ? ", " : "", json->stream);
        put_number(json->stream, values[k]);
    }
    fputc(']', json->stream);
}

void bw_json_text(bw_json *json, const char *key, const char *text) {
    begin_value(json, key);
    put_text(json->stream, text);
}

void bw_json_flag(bw_json *json, const char *key, bool value) {
    begin_value(json, key);
    fputs(value ? "true" : "false", json->stream);
}
