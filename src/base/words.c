#include "base/words.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST = 64 };

bool bw_parse_number(const char *text, double *value) {
    char plain[LONGEST], *end = NULL;
    const size_t length = strlen(text);
    if (!length || length >= LONGEST || strspn(text, "0123456789+-.eEdD") != length)
        return false;
    for (size_t i = 0; i <= length; i++)
        plain[i] = (char)(tolower(text[i]) == 'd' ? 'e' : text[i]);
    *value = strtod(plain, &end);
    return !*end && isfinite(*value);
}

void bw_append(bw_phrase *phrase, const char *format, ...) {
    const size_t used = strlen(phrase->text), room = sizeof phrase->text - used;
    va_list arguments;
    va_start(arguments, format);
    const int wanted = vsnprintf(phrase->text + used, room, format, arguments);
    va_end(arguments);
    if (wanted >= (int)room)
        memcpy(phrase->text + sizeof phrase->text - 4, "...", 4);
}

bw_phrase bw_phrase_number(double value) {
    bw_phrase phrase;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(phrase.text, sizeof phrase.text, "%.*g", digits, value);
        if (strtod(phrase.text, NULL) == value)
            break;
    }
    return phrase;
}

bw_phrase bw_phrase_point(const double *point, int dimension) {
    bw_phrase phrase = {"("};
    for (int i = 0; i < dimension; i++)
        bw_append(&phrase, "%.9g%s", point[i], i + 1 < dimension ? ", " : ")");
    return phrase;
}

bw_phrase bw_phrase_duration(double seconds) {
    bw_phrase phrase = {""};
    const long whole = lround(fmin(seconds, 1e9));
    if (seconds < 10)
        bw_append(&phrase, "%.1f s", seconds);
    else if (whole < 60)
        bw_append(&phrase, "%ld s", whole);
    else if (whole < 3600)
        bw_append(&phrase, "%ld min %ld s", whole / 60, whole % 60);
    else
        bw_append(&phrase, "%ld h %ld min", whole / 3600, whole % 3600 / 60);
    return phrase;
}

/* Levenshtein's distance without regard to case, in half edits. A word that contains the other
 * ("bulk" for "bulk_modulus") counts as very near. */
static int distance(const char *a, const char *b) {
    const int na = (int)strnlen(a, LONGEST), nb = (int)strnlen(b, LONGEST);
    int row[LONGEST + 1];
    for (int j = 0; j <= LONGEST; j++)
        row[j] = j;
    for (int i = 1; i <= na; i++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= nb; j++) {
            const int differ = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            const int gap = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            const int best = diagonal + differ < gap ? diagonal + differ : gap;
            diagonal = row[j];
            row[j] = best;
        }
    }
    const bool contained = na > 2 && nb > 2 && (strstr(a, b) || strstr(b, a));
    return contained && row[nb] > 1 ? 3 : 2 * row[nb];
}

void bw_offer(bw_choices *choices, const char *word) {
    const int apart = distance(choices->typed, word);
    if (!choices->count || apart < choices->distance) {
        choices->distance = apart;
        snprintf(choices->nearest.text, sizeof choices->nearest.text, "%s", word);
    }
    bw_append(&choices->all, "%s%s", choices->count++ ? ", " : "", word);
}

bw_phrase bw_phrase_choices(const bw_choices *choices) {
    bw_phrase phrase = {""};
    if (!choices->count)
        bw_append(&phrase, "there are none to choose from");
    else if (choices->count == 1)
        bw_append(&phrase, "did you mean '%s'?", choices->nearest.text);
    else
        bw_append(&phrase, "did you mean '%s'? The choices are %s", choices->nearest.text,
                  choices->all.text);
    return phrase;
}
