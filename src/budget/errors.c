#include "budget/errors.h"

#include <math.h>

/* What a cell cannot hold of a static singularity fades by a like factor in each cell beyond it,
 * and most slowly in a pore pressure. It grows against the waves as the cells shrink, and faster
 * for each derivative: a moment has one more than a force, and in a solid the pressure one more
 * than the motion. The numbers are the means over many directions, against the Green's function, at
 * degrees 2 to 7. In 1D nothing leaves the source's cell. */
double bw_near_source_error_of_polynomials(const bw_method_errors *method,
                                           const bw_nearness *near) {
    static const double strength[] = {0.3, 0.9, 2.2}, growth[] = {0.4, 0.8, 1.7};
    if (method->dimension == 1)
        return near->same_cell ? 0.15 : 0;
    const int derivatives = near->moment + (near->pressure && !near->scalar);
    const double fineness = 2 * M_PI * (method->degree + 1) / near->radians / 12;
    double rate = (0.8 + 0.38 * method->degree) * (near->scalar ? 1.4 : 1);
    if (near->undrained && near->pressure)
        rate = fmin(rate, 2.4);
    rate *= method->dimension == 3 ? 1.15 : 1;
    const double cells = near->same_cell ? fmin(near->cells, 0.4) : near->cells;
    return strength[derivatives] * pow(fineness, growth[derivatives]) * (method->dimension - 1) *
           exp(-rate * cells);
}
