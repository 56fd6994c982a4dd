/* Splits the mass, the drag and the stiffness into modes that each have one response in time. */
#include "base/dense.h"
#include "physics/system.h"

#include <math.h>
#include <string.h>

enum { N = BW_STRAINS, MODULI = 3 };

/* What is left of a zero by rounding, over the numbers around it. */
#define ROUNDING 1e-11

static void clean(int count, double *row) {
    double largest = 0;
    for (int k = 0; k < count; k++)
        largest = fmax(largest, fabs(row[k]));
    for (int k = 0; k < count; k++)
        row[k] = fabs(row[k]) > ROUNDING * largest ? row[k] : 0;
}

static void find_duals(bw_modes *modes) {
    double outs[N][N], duals[N][N] = {{0}};
    for (int j = 0; j < modes->count; j++) {
        memcpy(outs[j], modes->mode[j].out, sizeof *outs);
        duals[j][j] = 1;
    }
    bw_solve_real(modes->count, N, *outs, modes->count, *duals);
    for (int j = 0; j < modes->count; j++) {
        clean(modes->count, duals[j]);
        memcpy(modes->mode[j].dual, duals[j], sizeof *duals);
    }
}

/* The flow is its input over s + rate drag(s). The poles of that lie one below each of the drag's
 * own, and one above them all. */
static void set_flow_branches(const bw_maxwell *drag, double rate, double gain, bw_mode *mode) {
    double poles[BW_MAX_STATES + 1] = {0}, weights[BW_MAX_STATES] = {0}, total = drag->relaxed;
    int count = 0;
    for (int l = 0; l < drag->count; l++)
        if (drag->weight[l] > 0) {
            poles[++count] = drag->rate[l];
            total += weights[count] = drag->weight[l];
        }
    poles[count + 1] = 2 * (poles[count] + rate * total);
    mode->branches = count + 1;
    for (int k = 0; k <= count; k++) {
        double low = poles[k], high = poles[k + 1], r = rate * total, slope = 1;
        for (int halving = 0; halving < 200 && count && high - low > 4e-16 * high; halving++) {
            double value = drag->relaxed;
            r = (low + high) / 2;
            for (int l = 1; l <= count; l++)
                value += weights[l] * r / (r - poles[l]);
            *(rate * value > r ? &low : &high) = r;
        }
        for (int l = 1; l <= count; l++)
            slope += rate * weights[l] * poles[l] / pow(r - poles[l], 2);
        mode->rate[k] = r;
        mode->weight[k] = gain / slope;
    }
}

/* Momentum along each axis, and flow without momentum along each of the material's own. */
static void split_velocities(const bw_material *material, const bw_fit *fit, bw_system *system) {
    const bw_motion motion = system->medium.motion;
    const int n = system->components;
    bw_modes *modes = &system->modes[BW_VELOCITIES];
    modes->count = system->velocities;
    for (int c = 0; c < n; c++) {
        modes->mode[c] = (bw_mode){.branches = 1, .weight = {1 / material->density}};
        modes->mode[c].in[c] = modes->mode[c].out[c] = 1;
    }
    for (int c = 0; c < n && system->groups == 2; c++) {
        const int axis = bw_component_axis(motion, c);
        const double share = material->fluid_density / material->density;
        const double gain = 1 / (material->fluid_inertia[axis] - share * material->fluid_density);
        bw_mode *flow = &modes->mode[n + c];
        for (int i = 0; i < n; i++) {
            flow->in[n + i] = flow->out[n + i] = material->axes[axis][bw_component_axis(motion, i)];
            flow->in[i] = flow->out[i] = -share * flow->in[n + i];
        }
        set_flow_branches(&fit->drag[axis], gain * material->resistivity[axis], gain, flow);
    }
    find_duals(modes);
}

/* The stiffness and the pressure are linear in the factors on the three moduli. */
typedef struct {
    double stiffness[MODULI][N][N], pressure[MODULI][N];
} parts;

static parts parts_of(const bw_material *material, const bw_system *system) {
    parts p;
    for (int m = 0; m < MODULI; m++) {
        const bw_factors alone = {m == 0, m == 1, m == 2, {0, 0, 0}};
        const bw_medium medium = bw_medium_with(material, system->medium.motion, 1, &alone);
        double complex row[N];
        bw_pressure_row(&medium, row);
        for (int k = 0; k < system->stresses; k++) {
            p.pressure[m][k] = creal(row[system->strain_of[k]]);
            for (int l = 0; l < system->stresses; l++)
                p.stiffness[m][k][l] =
                    creal(medium.stiffness[system->strain_of[k]][system->strain_of[l]]);
        }
    }
    return p;
}

/* Makes a mode of a stress, and takes `modulus` times its square from what is left. */
static void peel(bw_modes *modes, double left[N][N], const double *shape, int pivot,
                 double modulus) {
    bw_mode *mode = &modes->mode[pivot];
    for (int k = 0; k < modes->count; k++)
        mode->out[k] = shape[k] / shape[pivot];
    clean(modes->count, mode->out);
    memcpy(mode->in, mode->out, sizeof mode->in);
    for (int k = 0; k < modes->count; k++)
        for (int l = 0; l < modes->count; l++)
            left[k][l] -= modulus * mode->out[k] * mode->out[l];
}

/* Both M and the P modulus act on a single stress. Any split of what is orthogonal to those two has
 * the shear modulus alone. */
static void find_shapes(const bw_system *system, const parts *p, bw_modes *modes) {
    const int n = system->stresses, dry = n - system->medium.porous;
    double left[N][N], copy[N][N], strain[N];
    memcpy(left, system->stiffness, sizeof left);
    if (system->medium.porous)
        peel(modes, left, left[dry], dry, left[dry][dry]);
    int squeezed = -1;
    if (dry && !system->medium.motion.anti_plane && p->stiffness[0][0][0] > 0) {
        const double *squeeze = p->stiffness[0][0];
        double work = 0;
        memcpy(copy, left, sizeof copy);
        memcpy(strain, squeeze, sizeof strain);
        bw_solve_real(dry, N, *copy, 1, strain);
        squeezed = 0;
        for (int k = 0; k < dry; k++) {
            work += strain[k] * squeeze[k];
            if (strain[k] * squeeze[k] > 1.001 * strain[squeezed] * squeeze[squeezed])
                squeezed = k;
        }
        peel(modes, left, squeeze, squeezed, squeeze[squeezed] * squeeze[squeezed] / work);
    }
    for (int k = 0; k < dry; k++)
        if (k != squeezed)
            peel(modes, left, left[k], k, left[k][k]);
}

/* The branch at a rate; it is added if there is none. */
static int branch_at(bw_mode *mode, double rate) {
    int l = 0;
    while (l < mode->branches && mode->rate[l] != rate)
        l++;
    mode->branches += l == mode->branches;
    mode->rate[l] = rate;
    return l;
}

/* `pressure` gets each branch's weight on the recorded pressure. */
static void set_stress_branches(const parts *p, const bw_fit *fit, int count, bw_mode *mode,
                                double *pressure) {
    const bw_maxwell *const bodies[MODULI] = {&fit->p, &fit->shear, &fit->biot};
    double shares[2 * MODULI] = {0}; /* of the modulus, and of the pressure */
    for (int k = 0; k < MODULI * count * count; k++) {
        const int m = k / count / count, i = k / count % count, j = k % count;
        shares[m] += mode->dual[i] * p->stiffness[m][i][j] * mode->dual[j];
        shares[MODULI + m] += i == j ? p->pressure[m][i] * mode->dual[i] : 0;
    }
    clean(2 * MODULI, shares);
    for (int m = 0; m < MODULI; m++)
        for (int l = -1; l < bodies[m]->count && (shares[m] != 0 || shares[MODULI + m] != 0); l++) {
            const double weight = l < 0 ? bodies[m]->relaxed : bodies[m]->weight[l];
            const int branch = weight > 0 ? branch_at(mode, l < 0 ? 0 : bodies[m]->rate[l]) : 0;
            mode->weight[branch] += shares[m] * weight;
            pressure[branch] += shares[MODULI + m] * weight;
        }
}

static void split_stresses(const bw_material *material, const bw_fit *fit, bw_system *system) {
    const int n = system->stresses;
    const bool lossy = fit->p.count + fit->shear.count + fit->biot.count > 0;
    const parts p = parts_of(material, system);
    bw_modes *modes = &system->modes[BW_STRESSES];
    *modes = (bw_modes){.first = system->velocities, .count = n};
    for (int k = 0; k < n && !lossy; k++) {
        modes->mode[k] = (bw_mode){.branches = 1, .weight = {1}};
        modes->mode[k].in[k] = 1;
        memcpy(modes->mode[k].out, system->stiffness[k], sizeof *system->stiffness);
        clean(n, modes->mode[k].out);
    }
    if (lossy)
        find_shapes(system, &p, modes);
    find_duals(modes);
    for (int j = 0; j < n; j++) {
        bw_mode *mode = &modes->mode[j];
        double pressure[BW_MAX_STATES] = {p.pressure[0][j] + p.pressure[1][j] + p.pressure[2][j]};
        if (lossy) {
            pressure[0] = 0;
            set_stress_branches(&p, fit, n, mode, pressure);
        }
        mode->first_memory = bw_unknowns(system);
        const double ratio = pressure[0] / mode->weight[0];
        for (int k = 0; k < n; k++)
            system->pressure[modes->first + k] += ratio * mode->dual[k];
        for (int l = 1; l < mode->branches; l++)
            system->pressure[bw_variables(system) + system->memories++] =
                pressure[l] - ratio * mode->weight[l];
    }
}

void bw_find_modes(const bw_material *material, const bw_fit *fit, bw_system *system) {
    split_velocities(material, fit, system);
    split_stresses(material, fit, system);
    for (int j = 0; j < system->velocities; j++) {
        bw_mode *mode = &system->modes[BW_VELOCITIES].mode[j];
        mode->first_memory = bw_unknowns(system);
        system->memories += mode->branches - 1;
    }
    for (const bw_modes *modes = system->modes; modes < system->modes + 2; modes++)
        for (const bw_mode *mode = modes->mode; mode < modes->mode + modes->count; mode++)
            for (int l = 0; l < mode->branches; l++)
                system->relaxation = fmax(system->relaxation, mode->rate[l]);
}
