/* What the C unit tests share. Each file is one group, which main.c runs by name. */
#ifndef BW_TESTS_UNIT_H
#define BW_TESTS_UNIT_H

#include "base/catalogue.h"
#include "physics/medium.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

int run_box(void);
int run_element(void);
int run_kernel(void);
int run_patch(void);
int run_units(void);
int run_waves(void);

#define assert_close(found, expected, allowed)                                                     \
    do {                                                                                           \
        const double apart = cabs((double complex)(found) - (expected));                           \
        if (!(apart <= (allowed)))                                                                 \
            fail_msg("%s is %g from %s; allowed %g", #found, apart, #expected, (double)(allowed)); \
    } while (0)

/* Uniform in (-1, 1), and the same on every run. */
static inline double draw(uint64_t *seed) {
    return (double)(bw_mix(++*seed) >> 11) * 0x1p-52 - 1;
}

static inline bw_recipe sandstone_recipe(void) {
    return (bw_recipe){.kind = BW_POROELASTIC,
                       .grain_density = 2650,
                       .grain_modulus = 36e9,
                       .bulk_modulus = 6.21e9,
                       .shear_modulus = 4.55e9,
                       .porosity = 0.33,
                       .permeability = {5e-12, 5e-12, 5e-12},
                       .tortuosity = {2, 2, 2},
                       .fluid_count = 1,
                       .fluids = {{1000, 2.223e9, 1e-3, 1}}};
}

static inline bw_material sandstone(void) {
    const bw_recipe recipe = sandstone_recipe();
    return bw_make_material(&recipe, 3);
}

#endif
