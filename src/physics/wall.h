/* What vanishes on a free or rigid wall, whatever the waves do.
 *
 * A source works on the motion and the strain at its point, as force . u + moment : strain, and a
 * receiver reads them. Each is thus a linear combination of those. The wall's conditions make some
 * combinations zero, and a source that is one of them radiates nothing, by reciprocity. */
#ifndef BW_PHYSICS_WALL_H
#define BW_PHYSICS_WALL_H

#include "physics/source.h"

/* The share of a combination that counts as none. A slope's normal is typed with a few digits. */
#define BW_NEGLIGIBLE_SHARE 1e-3

/* The first two are free. */
enum { BW_DRAINED_WALL, BW_SEALED_WALL, BW_RIGID_WALL, BW_WALL_KINDS };

/* The faces of one kind that a point lies on. */
typedef struct {
    double faces;
    double off_the_box; /* those of them that are on no side of the mesh's bounding box */
    double normal[3];   /* the sum of their unit normals */
} bw_wall;

/* The motion along each axis comes first, and then the strains of medium.h. */
enum { BW_FIRST_STRAIN = 3, BW_POINT_TERMS = BW_FIRST_STRAIN + BW_STRAINS };

typedef struct {
    double of[BW_POINT_TERMS];
} bw_combination;

/* The combinations that vanish at a point, as an orthonormal basis. */
typedef struct {
    int count;
    bw_combination basis[BW_POINT_TERMS];
} bw_null_space;

bw_null_space bw_null_space_at(const bw_medium *medium, const bw_wall walls[BW_WALL_KINDS]);

bw_combination bw_single_term(int k);
bw_combination bw_pressure_in(const bw_medium *medium);

/* Without the components that the medium's motion lacks. */
bw_combination bw_work_of(const bw_source *source, const bw_medium *medium);

/* The Euclidean norm of the terms from `first` up to `end`. */
double bw_norm_of_terms(const bw_combination *c, int first, int end);

/* What is left of a combination when its vanishing part is taken away. */
bw_combination bw_remainder_of(const bw_null_space *space, bw_combination c);

bool bw_vanishes(const bw_null_space *space, bw_combination c);

#endif
