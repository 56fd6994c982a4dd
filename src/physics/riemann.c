#include "physics/riemann.h"

#include "base/dense.h"

#include <string.h>

enum { M = BW_FACE_MOTIONS, COLUMNS = BW_MEMORY_COLUMN + BW_MAX_FACE_MEMORY };

/* A quantity, as a combination of the columns. */
typedef struct {
    double of[COLUMNS];
} amount;

static void add(double *sum, double factor, const double *term) {
    for (int k = 0; k < COLUMNS && factor != 0; k++)
        sum[k] += factor * term[k];
}

/* Along the wave that enters a side, t changes by Z times the change in a. So the motions that are
 * not held become a = sent + admittance t. */
typedef struct {
    bw_face_matrix impedance, admittance;
    amount sent[M];
} side;

static bw_filter area_filter(const bw_face *face, bool inverse) {
    return bw_stretch_filter(&face->stretch, bw_stretched_axes(&face->stretch), inverse);
}

/* The side whose pores carry the whole of a diffusion layer's network. */
static int layer_side(const bw_face *face) {
    return !face->own->solid;
}

/* What turns the flow on the stretched area into the true one, which the network feels. */
static amount unstretched_part(const bw_face *face) {
    const bw_filter inverse = area_filter(face, true);
    const int first = BW_MEMORY_COLUMN + bw_first_layer_memory(face) + face->layer.order;
    amount part = {{0}};
    for (int k = 0; k < inverse.order; k++)
        part.of[first + k] = inverse.c[k];
    return part;
}

/* The pressure across the network, without the part that follows the flow at once. */
static amount remembered_pressure(const bw_face *face) {
    const amount unstretched = unstretched_part(face);
    amount pressure = {{0}};
    add(pressure.of, face->layer.direct, unstretched.of);
    for (int k = 0; k < face->layer.order; k++)
        pressure.of[BW_MEMORY_COLUMN + bw_first_layer_memory(face) + k] = face->layer.weight[k];
    return pressure;
}

/* With a network, t in that relation is the traction beyond it. */
static side side_of(const bw_face *face, const bw_contact *contact, int which) {
    const bw_medium *medium = which ? face->other : face->own;
    const double sign = which ? -1 : 1, *n = face->normal;
    const int first = bw_first_motion(medium);
    side s = {.impedance = bw_impedance(medium, (double[]){sign * n[0], sign * n[1], sign * n[2]})};
    const bool layered = face->layer.order && which == layer_side(face);
    const int w = bw_components(medium->motion);
    bw_face_matrix in_series = s.impedance;
    if (layered)
        in_series.m[w][w] += face->layer.direct;
    if (contact->held[which] > first)
        s.admittance = bw_invert_motions(&in_series, first, contact->held[which]);
    for (int i = 0; i < M; i++)
        for (int j = 0; j < M; j++) {
            s.sent[i].of[(2 * which + 1) * M + j] = -creal(s.admittance.m[i][j]);
            for (int k = 0; k < M; k++)
                s.sent[i].of[2 * which * M + k] +=
                    creal(s.admittance.m[i][j] * s.impedance.m[j][k]);
        }
    if (layered) {
        const amount pressure = remembered_pressure(face);
        for (int i = 0; i < M; i++)
            add(s.sent[i].of, -creal(s.admittance.m[i][w]), pressure.of);
    }
    return s;
}

static bool joins_fluid_to_solid(const bw_face *face) {
    return face->other && face->own->solid != face->other->solid;
}

/* Without it a wave returns 1 / (4 Q) of itself. A slow wave below a Q of 0.2 never arrives. */
bool bw_absorbs_with_memory(const bw_medium *outside) {
    bw_wave waves[BW_WAVE_KINDS];
    bool lossy = false;
    bw_waves_along(outside, (double[]){1, 0, 0}, waves);
    for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
        lossy |= waves[kind].exists && waves[kind].q > 0.2 && waves[kind].q < 100;
    return lossy;
}

int bw_first_layer_memory(const bw_face *face) {
    if (face->remembers)
        return bw_end_of_motions(face->own) - bw_first_motion(face->own);
    const int order = area_filter(face, false).order;
    return bw_slips(&face->joint)       ? bw_components(face->own->motion) * (1 + order)
           : joins_fluid_to_solid(face) ? 2 * order
                                        : 0;
}

int bw_face_memory(const bw_face *face) {
    return bw_first_layer_memory(face) +
           (face->layer.order ? face->layer.order + area_filter(face, true).order : 0);
}

typedef struct {
    const bw_face *face;
    bw_contact contact;
    side sides[2];
    bw_filter area;
    amount multiplier[M], slip_rate[M];
    bw_riemann result;
} problem;

/* What the stretch adds to a quantity, from its memory at `first`. */
static amount stretched_part(const problem *p, int first) {
    amount part = {{0}};
    for (int k = 0; k < p->area.order; k++)
        part.of[BW_MEMORY_COLUMN + first + k] = p->area.c[k];
    return part;
}

static void feed_memory(problem *p, const bw_filter *filter, int first, const amount *input) {
    for (int k = 0; k < filter->order; k++) {
        double *rate = p->result.m[BW_MEMORY_ROW + first + k];
        add(rate, filter->b[k], input->of);
        for (int j = 0; j <= k; j++)
            rate[BW_MEMORY_COLUMN + first + j] += filter->a[k][j];
    }
}

/* Where the face can slip, its memory sets the multiplier and the slip's rate is the unknown. */
static void find_multipliers(problem *p, const amount *extra_gap) {
    const bw_contact *c = &p->contact;
    const bw_joint *joint = &p->face->joint;
    const int n = c->end - c->first, w = bw_components(p->face->own->motion);
    double admittance[M][M] = {{0}}, slips[M][M] = {{0}}, matrix[M][M], unknown[COLUMNS][M];
    amount gap[M] = {{{0}}};
    gap[w] = *extra_gap;
    for (int k = 0; k < 2 * M * M; k++) {
        const int which = k / M / M, r = k / M % M, i = k % M;
        add(gap[r].of, c->g[which][r][i], p->sides[which].sent[i].of);
        for (int j = 0; j < M * M && c->g[which][r][i] != 0; j++)
            admittance[r][j / M] += c->g[which][r][i] * c->g[which][j / M][j % M] *
                                    creal(p->sides[which].admittance.m[i][j % M]);
    }
    for (int k = 0; k < w * w && bw_slips(joint); k++) {
        amount built = stretched_part(p, w + k % w * p->area.order);
        built.of[BW_MEMORY_COLUMN + k % w] = 1;
        slips[k / w][k % w] = bw_across_face(c, joint->normal_compliance > 0,
                                             joint->tangential_compliance > 0, k / w, k % w);
        add(p->multiplier[k / w].of, slips[k / w][k % w], built.of);
    }
    const double scale = admittance[c->first][c->first];
    for (int r = c->first; r < c->end; r++) {
        for (int j = c->first; j < c->end; j++) {
            add(gap[r].of, admittance[r][j], p->multiplier[j].of);
            matrix[r - c->first][j - c->first] = admittance[r][j] + scale * slips[r][j];
            for (int k = 0; k < M; k++)
                matrix[r - c->first][j - c->first] -= admittance[r][k] * slips[k][j];
        }
        for (int k = 0; k < COLUMNS; k++)
            unknown[k][r - c->first] = -gap[r].of[k];
    }
    bw_solve_real(n, M, *matrix, COLUMNS, *unknown);
    for (int k = 0; k < n * n * COLUMNS; k++) {
        const int r = c->first + k / COLUMNS / n, j = c->first + k / COLUMNS % n;
        const double value = unknown[k % COLUMNS][j - c->first];
        p->multiplier[r].of[k % COLUMNS] += ((r == j) - slips[r][j]) * value;
        p->slip_rate[r].of[k % COLUMNS] += scale * slips[r][j] * value;
    }
}

static void motion_between(const problem *p, int which, amount motion[M]) {
    memcpy(motion, p->sides[which].sent, M * sizeof *motion);
    for (int k = 0; k < M * M * M; k++)
        add(motion[k / M / M].of,
            creal(p->sides[which].admittance.m[k / M / M][k / M % M]) *
                p->contact.g[which][k % M][k / M % M],
            p->multiplier[k % M].of);
}

/* A fluid's pressure and a solid's velocity are the true ones, so each is stretched on its way to
 * the other side. */
static void couple_fluid_to_solid(problem *p) {
    const int solid = !p->face->own->solid, w = bw_components(p->face->own->motion);
    const double *normal = p->contact.g[solid][w];
    const amount push = stretched_part(p, 0), gap = stretched_part(p, p->area.order);
    for (int k = 0; k < M * w; k++)
        add(p->sides[solid].sent[k / w].of,
            creal(p->sides[solid].admittance.m[k / w][k % w]) * normal[k % w], push.of);
    find_multipliers(p, &gap);
    amount motion[M], across = {{0}};
    motion_between(p, solid, motion);
    for (int c = 0; c < w; c++)
        add(across.of, normal[c], motion[c].of);
    feed_memory(p, &p->area, 0, &p->multiplier[w]);
    feed_memory(p, &p->area, p->area.order, &across);
}

static double inverse_or_zero(double value) {
    return value > 0 ? 1 / value : 0;
}

static void build_up_traction(problem *p) {
    const bw_joint *joint = &p->face->joint;
    const int w = bw_components(p->face->own->motion);
    for (int a = 0; a < w; a++) {
        amount own = {{0}};
        own.of[BW_MEMORY_COLUMN + a] = 1;
        feed_memory(p, &p->area, w + a * p->area.order, &own);
        for (int b = 0; b < w; b++)
            add(p->result.m[BW_MEMORY_ROW + a],
                bw_across_face(&p->contact, inverse_or_zero(joint->normal_compliance),
                               inverse_or_zero(joint->tangential_compliance), a, b),
                p->slip_rate[b].of);
    }
}

static void drive_layer(problem *p) {
    const bw_face *face = p->face;
    const bw_filter inverse = area_filter(face, true);
    const int first = bw_first_layer_memory(face), w = bw_components(face->own->motion);
    amount motion[M], flow = unstretched_part(face);
    motion_between(p, layer_side(face), motion);
    feed_memory(p, &inverse, first + face->layer.order, &motion[w]);
    add(flow.of, 1, motion[w].of);
    for (int k = 0; k < face->layer.order; k++) {
        double *rate = p->result.m[BW_MEMORY_ROW + first + k];
        add(rate, face->layer.rate[k], flow.of);
        rate[BW_MEMORY_COLUMN + first + k] -= face->layer.rate[k];
    }
}

/* The outside pushes back with prompt a + late x, where x follows a at the dominant rate. That is
 * its impedance at the dominant frequency, less a little of the phase so that both limits absorb.
 */
static void absorb(problem *p, amount motion[M]) {
    const bw_face *face = p->face;
    const int first = bw_first_motion(face->own), end = bw_end_of_motions(face->own);
    const bw_face_matrix outside = bw_impedance(face->outside, face->normal);
    const double phase = face->remembers ? 0.95 : 0, rate = cimag(face->outside->s);
    bw_face_matrix sum = p->sides[0].impedance;
    amount push[M] = {{{0}}};
    for (int i = first; i < end; i++) {
        push[i].of[M + i] = -1;
        for (int j = first; j < end; j++) {
            push[i].of[j] = creal(sum.m[i][j]);
            push[i].of[BW_MEMORY_COLUMN + j - first] = 2 * phase * cimag(outside.m[i][j]);
            sum.m[i][j] += creal(outside.m[i][j]) + phase * cimag(outside.m[i][j]);
        }
    }
    sum = bw_invert_motions(&sum, first, end);
    memset(motion, 0, M * sizeof *motion);
    for (int k = 0; k < M * M; k++)
        add(motion[k / M].of, creal(sum.m[k / M][k % M]), push[k % M].of);
    for (int k = 0; k < p->result.memory; k++) {
        add(p->result.m[BW_MEMORY_ROW + k], rate, motion[first + k].of);
        p->result.m[BW_MEMORY_ROW + k][BW_MEMORY_COLUMN + k] -= rate;
    }
}

bw_riemann bw_solve_riemann(const bw_face *face) {
    problem p = {.face = face,
                 .contact = bw_contact_of(face->own, face->other, face->normal, &face->joint),
                 .area = area_filter(face, false),
                 .result.memory = bw_face_memory(face)};
    for (int which = 0; which < (face->other ? 2 : 1); which++)
        p.sides[which] = side_of(face, &p.contact, which);
    if (joins_fluid_to_solid(face))
        couple_fluid_to_solid(&p);
    else if (face->other)
        find_multipliers(&p, &(amount){{0}});
    if (bw_slips(&face->joint))
        build_up_traction(&p);
    if (face->layer.order)
        drive_layer(&p);
    amount change[M];
    if (!face->other && face->joint.boundary == BW_ABSORBING)
        absorb(&p, change);
    else
        motion_between(&p, 0, change);
    for (int i = bw_first_motion(face->own); i < bw_end_of_motions(face->own); i++) {
        change[i].of[i] -= 1;
        add(p.result.m[i], 1, change[i].of);
        for (int j = 0; j < M; j++)
            add(p.result.m[M + j], creal(p.sides[0].impedance.m[j][i]), change[i].of);
    }
    return p.result;
}

bw_riemann bw_riemann_lax_friedrichs(const bw_face *face, double speed) {
    const int first = bw_first_motion(face->own), end = bw_end_of_motions(face->own);
    bw_face_matrix stiffness, mass;
    bw_riemann result = {0};
    bw_face_constants(face->own, face->normal, &stiffness, &mass);
    const bw_face_matrix compliance = bw_invert_motions(&stiffness, first, end);
    for (int i = first; i < end; i++)
        for (int j = first; j < end; j++) {
            /* The other side's normal is opposite, which turns round its w.n and its tau n. */
            const double sign = j < bw_components(face->own->motion) ? 1 : -1;
            const double of_a[2] = {i == j, speed * creal(mass.m[i][j])};
            const double of_t[2] = {speed * creal(compliance.m[i][j]), i == j};
            for (int part = 0; part < 2; part++) {
                double *row = result.m[part * M + i] + j;
                row[0] = -of_a[part] / 2;
                row[M] = -of_t[part] / 2;
                row[2 * M] = sign * of_a[part] / 2;
                row[3 * M] = -sign * of_t[part] / 2;
            }
        }
    return result;
}
