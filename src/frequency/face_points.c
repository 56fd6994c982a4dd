#include "frequency/face_points.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "parallel/halo.h"

#include <string.h>

/* The least shifts have the form (y_cell - y_neighbour) area thickness / |area|, with a 3x3
 * multiplier y per cell. That makes a symmetric positive system for y, which conjugate gradients
 * solve. A mesh with closed rings of cells may have no solution with small shifts; a growing
 * multiple of the identity then trades the condition against their size. */
#define FLAT 1e-9          /* a defect below this is rounding */
#define LARGEST_SHIFT 0.35 /* of the thickness */
enum { MOST_STEPS = 4000 };

typedef double tensor[3][3];

typedef struct {
    const bw_team *team;
    const bw_mesh *mesh;
    const double *volume;
    bw_halo halo;
    double (*area)[3], *weight; /* per side */
    tensor *defect, *y, *residual, *direction, *image;
} fit;

double bw_face_thickness(const bw_mesh *mesh, const double *volume, bw_index cell, int face,
                         double area) {
    const bw_index next = bw_sides(mesh, cell)[face].neighbour;
    return (volume[cell] + volume[next == BW_NO_CELL ? cell : next]) / (2 * area);
}

static double contract(tensor a, tensor b) {
    return bw_dot(a[0], b[0]) + bw_dot(a[1], b[1]) + bw_dot(a[2], b[2]);
}

/* I - sum centroid (x) area / volume */
static void measure_defect(const bw_mesh *mesh, bw_index cell, tensor defect) {
    double centre[3], offset[3];
    const double volume = bw_measure_cell(mesh, cell, centre);
    memset(defect, 0, sizeof(tensor));
    bw_pad_identity(0, defect);
    for (int f = 0; f < BW_MAX_FACES; f++) {
        const bw_face_geometry face = bw_measure_face(mesh, cell, f);
        bw_subtract(face.centroid, centre, offset);
        for (int i = 0; i < 3; i++)
            bw_add_scaled(defect[i], -offset[i] / volume, face.area);
    }
}

static void shift_of(const fit *f, tensor *y, bw_index cell, int face, double shift[3]) {
    const size_t side = bw_side_index(f->mesh, cell, face);
    const bw_index next = f->mesh->side[side].neighbour;
    for (int i = 0; i < 3; i++)
        shift[i] = f->weight[side] * (bw_dot(y[cell][i], f->area[side]) -
                                      (next == BW_NO_CELL ? 0 : bw_dot(y[next][i], f->area[side])));
}

/* image = (sum shift (x) area) / volume + softening y; returns the volume-weighted y . image. */
static double apply(fit *f, tensor *y, double softening) {
    double product = 0, shift[3];
    bw_halo_exchange(&f->halo, y);
    for (bw_index c = 0; c < f->mesh->cell_count; c++) {
        memset(f->image[c], 0, sizeof(tensor));
        for (int face = 0; face < BW_MAX_FACES; face++) {
            shift_of(f, y, c, face, shift);
            for (int i = 0; i < 3; i++)
                bw_add_scaled(f->image[c][i], shift[i] / f->volume[c],
                              f->area[bw_side_index(f->mesh, c, face)]);
        }
        for (int i = 0; i < 3; i++)
            bw_add_scaled(f->image[c][i], softening, y[c][i]);
        product += f->volume[c] * contract(y[c], f->image[c]);
    }
    return bw_sum_of(f->team, product);
}

static double mean_square(const fit *f, tensor *field) {
    double sum = 0;
    for (bw_index c = 0; c < f->mesh->cell_count; c++)
        sum += f->volume[c] * contract(field[c], field[c]);
    return bw_sum_of(f->team, sum) / f->mesh->whole.volume;
}

static void combine(const fit *f, double keep, tensor *sum, double factor, tensor *term) {
    for (size_t k = 0; k < 9 * (size_t)f->mesh->cell_count; k++)
        ((double *)sum)[k] = keep * ((double *)sum)[k] + factor * ((double *)term)[k];
}

static bool solve(fit *f, double softening) {
    combine(f, 0, f->y, 0, f->defect);
    combine(f, 0, f->residual, 1, f->defect);
    combine(f, 0, f->direction, 1, f->defect);
    double square = mean_square(f, f->residual);
    for (int step = 0; step < MOST_STEPS && square > 0.01 * FLAT * FLAT; step++) {
        const double length = square * f->mesh->whole.volume / apply(f, f->direction, softening);
        combine(f, 1, f->y, length, f->direction);
        combine(f, 1, f->residual, -length, f->image);
        const double before = square;
        square = mean_square(f, f->residual);
        if (!(square < 1e4))
            return false;
        combine(f, square / before, f->direction, 1, f->residual);
    }
    return square <= FLAT * FLAT;
}

/* Stores the shifts, and returns the largest one over its face's thickness. */
static double take_shifts(fit *f, bw_face_points *points) {
    apply(f, f->y, 0);
    combine(f, -1, f->image, 1, f->defect);
    points->defect = sqrt(mean_square(f, f->image));
    double largest = 0;
    for (bw_index c = 0; c < f->mesh->cell_count; c++)
        for (int face = 0; face < BW_MAX_FACES; face++) {
            const size_t side = bw_side_index(f->mesh, c, face);
            shift_of(f, f->y, c, face, points->shift[side]);
            const double thickness = f->weight[side] * bw_length(f->area[side]);
            largest = fmax(largest, bw_length(points->shift[side]) / thickness);
        }
    return bw_max_of(f->team, largest);
}

static bw_status prepare(fit *f) {
    bw_context *context = f->team->context;
    const bw_mesh *mesh = f->mesh;
    BW_NEW(context, f->area, bw_side_index(mesh, mesh->cell_count, 0));
    BW_NEW(context, f->weight, bw_side_index(mesh, mesh->cell_count, 0));
    tensor **fields[] = {&f->defect, &f->y, &f->residual, &f->direction, &f->image};
    for (int k = 0; k < BW_COUNT(fields); k++)
        BW_NEW(context, *fields[k], mesh->cell_count + mesh->ghost_count);
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        measure_defect(mesh, c, f->defect[c]);
        for (int face = 0; face < BW_MAX_FACES; face++) {
            const size_t side = bw_side_index(mesh, c, face);
            const bw_face_geometry geometry = bw_measure_face(mesh, c, face);
            const double size = bw_length(geometry.area);
            memcpy(f->area[side], geometry.area, sizeof geometry.area);
            f->weight[side] = bw_face_thickness(mesh, f->volume, c, face, size) / size;
        }
    }
    return bw_halo_of_cells(f->team, mesh, sizeof(tensor), &f->halo);
}

/* Looks for warp rather than for the defect, which far from the origin is lost in rounding. */
static bool has_warped_faces(const bw_team *team, const bw_mesh *mesh) {
    bool warped = false;
    for (bw_index c = 0; c < mesh->cell_count && mesh->whole.dimension == 3 && !warped; c++)
        for (int f = 0; f < BW_MAX_FACES; f++)
            warped |= bw_face_warp(mesh, c, f) > FLAT;
    return bw_max_of(team, warped) > 0;
}

bw_status bw_place_face_points(const bw_team *team, const bw_mesh *mesh, const double *volume,
                               bw_face_points *points) {
    static const double softenings[] = {0, 1e-4, 1e-2, 1, 100};
    *points = (bw_face_points){0};
    if (!has_warped_faces(team, mesh))
        return BW_OK;
    BW_NEW(team->context, points->shift, bw_side_index(mesh, mesh->cell_count, 0));
    const uint64_t mark = bw_memory_mark(team->context);
    fit f = {.team = team, .mesh = mesh, .volume = volume};
    BW_TRY(prepare(&f));
    for (int k = 0; k < BW_COUNT(softenings); k++)
        if (solve(&f, softenings[k]) && take_shifts(&f, points) <= LARGEST_SHIFT)
            break;
    bw_release_since(team->context, mark);
    return BW_OK;
}
