#include "physics/riemann.h"

#include "physics/waves.h"

/* A 2x2 matrix on (u.n, w.n); a tangential part uses the first entry alone. A motion that the
 * medium lacks has a zero row and column. */
typedef struct {
    double m[2][2];
} pair;

static pair inverse(pair a) {
    const double determinant = a.m[0][0] * a.m[1][1] - a.m[0][1] * a.m[1][0];
    if (a.m[0][0] == 0 || a.m[1][1] == 0)
        return (pair){{{a.m[0][0] ? 1 / a.m[0][0] : 0, 0}, {0, a.m[1][1] ? 1 / a.m[1][1] : 0}}};
    return (pair){{{a.m[1][1] / determinant, -a.m[0][1] / determinant},
                   {-a.m[1][0] / determinant, a.m[0][0] / determinant}}};
}

static pair product(pair a, pair b) {
    pair c;
    for (int k = 0; k < 4; k++)
        c.m[k / 2][k % 2] = a.m[k / 2][0] * b.m[0][k % 2] + a.m[k / 2][1] * b.m[1][k % 2];
    return c;
}

static pair blend(double x, pair a, double y, pair b) {
    for (int k = 0; k < 4; k++)
        a.m[k / 2][k % 2] = x * a.m[k / 2][k % 2] + y * b.m[k / 2][k % 2];
    return a;
}

static const pair identity = {{{1, 0}, {0, 1}}}, zero = {{{0}}};

static pair impedance_of(const bw_medium *medium, bool tangential) {
    double complex z[BW_FACE_MOTIONS][BW_FACE_MOTIONS];
    const int w = bw_components(medium->motion), across = medium->motion.anti_plane ? 0 : 1;
    bw_impedance(medium, (double[]){1, 0, 0}, z);
    if (tangential)
        return (pair){{{across < w ? creal(z[across][across]) : 0, 0}, {0, 0}}};
    if (medium->motion.anti_plane)
        return zero;
    return (pair){{{creal(z[0][0]), creal(z[0][w])}, {creal(z[w][0]), creal(z[w][w])}}};
}

/* The change in (a, t), per own a, own t, other a and other t; the other's along the own normal. */
typedef struct {
    pair change[2][4];
} solution;

/* Along the wave that enters the cell, t changes by Z times the change in a. With the traction
 * t = G^T lambda on both sides and G a continuous, that makes t = K (c_other - c_own), where
 * c = a -+ t / Z is what each side sends and K = G^T (G (1/Z + 1/Z') G^T)^-1 G. */
static solution exact(pair stiffness, pair own_admittance, pair other_admittance) {
    solution s = {
        {{zero},
         {blend(-1, stiffness, 0, zero), blend(1, product(stiffness, own_admittance), -1, identity),
          stiffness, product(stiffness, other_admittance)}}};
    for (int k = 0; k < 4; k++)
        s.change[0][k] = product(own_admittance, s.change[1][k]);
    return s;
}

/* The other side's own normal is opposite, which turns round its u.n, its w.n and its tangential
 * traction. */
static void store(solution s, bool tangential, bw_riemann *result) {
    for (int row = 0; row < 2; row++)
        for (int k = 0; k < 4; k++) {
            if (tangential)
                result->tangential[row][k] = (k == 3 ? -1 : 1) * s.change[row][k].m[0][0];
            for (int e = 0; e < 4 && !tangential; e++)
                result->normal[2 * row + e / 2][2 * k + e % 2] =
                    (k == 2 ? -1 : 1) * s.change[row][k].m[e / 2][e % 2];
        }
}

bw_riemann bw_riemann_at_interface(const bw_medium *own, const bw_medium *other) {
    bw_riemann result;
    for (int tangential = 0; tangential < 2; tangential++) {
        const pair mine = inverse(impedance_of(own, tangential));
        const pair theirs = inverse(impedance_of(other, tangential));
        const pair sum = blend(1, mine, 1, theirs);
        /* Between solids G is I, and a side without pores has no admittance for w.n, which stops
         * the flow. Against a fluid, G is one row, the total normal motion, and shear is free. */
        pair stiffness = inverse(sum);
        if (!own->solid || !other->solid) {
            const double k = tangential ? 0 : 1 / (sum.m[0][0] + 2 * sum.m[0][1] + sum.m[1][1]);
            stiffness = (pair){{{k, k}, {k, k}}};
        }
        store(exact(stiffness, mine, theirs), tangential, &result);
    }
    return result;
}

bw_riemann bw_riemann_at_boundary(const bw_medium *own, bw_boundary boundary) {
    bw_riemann result;
    for (int tangential = 0; tangential < 2; tangential++) {
        /* Beyond it lies, at rest, the same medium, or nothing, or one of endless impedance. */
        const pair z = impedance_of(own, tangential);
        const double share = boundary == BW_ABSORBING ? 0.5 : boundary == BW_RIGID;
        solution s = exact(blend(share, z, 0, zero), inverse(z), zero);
        s.change[0][2] = s.change[1][2] = zero;
        store(s, tangential, &result);
    }
    return result;
}

bw_riemann bw_riemann_lax_friedrichs(const bw_medium *medium, double speed) {
    bw_riemann result;
    for (int tangential = 0; tangential < 2; tangential++) {
        const double complex(*c)[BW_STRAINS] = medium->stiffness;
        const int w = BW_FLUID_STRAIN;
        const pair normal = {{{creal(c[0][0]), creal(c[0][w])}, {creal(c[w][0]), creal(c[w][w])}}};
        const pair z = impedance_of(medium, tangential);
        const pair compliance =
            inverse(tangential ? (pair){{{creal(c[3][3]), 0}, {0, 0}}} : normal);
        const pair mass = product(z, product(compliance, z));
        solution s;
        for (int side = 0; side < 2; side++) {
            const double half = side ? 0.5 : -0.5;
            s.change[0][2 * side] = s.change[1][2 * side + 1] = blend(half, identity, 0, zero);
            s.change[0][2 * side + 1] = blend(half * speed, compliance, 0, zero);
            s.change[1][2 * side] = blend(half * speed, mass, 0, zero);
        }
        store(s, tangential, &result);
    }
    return result;
}
