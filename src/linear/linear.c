#include "linear/linear.h"

#include <math.h>

/* In two steps, since the squares of a faint source would underflow. */
double bw_normalise(const bw_team *team, double complex *values, size_t count) {
    double largest = 0, square = 0;
    for (size_t k = 0; k < count; k++)
        largest = fmax(largest, fabs(creal(values[k])) + fabs(cimag(values[k])));
    largest = bw_max_of(team, largest);
    if (largest == 0)
        return 0;
    for (size_t k = 0; k < count; k++) {
        values[k] /= largest;
        square += creal(values[k] * conj(values[k]));
    }
    const double norm = sqrt(bw_sum_of(team, square));
    for (size_t k = 0; k < count; k++)
        values[k] *= 1 / norm;
    return largest * norm;
}
