#include "unit.h"

#include "base/units.h"

#include <string.h>

static void decimal_units_give_the_same_double(void **state) {
    static const struct {
        const char *typed, *wanted;
        double value;
    } rows[] = {{"36 GPa", "Pa", 36e9},
                {"4.55GPa", "Pa", 4.55e9},
                {"4.55 gpa", "Pa", 4.55e9},
                {"12 Mpa", "Pa", 12e6},
                {"1.0d9", "Pa", 1e9},
                {"1.0d-3 GPa", "Pa", 1e6},
                {"2 kbar", "Pa", 2e8},
                {"3.6e11 dyn/cm^2", "Pa", 36e9},
                {"320 kHz", "Hz", 320e3},
                {"320 KHZ", "Hz", 320e3},
                {"1 MHz", "Hz", 1e6},
                {"1 mHz", "Hz", 1e-3},
                {"6e4 1/s", "1/s", 6e4},
                {"60 /ms", "1/s", 6e4},
                {"1 cP", "Pa s", 1e-3},
                {"1 cp", "Pa s", 1e-3},
                {"1.5 mPa·s", "Pa s", 1.5e-3},
                {"1.5 mPa.s", "Pa s", 1.5e-3},
                {"2.65 g/cm3", "kg/m3", 2650},
                {"2.65 g/cm³", "kg/m3", 2650},
                {"2.65 g/cc", "kg/m3", 2650},
                {"2650 kg m-3", "kg/m3", 2650},
                {"2650 kg m⁻³", "kg/m3", 2650},
                {"3.415 km/s", "m/s", 3415},
                {"3.415 mm/µs", "m/s", 3415},
                {"0.1 us", "s", 1e-7},
                {"0.1 μs", "s", 1e-7},
                {"-2.3 cm", "m", -0.023},
                {"33 %", "1", 0.33},
                {"2.3 m/GPa", "m/Pa", 2.3e-9},
                {"4 GB", "B", 4e9},
                {"2 kN m", "N m", 2e3},
                {"1 GJ", "N m", 1e9},
                {"25°", "degree", 25},
                {"15 min", "s", 900},
                {"2.65 gm/cc", "kg/m3", 2650},
                {"2.65 Mg/m3", "kg/m3", 2650},
                {"1e-3 kg/(m s)", "Pa s", 1e-3},
                {"1e-3 Ns/m2", "Pa s", 1e-3},
                {"5 MM", "m", 5e-3},
                {"2 Meters", "m", 2},
                {"3 Min", "s", 180},
                {"1 um2", "m2", 1e-12}};
    (void)state;
    for (int k = 0; k < BW_COUNT(rows); k++) {
        double value = 0;
        assert_string_equal(bw_parse_quantity(rows[k].typed, rows[k].wanted, &value).text, "");
        if (value != rows[k].value)
            fail_msg("%s gave %.17g", rows[k].typed, value);
    }
}

/* A darcy lets 1 cm/s of a 1 cP fluid through under 1 atm/cm. */
static void other_units_follow_their_definitions(void **state) {
    const double darcy = 1e-2 * 1e-3 / (101325 / 1e-2),
                 psi = 0.45359237 * 9.80665 / 0.0254 / 0.0254;
    const struct {
        const char *typed, *wanted;
        double value;
    } rows[] = {{"5 darcy", "m2", 5 * darcy},
                {"5D", "m2", 5 * darcy},
                {"200 mD", "m2", 0.2 * darcy},
                {"200 md", "m2", 0.2 * darcy},
                {"1e4 ft/s", "m/s", 3048},
                {"2 Mpsi", "Pa", 2e6 * psi},
                {"90 deg", "rad", M_PI / 2},
                {"0.5 rad", "degree", 90 / M_PI},
                {"2 GiB", "B", 2147483648.0},
                {"1 lb/in3", "kg/m3", 0.45359237 / (0.0254 * 0.0254 * 0.0254)}};
    (void)state;
    for (int k = 0; k < BW_COUNT(rows); k++) {
        double value = 0;
        assert_string_equal(bw_parse_quantity(rows[k].typed, rows[k].wanted, &value).text, "");
        if (!(fabs(value / rows[k].value - 1) < 1e-7))
            fail_msg("%s gave %.17g", rows[k].typed, value);
    }
}

static void doubtful_quantities_are_refused(void **state) {
    static const char *const rows[][3] = {{"36 GHz", "Pa", "wrong kind"},
                                          {"100 rad/s", "Hz", "wrong kind"},
                                          {"0.3 m", "1", "pure number"},
                                          {"30 %", "m", "wrong kind"},
                                          {"1 mhz", "Hz", "milli or mega"},
                                          {"12 mpa", "Pa", "milli or mega"},
                                          {"1 Mm", "m", "milli or mega"},
                                          {"1 Ms", "s", "milli or mega"},
                                          {"1 mpsi", "Pa", "milli or mega"},
                                          {"3 furlong", "m", "no known unit"},
                                          {"36 000", "Pa", "expected a number"},
                                          {"2,65 g/cm3", "kg/m3", "expected a number"},
                                          {"1/3", "1", "expected a number"},
                                          {"GPa", "Pa", "expected a number"},
                                          {"1e308 GPa", "Pa", "expected a number"},
                                          {"3 m/", "m", "no known unit"},
                                          {"5 m 1", "m", "no known unit"},
                                          {"5 m-", "m", "no known unit"},
                                          {"2 * 3", "1", "no known unit"},
                                          {"", "m", "expected a number"}};
    (void)state;
    for (int k = 0; k < BW_COUNT(rows); k++)
        if (!strstr(bw_parse_quantity(rows[k][0], rows[k][1], &(double){0}).text, rows[k][2]))
            fail_msg("'%s' gave '%s'", rows[k][0],
                     bw_parse_quantity(rows[k][0], rows[k][1], &(double){0}).text);
}

int run_units(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(decimal_units_give_the_same_double),
                                       cmocka_unit_test(other_units_follow_their_definitions),
                                       cmocka_unit_test(doubtful_quantities_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
