#include "physics/reflectivity.h"

#include <math.h>
#include <string.h>

enum { N = BW_MOST_MODES, W = BW_FLUID_STRAIN };

static double size_of(double complex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

static void add_wave(bw_layer_waves *waves, bw_wave_kind kind, double complex slowness,
                     double complex solid, double complex flow) {
    const int j = waves->count++;
    const double complex larger = size_of(solid) > size_of(flow) ? solid : flow;
    solid /= larger;
    flow /= larger;
    waves->kind[j] = kind;
    waves->slowness[j] = slowness;
    waves->solid_share[j] = solid;
    waves->flow_share[j] = flow;
    waves->mass[j] = waves->density * solid * solid + 2 * waves->fluid_density * solid * flow +
                     waves->fluid_inertia * flow * flow;
}

/* A P wave's shares make (slowness^2 stiffness - mass) (u, w) vanish. Each wave takes the row that
 * does not cancel for it. */
bw_layer_waves bw_waves_of_layer(const bw_medium *medium, bool horizontal) {
    bw_layer_waves waves = {.solid = medium->solid,
                            .porous = medium->porous && !horizontal,
                            .horizontal = horizontal,
                            .s = medium->s,
                            .density = medium->density,
                            .fluid_density = medium->fluid_density,
                            .fluid_inertia = medium->fluid_inertia[0]};
    const double complex(*c)[BW_STRAINS] = medium->stiffness;
    const bool biot = medium->solid && medium->porous;
    double complex r[BW_WAVE_KINDS] = {0};
    bw_isotropic_slownesses(medium, r);
    const double complex fast = r[BW_FAST_P] * r[BW_FAST_P], slow = r[BW_SLOW_P] * r[BW_SLOW_P];
    if (!horizontal && biot)
        add_wave(&waves, BW_FAST_P, r[BW_FAST_P], c[W][W] * fast - waves.fluid_inertia,
                 waves.fluid_density - c[0][W] * fast);
    else if (!horizontal)
        add_wave(&waves, BW_FAST_P, r[BW_FAST_P], medium->solid, !medium->solid);
    if (medium->solid)
        add_wave(&waves, BW_SHEAR, r[BW_SHEAR], 1,
                 biot ? -waves.fluid_density / waves.fluid_inertia : 0);
    if (!horizontal && biot)
        add_wave(&waves, BW_SLOW_P, r[BW_SLOW_P], c[0][W] * slow - waves.fluid_density,
                 waves.density - c[0][0] * slow);
    return waves;
}

static double complex vertical_rate(double k, double complex s, double complex slowness) {
    return csqrt(k * k + s * s * slowness * slowness);
}

/* The gradient of a mode is (i k, this) times the mode. */
static double complex vertical_gradient(const bw_layer_modes *layer, int direction, int mode) {
    return direction == BW_UP ? -layer->rate[mode] : layer->rate[mode];
}

/* A P mode moves along its gradient, and an SV mode across it. Their normal stresses follow from
 * the equations of motion, which needs no moduli. */
static void fill_state(bw_layer_modes *layer, int direction, int mode) {
    const bw_layer_waves *waves = layer->waves;
    const double complex qx = I * layer->k, qz = vertical_gradient(layer, direction, mode);
    const double complex u = waves->solid_share[mode], w = waves->flow_share[mode];
    const double complex square = waves->s * waves->s, mu = layer->shear;
    double complex *state = layer->state[direction][mode];
    memset(state, 0, BW_MODE_STATE * sizeof *state);
    if (waves->horizontal) {
        state[BW_UX] = u;
        state[BW_TXZ] = mu * u * qz;
    } else if (waves->kind[mode] == BW_SHEAR) {
        state[BW_UX] = u * qz;
        state[BW_UZ] = -u * qx;
        state[BW_WZ] = -w * qx;
        state[BW_TXZ] = mu * u * (qz * qz - qx * qx);
        state[BW_TZZ] = -2 * mu * u * qx * qz;
    } else {
        state[BW_UX] = u * qx;
        state[BW_UZ] = u * qz;
        state[BW_WZ] = w * qz;
        state[BW_PORE_PRESSURE] = -square * (waves->fluid_density * u + waves->fluid_inertia * w);
        state[BW_TXZ] = 2 * mu * u * qx * qz;
        state[BW_TZZ] = waves->solid ? square * (waves->density * u + waves->fluid_density * w) -
                                           2 * mu * u * qx * qx
                                     : -state[BW_PORE_PRESSURE];
    }
}

void bw_find_layer_modes(const bw_layer_waves *waves, double k, double thickness,
                         double complex error[BW_MOST_MODES][2], bw_layer_modes *modes) {
    modes->waves = waves;
    modes->k = k;
    modes->shear = 0;
    for (int j = 0; j < waves->count; j++) {
        const double complex slowness = waves->slowness[j] * (1 + error[j][0]);
        modes->rate[j] = modes->decay_rate[j] = vertical_rate(k, waves->s, slowness);
        if (error[j][1] != error[j][0])
            modes->decay_rate[j] =
                vertical_rate(k, waves->s, waves->slowness[j] * (1 + error[j][1]));
        modes->crossing[j] = cexp(-modes->decay_rate[j] * thickness);
        if (waves->kind[j] == BW_SHEAR)
            modes->shear = waves->mass[j] /
                           (slowness * slowness * waves->solid_share[j] * waves->solid_share[j]);
    }
    for (int j = 0; j < waves->count; j++) {
        fill_state(modes, BW_DOWN, j);
        fill_state(modes, BW_UP, j);
    }
}

/* Linear equations, each a row of coefficients that the right-hand sides follow. */
typedef struct {
    int unknowns, sides, rows;
    double complex m[2 * N][3 * N];
} equations;

/* Gaussian elimination, with the rows scaled alike and partial pivoting. The solutions replace the
 * right-hand sides. */
static void solve(equations *e) {
    const int n = e->unknowns, width = n + e->sides;
    double weight[2 * N];
    for (int i = 0; i < n; i++) {
        double largest = 1e-300;
        for (int j = 0; j < n; j++)
            largest = size_of(e->m[i][j]) > largest ? size_of(e->m[i][j]) : largest;
        weight[i] = 1 / largest;
    }
    for (int p = 0; p < n; p++) {
        int best = p;
        for (int i = p + 1; i < n; i++)
            if (weight[i] * size_of(e->m[i][p]) > weight[best] * size_of(e->m[best][p]))
                best = i;
        weight[best] = weight[p];
        const double complex inverse = 1 / e->m[best][p];
        for (int j = p; j < width; j++) {
            const double complex entry = e->m[best][j];
            e->m[best][j] = e->m[p][j];
            e->m[p][j] = entry * inverse;
        }
        for (int i = 0; i < n; i++)
            for (int j = p + 1; j < width && i != p; j++)
                e->m[i][j] -= e->m[i][p] * e->m[p][j];
    }
}

/* A combination of a state's entries. */
typedef struct {
    int entry[2];
    double factor[2];
} combination;

static combination only(int entry) {
    return (combination){{entry, entry}, {1, 0}};
}

static double complex combine(combination c, const double complex *state) {
    return c.factor[0] * state[c.entry[0]] + c.factor[1] * state[c.entry[1]];
}

/* The unknowns are the modes that return into the layer, and then those that enter the one beyond.
 * Each incident mode gives a right-hand side. */
typedef struct {
    const bw_layer_modes *layer;
    int direction, beyond_count;
    double complex beyond[N][BW_MODE_STATE]; /* of an entering mode, with all that it brings back */
    equations system;
} edge;

/* Requires one combination on this side of the edge to equal another beyond it. */
static void require(edge *e, combination near, combination far) {
    const int count = e->layer->waves->count;
    double complex *row = e->system.m[e->system.rows++];
    for (int j = 0; j < count; j++) {
        row[j] = combine(near, e->layer->state[!e->direction][j]);
        row[e->system.unknowns + j] = -combine(near, e->layer->state[e->direction][j]);
    }
    for (int j = 0; j < e->beyond_count; j++)
        row[count + j] = -combine(far, e->beyond[j]);
}

static void finish_edge(edge *e, bw_layer_modes *layer) {
    const int count = layer->waves->count;
    solve(&e->system);
    for (int j = 0; j < count; j++) {
        for (int i = 0; i < count; i++)
            layer->reflection[e->direction].m[i][j] = e->system.m[i][e->system.unknowns + j];
        for (int i = 0; i < e->beyond_count; i++)
            layer->transmission[e->direction].m[i][j] =
                e->system.m[count + i][e->system.unknowns + j];
    }
}

static void start_edge(edge *e, const bw_layer_modes *layer, int direction, int beyond_count) {
    e->layer = layer;
    e->direction = direction;
    e->beyond_count = beyond_count;
    e->system.unknowns = layer->waves->count + beyond_count;
    e->system.sides = layer->waves->count;
    e->system.rows = 0;
}

/* The condition t + s Z a = 0, in which the outward normal turns the sign of w_z and of tau. */
static void require_absorbing(edge *e, const bw_face_matrix *impedance) {
    static const int motions[] = {BW_UX, BW_UZ, BW_WZ};
    static const int tractions[] = {BW_TXZ, BW_TZZ, BW_PORE_PRESSURE};
    const bw_layer_waves *waves = e->layer->waves;
    const double sign = e->direction == BW_UP ? 1 : -1;
    const int first = waves->solid ? 0 : 2;
    const int last = first + waves->count < 3 ? first + waves->count : 3;
    for (int i = first; i < last; i++)
        for (int j = 0; j < 2 * waves->count; j++) {
            const bool incident = j >= waves->count;
            const double complex *state =
                e->layer->state[incident == e->direction][j - incident * waves->count];
            double complex sum = (i == 2 ? -sign : sign) * state[tractions[i]];
            for (int a = first; a < last; a++)
                sum += waves->s * impedance->m[i][a] * state[motions[a]];
            e->system.m[i - first][j] = incident ? -sum : sum;
        }
}

void bw_reflect_at_end(bw_layer_modes *layer, int direction, const bw_joint *joint,
                       const bw_face_matrix *impedance) {
    const bw_layer_waves *waves = layer->waves;
    const bool rigid = joint->boundary == BW_RIGID;
    const combination nothing = {{0, 0}, {0, 0}};
    edge e;
    start_edge(&e, layer, direction, 0);
    if (!waves->count)
        return;
    if (joint->boundary == BW_ABSORBING) {
        require_absorbing(&e, impedance);
    } else {
        if (waves->solid)
            require(&e, only(rigid ? BW_UX : BW_TXZ), nothing);
        if (waves->solid && !waves->horizontal)
            require(&e, only(rigid ? BW_UZ : BW_TZZ), nothing);
        if (waves->porous)
            require(&e, only(rigid || (joint->sealed && waves->solid) ? BW_WZ : BW_PORE_PRESSURE),
                    nothing);
    }
    finish_edge(&e, layer);
}

/* The conditions of contact.h, for a normal along z. */
static void require_contact(edge *e, const bw_joint *joint, const bw_layer_waves *far) {
    const bw_layer_waves *near = e->layer->waves;
    const double sign = e->direction == BW_UP ? 1 : -1;
    const combination nothing = {{0, 0}, {0, 0}}, total_motion = {{BW_UZ, BW_WZ}, {1, 1}};
    const bool solids = near->solid && far->solid;
    const bool flows = near->porous && far->porous && !joint->sealed;
    if (solids)
        require(e, (combination){{BW_UX, BW_TXZ}, {1, sign * joint->tangential_compliance}},
                only(BW_UX));
    if (near->solid || far->solid)
        require(e, only(BW_TXZ), only(BW_TXZ));
    if (near->horizontal)
        return;
    require(e, only(BW_TZZ), only(BW_TZZ));
    if (solids)
        require(e, (combination){{BW_UZ, BW_TZZ}, {1, sign * joint->normal_compliance}},
                only(BW_UZ));
    else
        require(e, total_motion, total_motion);
    if (flows && (near->solid || far->solid))
        require(e, only(BW_PORE_PRESSURE), only(BW_PORE_PRESSURE));
    if (flows && solids)
        require(e, only(BW_WZ), only(BW_WZ));
    if (!flows && near->solid && near->porous)
        require(e, only(BW_WZ), nothing);
    if (!flows && far->solid && far->porous)
        require(e, nothing, only(BW_WZ));
}

void bw_reflect_at_contact(bw_layer_modes *layer, int direction, const bw_joint *joint,
                           const bw_layer_modes *beyond) {
    const int count = beyond->waves->count;
    edge e;
    start_edge(&e, layer, direction, count);
    if (!layer->waves->count)
        return;
    for (int j = 0; j < count; j++) {
        memcpy(e.beyond[j], beyond->state[direction][j], sizeof e.beyond[j]);
        for (int i = 0; i < count; i++) {
            const double complex back =
                beyond->crossing[i] * beyond->reflection[direction].m[i][j] * beyond->crossing[j];
            for (int n = 0; n < BW_MODE_STATE; n++)
                e.beyond[j][n] += back * beyond->state[!direction][i][n];
        }
    }
    require_contact(&e, joint, beyond->waves);
    finish_edge(&e, layer);
}

/* The mode's part of the Green's function is its polarisation twice, over 2 rate mass s^2. */
bw_amplitudes bw_emitted_modes(const bw_layer_modes *layer, const bw_plane_source *source,
                               int direction) {
    const bw_layer_waves *waves = layer->waves;
    bw_amplitudes emitted = {{0}};
    for (int j = 0; j < waves->count; j++) {
        const double complex qx = I * layer->k, qz = vertical_gradient(layer, direction, j);
        const double complex fx =
            source->force[0] - source->moment[0][0] * qx - source->moment[0][1] * qz;
        const double complex fz =
            source->force[1] - source->moment[1][0] * qx - source->moment[1][1] * qz;
        const double complex share = waves->solid ? waves->solid_share[j] : 1;
        if (waves->horizontal)
            emitted.of[j] = fx / (2 * layer->rate[j] * layer->shear * share);
        else
            emitted.of[j] = share *
                            (waves->kind[j] == BW_SHEAR ? qz * fx - qx * fz : qx * fx + qz * fz) /
                            (2 * layer->rate[j] * waves->mass[j] * waves->s * waves->s);
    }
    return emitted;
}

void bw_read_mode(const bw_layer_modes *layer, int direction, int mode, double complex reading[3]) {
    const bw_layer_waves *waves = layer->waves;
    const double complex *state = layer->state[direction][mode];
    reading[0] = waves->solid ? state[BW_UX] : I * layer->k;
    reading[1] = state[waves->solid ? BW_UZ : BW_WZ];
    reading[2] = state[BW_PORE_PRESSURE];
    if (!waves->porous && waves->kind[mode] == BW_FAST_P) {
        const double complex dilatation =
            layer->rate[mode] * layer->rate[mode] - layer->k * layer->k;
        reading[2] = 4.0 / 3 * layer->shear * dilatation - waves->s * waves->s * waves->density;
    }
}

void bw_place_in_stack(const bw_layer_modes *stack, double thickness, bw_stack_point *point) {
    const bw_layer_modes *layer = &stack[point->layer];
    for (int j = 0; j < layer->waves->count; j++) {
        point->to_edge[BW_DOWN][j] = cexp(-layer->decay_rate[j] * point->height);
        point->to_edge[BW_UP][j] = cexp(-layer->decay_rate[j] * (thickness - point->height));
    }
}

static bw_amplitudes product(int rows, int columns, const bw_mode_matrix *matrix,
                             const bw_amplitudes *x) {
    bw_amplitudes y = {{0}};
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            y.of[i] += matrix->m[i][j] * x->of[j];
    return y;
}

static bw_amplitudes decayed(int count, const double complex *decay, bw_amplitudes x) {
    for (int j = 0; j < count; j++)
        x.of[j] *= decay[j];
    return x;
}

static bw_amplitudes sum_of(bw_amplitudes x, const bw_amplitudes *y) {
    for (int j = 0; j < N; j++)
        x.of[j] += y->of[j];
    return x;
}

bw_reverberation bw_reverberation_at(const bw_layer_modes *stack, const bw_stack_point *source) {
    const bw_layer_modes *layer = &stack[source->layer];
    const int count = layer->waves->count;
    bw_reverberation r;
    equations e = {.unknowns = count, .sides = count};
    for (int direction = 0; direction < 2; direction++)
        for (int i = 0; i < count; i++)
            for (int j = 0; j < count; j++)
                r.returned[direction].m[i][j] = source->to_edge[direction][i] *
                                                layer->reflection[direction].m[i][j] *
                                                source->to_edge[direction][j];
    for (int i = 0; i < count; i++) {
        e.m[i][i] = e.m[i][count + i] = 1;
        for (int j = 0; j < count; j++)
            for (int n = 0; n < count; n++)
                e.m[i][j] -= r.returned[BW_DOWN].m[i][n] * r.returned[BW_UP].m[n][j];
    }
    solve(&e);
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            r.multiples.m[i][j] = e.m[i][count + j];
    return r;
}

/* All that leaves the source's level in one direction, its multiples included. */
static bw_amplitudes leaving(int count, const bw_reverberation *r, const bw_amplitudes emitted[2],
                             int direction) {
    const bw_amplitudes first =
        sum_of(product(count, count, &r->returned[BW_DOWN], &emitted[BW_DOWN]), &emitted[BW_UP]);
    const bw_amplitudes up = product(count, count, &r->multiples, &first);
    if (direction == BW_UP)
        return up;
    return sum_of(product(count, count, &r->returned[BW_UP], &up), &emitted[BW_DOWN]);
}

void bw_transfer_modes(const bw_layer_modes *stack, const bw_stack_point *source,
                       const bw_reverberation *reverberation, const bw_amplitudes emitted[2],
                       const bw_stack_point *receiver, const double complex between[BW_MOST_MODES],
                       bw_amplitudes arriving[2]) {
    const int direction = receiver->layer == source->layer ? receiver->height >= source->height
                                                           : receiver->layer > source->layer;
    const int step = direction == BW_UP ? 1 : -1;
    const bw_layer_modes *layer = &stack[source->layer];
    bw_amplitudes onward = leaving(layer->waves->count, reverberation, emitted, direction);
    const double complex *to_receiver = between, *to_edge = source->to_edge[direction];
    for (; layer != &stack[receiver->layer]; layer += step) {
        onward = decayed(layer->waves->count, to_edge, onward);
        onward = product(layer[step].waves->count, layer->waves->count,
                         &layer->transmission[direction], &onward);
        to_edge = layer[step].crossing;
        to_receiver = receiver->to_edge[!direction];
    }
    const int count = layer->waves->count;
    arriving[direction] = decayed(count, to_receiver, onward);
    const bw_amplitudes at_edge = decayed(count, receiver->to_edge[direction], arriving[direction]);
    arriving[!direction] = decayed(count, receiver->to_edge[direction],
                                   product(count, count, &layer->reflection[direction], &at_edge));
}
