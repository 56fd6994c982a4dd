/* Plane waves exp(s t + i k x) among flat isotropic layers, by the reflectivity method.
 *
 * The layers are stacked along z. In each, every wave has an upgoing and a downgoing mode, which
 * vary as exp(-rate z) and exp(+rate z), with rate^2 = k^2 + s^2 slowness^2. A recursion from each
 * end of the stack gives the matrix with which all that lies beyond an edge reflects the modes. No
 * growing exponential is ever formed, so it is stable for any k. */
#ifndef BW_PHYSICS_REFLECTIVITY_H
#define BW_PHYSICS_REFLECTIVITY_H

#include "physics/contact.h"

/* The modes in their order; a layer has the first one, two or three. With SH motion a solid has one
 * mode, which is an S wave. */
enum { BW_MOST_MODES = 3 };
enum { BW_DOWN, BW_UP };

/* What a mode has at a point: u_x (u_y for SH), u_z, w_z, tau_xz (tau_yz), tau_zz and p. A fluid's
 * displacement is its w. */
enum { BW_UX, BW_UZ, BW_WZ, BW_TXZ, BW_TZZ, BW_PORE_PRESSURE, BW_MODE_STATE };

typedef struct {
    double complex of[BW_MOST_MODES];
} bw_amplitudes;

typedef struct {
    double complex m[BW_MOST_MODES][BW_MOST_MODES];
} bw_mode_matrix;

/* A layer's waves at one frequency. */
typedef struct {
    int count;
    bool solid, porous, horizontal; /* the last for SH motion */
    double complex s, density, fluid_density, fluid_inertia;
    bw_wave_kind kind[BW_MOST_MODES];
    double complex slowness[BW_MOST_MODES];
    double complex solid_share[BW_MOST_MODES], flow_share[BW_MOST_MODES]; /* of u and of w */
    double complex mass[BW_MOST_MODES];                                   /* of that mixture */
} bw_layer_waves;

/* The medium must be isotropic, with in-plane motion in 2D. */
bw_layer_waves bw_waves_of_layer(const bw_medium *medium, bool horizontal);

/* A layer's modes at one wavenumber. */
typedef struct {
    const bw_layer_waves *waves;
    double k;
    double complex shear; /* Pa */
    double complex rate[BW_MOST_MODES], decay_rate[BW_MOST_MODES];
    double complex
        crossing[BW_MOST_MODES]; /* what passing through the layer multiplies a mode by */
    double complex state[2][BW_MOST_MODES][BW_MODE_STATE]; /* by direction */
    /* By direction: what returns of the modes that reach that edge, and what passes it. */
    bw_mode_matrix reflection[2], transmission[2];
} bw_layer_modes;

/* Each wave's slowness is multiplied by 1 + error[0] in its shape, and by 1 + error[1] in its
 * decay with z. Both are 0 for the exact modes. */
void bw_find_layer_modes(const bw_layer_waves *waves, double k, double thickness,
                         double complex error[BW_MOST_MODES][2], bw_layer_modes *modes);

/* Sets the reflection at an end of the stack. The joint is free, rigid or absorbing; the last
 * opposes the motion with `impedance`, which is that of a face with its normal along z. */
void bw_reflect_at_end(bw_layer_modes *layer, int direction, const bw_joint *joint,
                       const bw_face_matrix *impedance);

/* Sets the reflection and transmission at an edge, from those of the layer beyond it. */
void bw_reflect_at_contact(bw_layer_modes *layer, int direction, const bw_joint *joint,
                           const bw_layer_modes *beyond);

/* A point source in the plane of the waves: f = force delta - moment . grad delta. For SH motion
 * force[0] is along y, and moment[0] holds xy and yz. */
typedef struct {
    double force[2], moment[2][2];
} bw_plane_source;

/* The modes that a source sends in one direction. */
bw_amplitudes bw_emitted_modes(const bw_layer_modes *layer, const bw_plane_source *source,
                               int direction);

/* A mode's displacement along x and z, and the pressure that a receiver records. */
void bw_read_mode(const bw_layer_modes *layer, int direction, int mode, double complex reading[3]);

/* A height in the stack, with the decay of each mode between there and either edge of its layer. */
typedef struct {
    int layer;
    double height; /* m, above the layer's lower edge */
    double complex to_edge[2][BW_MOST_MODES];
} bw_stack_point;

void bw_place_in_stack(const bw_layer_modes *stack, double thickness, bw_stack_point *point);

/* The sum of a source's reverberations between all that lies above it and all below. */
typedef struct {
    bw_mode_matrix returned[2], multiples;
} bw_reverberation;

bw_reverberation bw_reverberation_at(const bw_layer_modes *stack, const bw_stack_point *source);

/* From the modes that are emitted at one point to those that arrive at another, by direction.
 * `between` is each mode's decay between the two, if they are in one layer. */
void bw_transfer_modes(const bw_layer_modes *stack, const bw_stack_point *source,
                       const bw_reverberation *reverberation, const bw_amplitudes emitted[2],
                       const bw_stack_point *receiver, const double complex between[BW_MOST_MODES],
                       bw_amplitudes arriving[2]);

#endif
