/* Numbers and names as users type them, and the phrases that messages are made of. */
#ifndef BW_BASE_WORDS_H
#define BW_BASE_WORDS_H

#include "base/context.h"

/* A finite decimal number and nothing else; the exponent may be Fortran's 1.0d9. */
bool bw_parse_number(const char *text, double *value);

/* Text of limited length, returned by value so that it can stand among printf's arguments. */
typedef struct {
    char text[512];
} bw_phrase;

void bw_append(bw_phrase *phrase, const char *format, ...) BW_PRINTF(2);

bw_phrase bw_phrase_number(double value); /* shortest that reads back exactly */
bw_phrase bw_phrase_point(const double *point, int dimension); /* (1, 2.5) */
bw_phrase bw_phrase_duration(double seconds);                  /* 3 min 20 s */

/* Collects the words that were allowed, to tell a user who typed another. Start from {.typed}. */
typedef struct {
    const char *typed;
    int count, distance;
    bw_phrase nearest, all;
} bw_choices;

void bw_offer(bw_choices *choices, const char *word);

/* "did you mean 'b'? The choices are a, b, c" */
bw_phrase bw_phrase_choices(const bw_choices *choices);

#endif
