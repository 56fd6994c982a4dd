/* Quantities with units, such as "2.65 g/cm3". What is wanted is itself given as a unit: "kg/m3",
 * or "1" for a pure number. */
#ifndef BW_BASE_UNITS_H
#define BW_BASE_UNITS_H

#include "base/words.h"

/* Both return an empty phrase, or else what is wrong. A number without a unit is in the wanted one.
 * Prefixes move the decimal point, so "4.55 GPa" is the very same double as 4.55e9. */
bw_phrase bw_parse_quantity(const char *text, const char *wanted, double *value);

/* The same for a plain number whose unit stands elsewhere. */
bw_phrase bw_convert(const char *number, const char *unit, const char *wanted, double *value);

#endif
