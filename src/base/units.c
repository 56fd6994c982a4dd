#include "base/units.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* An angle is a kind of its own, so that rad/s is never taken for Hz. */
enum { METRE, KILOGRAM, SECOND, RADIAN, BYTE, KINDS };

/* factor times 10^decade, in SI units to these powers. */
typedef struct {
    double factor;
    int decade, power[KINDS];
} unit;

/* Each takes only the prefixes in use, which leaves few spellings that differ by case alone. */
static const struct {
    const char *names, *prefixes;
    unit unit;
} known[] = {
    {"1", "", {1, 0, {0}}},
    {"% percent", "", {1, -2, {0}}},
    {"m metre metres meter meters", "numcdk", {1, 0, {1}}},
    {"kilometre kilometres kilometer kilometers", "", {1, 3, {1}}},
    {"ft foot feet", "k", {3048, -4, {1}}},
    {"in inch inches", "", {254, -4, {1}}},
    {"cc", "", {1, -6, {3}}},
    {"L litre liter", "m", {1, -3, {3}}},
    {"D darcy darcys darcies", "num", {9.869233, -13, {2}}},
    {"millidarcy millidarcies", "", {9.869233, -16, {2}}},
    {"g gm gram grams", "k", {1, -3, {0, 1}}},
    {"t Mg", "", {1, 3, {0, 1}}},
    {"lb", "", {45359237, -8, {0, 1}}},
    {"s sec secs second seconds", "num", {1, 0, {0, 0, 1}}},
    {"millisec millisecond milliseconds", "", {1, -3, {0, 0, 1}}},
    {"microsec microsecond microseconds", "", {1, -6, {0, 0, 1}}},
    {"min mins minute minutes", "", {60, 0, {0, 0, 1}}},
    {"h hr hour hours", "", {3600, 0, {0, 0, 1}}},
    {"Hz hertz", "mkMG", {1, 0, {0, 0, -1}}},
    {"N", "umkMG", {1, 0, {1, 1, -2}}},
    {"dyn dyne dynes", "", {1, -5, {1, 1, -2}}},
    {"J Nm", "mkMGT", {1, 0, {2, 1, -2}}},
    {"Pa", "umkMGT", {1, 0, {-1, 1, -2}}},
    {"bar bars", "mkM", {1, 5, {-1, 1, -2}}},
    {"atm", "", {101325, 0, {-1, 1, -2}}},
    {"psi", "kM", {6894.757293168361, 0, {-1, 1, -2}}},
    {"ksi", "", {6894.757293168361, 3, {-1, 1, -2}}},
    {"Ns", "", {1, 0, {1, 1, -1}}},
    {"Pas", "um", {1, 0, {-1, 1, -1}}},
    {"P poise", "umc", {1, -1, {-1, 1, -1}}},
    {"centipoise", "", {1, -3, {-1, 1, -1}}},
    {"rad radian radians", "m", {1, 0, {0, 0, 0, 1}}},
    {"deg degree degrees °", "", {M_PI / 180, 0, {0, 0, 0, 1}}},
    {"B byte bytes", "kMGT", {1, 0, {0, 0, 0, 0, 1}}},
    {"MiB", "", {0x1p20, 0, {0, 0, 0, 0, 1}}},
    {"GiB", "", {0x1p30, 0, {0, 0, 0, 0, 1}}},
    {"TiB", "", {0x1p40, 0, {0, 0, 0, 0, 1}}},
};

static const char prefixes[] = "numcdkMGT";
static const int decades[] = {-9, -6, -3, -2, -1, 3, 6, 9, 12};

typedef int comparison(const char *, const char *, size_t);

static bool is_among(const char *word, const char *names, comparison *compare) {
    for (size_t length; *names; names += length + (names[length] == ' '))
        if ((length = strcspn(names, " ")) == strlen(word) && !compare(word, names, length))
            return true;
    return false;
}

/* Counts the readings of a word, and keeps the last. A capital M is never milli beside a mega. */
static int count_readings(const char *word, comparison *compare, unit *found) {
    int count = 0;
    for (int k = 0; k < BW_COUNT(known); k++) {
        if (is_among(word, known[k].names, compare) && ++count)
            *found = known[k].unit;
        for (const char *prefix = known[k].prefixes; *prefix; prefix++)
            if (!compare(word, prefix, 1) && is_among(word + 1, known[k].names, compare) &&
                !(*word == 'M' && *prefix == 'm' && strchr(prefix, 'M')) && ++count) {
                *found = known[k].unit;
                found->decade += decades[strchr(prefixes, *prefix) - prefixes];
            }
    }
    return count;
}

/* "Mm" and "mpsi" are units of their own, a billion times off. "MM" is one in capitals. */
static bool swaps_milli_and_mega(const char *word) {
    bw_phrase swapped = {""};
    bw_append(&swapped, "%c%s", *word == 'm' ? 'M' : 'm', word + (*word != 0));
    return tolower((unsigned char)*word) == 'm' && islower((unsigned char)word[1]) &&
           count_readings(swapped.text, strncmp, &(unit){0}) && (*word == 'm' || strlen(word) == 2);
}

static bw_phrase without_typography(const char *text) {
    static const char *const swaps[][2] = {
        {"µ", "u"},           {"μ", "u"},  {"²", "2"},        {"³", "3"},
        {"¹", "1"},           {"⁻", "-"},  {"−", "-"},        {"·", " "},
        {"⋅", " "},           {"º", "°"},  {"**", "^"},       {"(", " "},
        {")", " "},           {"\t", " "}, {"\xc2\xa0", " "}, {"\xe2\x80\xaf", " "},
        {"\xe2\x80\x89", " "}};
    bw_phrase plain = {""};
    for (size_t used = 0; *text && used < sizeof plain - 4; used = strlen(plain.text)) {
        int k = 0;
        while (k < BW_COUNT(swaps) && strncmp(text, swaps[k][0], strlen(swaps[k][0])) != 0)
            k++;
        if (k < BW_COUNT(swaps))
            bw_append(&plain, "%s", swaps[k][1]);
        else
            plain.text[used] = *text;
        text += k < BW_COUNT(swaps) ? strlen(swaps[k][0]) : 1;
    }
    if (*text) /* what is cut short must not pass for a unit */
        bw_append(&plain, "?");
    return plain;
}

/* Steps over "2", "^2" or "-1". */
static int take_power(const char **text) {
    const char *digit = *text + (**text == '^');
    const bool negative = *digit == '-';
    digit += negative;
    if (*digit < '1' || *digit > '9' || isdigit((unsigned char)digit[1]))
        return 1;
    *text = digit + 1;
    return negative ? '0' - *digit : *digit - '0';
}

/* Factors are parted by blanks, dots, dashes or stars. All after a slash divide. */
static bw_phrase parse_unit(const char *typed, unit *product) {
    bw_phrase plain = without_typography(typed), fault = {""};
    for (size_t end = strlen(plain.text); end && plain.text[end - 1] == ' ';)
        plain.text[--end] = 0;
    *product = (unit){.factor = 1};
    int sign = 1;
    bool open = false; /* a factor must follow */
    for (const char *text = plain.text + strspn(plain.text, " "); *text || open;) {
        const size_t length = text[0] == '1' && (!text[1] || text[1] == '/') && !open
                                  ? 1
                                  : strcspn(text, " .*/^-0123456789");
        bw_phrase word = {""};
        unit one = {.factor = 1};
        bw_append(&word, "%.*s", (int)length, text);
        text += length;
        const int readings = !length && *text == '/' && sign > 0        ? 1
                             : count_readings(word.text, strncmp, &one) ? 1
                             : swaps_milli_and_mega(word.text)
                                 ? 2
                                 : count_readings(word.text, strncasecmp, &one);
        if (readings > 1)
            bw_append(&fault, "'%.40s' could be milli or mega; mind the capitals", word.text);
        if (!readings)
            bw_append(&fault, "'%.40s' is no known unit", typed);
        if (readings != 1)
            break;
        const int power = sign * take_power(&text);
        product->factor *= pow(one.factor, power);
        product->decade += power * one.decade;
        for (int k = 0; k < KINDS; k++)
            product->power[k] += power * one.power[k];
        open = *text != 0;
        text += strspn(text, " .*-");
        if (*text == '/') {
            sign = -1;
            text += 1 + strspn(text + 1, " ");
        }
    }
    return fault;
}

bw_phrase bw_convert(const char *number, const char *typed, const char *wanted, double *value) {
    unit from, to;
    bw_phrase fault = parse_unit(*typed ? typed : wanted, &from), shifted = {""};
    parse_unit(wanted, &to);
    if (!*fault.text && memcmp(from.power, to.power, sizeof to.power) != 0)
        bw_append(&fault, "'%.40s' is the wrong kind of unit", typed);
    if (*fault.text) {
        bw_append(&fault,
                  strcmp(wanted, "1") ? "; this is in %s, or a unit like it"
                                      : "; this is a pure number%.0s",
                  wanted);
        return fault;
    }
    const size_t digits = strcspn(number, "eEdD");
    const double decade = number[digits] ? strtod(number + digits + 1, NULL) : 0;
    bw_append(&shifted, "%.*se%.0f", (int)digits, number, decade + from.decade - to.decade);
    *value = strtod(shifted.text, NULL) * (from.factor / to.factor);
    if (from.factor != to.factor) { /* drops the product's rounding */
        snprintf(shifted.text, sizeof shifted.text, "%.15g", *value);
        *value = strtod(shifted.text, NULL);
    }
    if (!bw_parse_number(number, &(double){0}) || !isfinite(*value))
        bw_append(&fault, "expected a number, but found '%.80s'", number);
    return fault;
}

static size_t length_of_number(const char *text) {
    const size_t digits = strspn(text, "+-0123456789.");
    if (!text[digits] || !strchr("eEdD", text[digits]))
        return digits;
    const size_t start = digits + 1 + (text[digits + 1] == '+' || text[digits + 1] == '-');
    const size_t exponent = strspn(text + start, "0123456789");
    return exponent ? start + exponent : digits;
}

bw_phrase bw_parse_quantity(const char *text, const char *wanted, double *value) {
    if (bw_parse_number(text, value))
        return (bw_phrase){""};
    const bw_phrase plain = without_typography(text);
    const size_t length = length_of_number(plain.text);
    const char *rest = plain.text + length + strspn(plain.text + length, " ");
    bw_phrase number = {""}, fault = {""};
    bw_append(&number, "%.*s", (int)length, plain.text);
    /* "36 000" and "1 1" are no products, though "5 1/s" is. */
    if (bw_parse_number(number.text, value) && *rest != ',' &&
        (!isdigit((unsigned char)*rest) ||
         (!strncmp(rest, "1/", 2) && isalpha((unsigned char)rest[2]))) &&
        !(*rest == '/' && isdigit((unsigned char)rest[1])))
        return bw_convert(number.text, rest, wanted, value);
    bw_append(&fault, "expected a number, but found '%.80s'; write it like 2.5e3", text);
    if (strcmp(wanted, "1") != 0)
        bw_append(&fault, " or 2.5e3 %s", wanted);
    return fault;
}
