#include "math/scalar.h"
#include "math/vector.h"
#include "objects/physics/bullet.h"
#include "objects/physics/solid.h"

#include <stdlib.h>

#define MIN_SIZE_M 1e-4
#define MAX_SIZE_M 100.0
enum {
    BOX_CORNERS = 8,
    PRISM_SIDES = 32,
    PRISM_CORNERS = 2 * PRISM_SIDES
};

static bool is_size(double length_m)
{
    return length_m >= MIN_SIZE_M && length_m <= MAX_SIZE_M;
}

static bool is_within_reach(pk_vec3 point)
{
    return fabs(point.x) <= MAX_SIZE_M && fabs(point.y) <= MAX_SIZE_M &&
           fabs(point.z) <= MAX_SIZE_M;
}

/** Sums the tetrahedra between the first corner and each triangle. */
static void measure(pk_shape *shape)
{
    const pk_vec3 apex = shape->corners[0];
    pk_vec3 moment = {0};
    for (size_t i = 0; i < shape->triangle_count; i++) {
        const pk_vec3 a = pk_vec3_subtract(shape->triangles[i].corners[0], apex);
        const pk_vec3 b = pk_vec3_subtract(shape->triangles[i].corners[1], apex);
        const pk_vec3 c = pk_vec3_subtract(shape->triangles[i].corners[2], apex);
        const double volume = pk_vec3_dot(a, pk_vec3_cross(b, c)) / 6;
        shape->volume_m3 += volume;
        moment = pk_vec3_add(moment, pk_vec3_scale(pk_vec3_add(a, pk_vec3_add(b, c)), volume / 4));
    }
    shape->centre_of_mass_m = pk_vec3_add(apex, pk_vec3_scale(moment, 1 / shape->volume_m3));

    for (size_t i = 0; i < shape->corner_count; i++) {
        shape->radius_m = fmax(shape->radius_m, pk_vec3_norm(shape->corners[i]));
    }
}

static pk_status build(pk_shape *shape, const pk_vec3 *points, size_t count, double tolerance_m)
{
    const pk_status status = pk_shape_choose_corners(shape, points, count, tolerance_m);
    if (status != PK_OK) {
        return status;
    }

    shape->triangles = calloc(2 * shape->corner_count, sizeof *shape->triangles);
    if (!shape->triangles) {
        return PK_OUT_OF_MEMORY;
    }
    shape->triangle_count =
        pk_bullet_triangulate(shape->corners, shape->corner_count, shape->triangles);

    measure(shape);
    return shape->volume_m3 > 0 ? PK_OK : PK_INVALID_ARGUMENT;
}

pk_status pk_shape_create_hull(const pk_vec3 *points_m, size_t count, double tolerance_m,
                               pk_shape **shape)
{
    if (!points_m || !shape || !(tolerance_m >= 0 && tolerance_m <= MAX_SIZE_M)) {
        return PK_INVALID_ARGUMENT;
    }
    for (size_t i = 0; i < count; i++) {
        if (!is_within_reach(points_m[i])) {
            return PK_INVALID_ARGUMENT;
        }
    }

    pk_shape *made = calloc(1, sizeof *made);
    if (!made) {
        return PK_OUT_OF_MEMORY;
    }

    const pk_status status = build(made, points_m, count, tolerance_m);
    if (status != PK_OK) {
        pk_shape_destroy(made);
        return status;
    }
    *shape = made;
    return PK_OK;
}

pk_status pk_shape_create_box(pk_vec3 size_m, pk_shape **shape)
{
    if (!is_size(size_m.x) || !is_size(size_m.y) || !is_size(size_m.z)) {
        return PK_INVALID_ARGUMENT;
    }

    const pk_vec3 half = pk_vec3_scale(size_m, 0.5);
    pk_vec3 corners[BOX_CORNERS];
    for (int i = 0; i < BOX_CORNERS; i++) {
        corners[i] =
            (pk_vec3){i & 1 ? half.x : -half.x, i & 2 ? half.y : -half.y, i & 4 ? half.z : -half.z};
    }
    return pk_shape_create_hull(corners, BOX_CORNERS, 0, shape);
}

pk_status pk_shape_create_cylinder(double radius_m, double height_m, pk_shape **shape)
{
    if (!is_size(radius_m) || !is_size(height_m)) {
        return PK_INVALID_ARGUMENT;
    }

    pk_vec3 corners[PRISM_CORNERS];
    for (int side = 0; side < PRISM_SIDES; side++) {
        const pk_vec2 rim =
            pk_vec2_scale(pk_vec2_direction(2 * PK_PI * side / PRISM_SIDES), radius_m);
        corners[side] = (pk_vec3){rim.x, rim.y, -height_m / 2};
        corners[side + PRISM_SIDES] = (pk_vec3){rim.x, rim.y, height_m / 2};
    }

    const pk_status status = pk_shape_create_hull(corners, PRISM_CORNERS, 0, shape);
    if (status == PK_OK) {
        (*shape)->cylinder_radius_m = radius_m;
        (*shape)->cylinder_half_height_m = height_m / 2;
        (*shape)->volume_m3 = PK_PI * pk_square(radius_m) * height_m;
    }
    return status;
}

pk_vec3 pk_shape_centre_of_mass(const pk_shape *shape)
{
    return shape->centre_of_mass_m;
}

pk_status pk_shape_set_centre_of_mass(pk_shape *shape, pk_vec3 centre_m)
{
    if (!shape || !is_within_reach(centre_m) || pk_shape_distance_to(shape, centre_m) > 0) {
        return PK_INVALID_ARGUMENT;
    }
    shape->centre_of_mass_m = centre_m;
    return PK_OK;
}

void pk_shape_destroy(pk_shape *shape)
{
    if (shape) {
        free(shape->corners);
        free(shape->triangles);
        free(shape);
    }
}

double pk_shape_radius(const pk_shape *shape)
{
    return shape->radius_m;
}

double pk_shape_volume(const pk_shape *shape)
{
    return shape->volume_m3;
}

static pk_vec3 cylinder_support(const pk_shape *shape, pk_vec3 direction)
{
    const double across = sqrt(pk_square(direction.x) + pk_square(direction.y));
    const double scale = across > 0 ? shape->cylinder_radius_m / across : 0;
    return (pk_vec3){direction.x * scale, direction.y * scale,
                     copysign(shape->cylinder_half_height_m, direction.z)};
}

pk_vec3 pk_shape_support(const pk_shape *shape, pk_vec3 direction)
{
    if (shape->cylinder_radius_m > 0) {
        return cylinder_support(shape, direction);
    }

    size_t best = 0;
    double farthest = -INFINITY;
    for (size_t i = 0; i < shape->corner_count; i++) {
        const double reach = pk_vec3_dot(shape->corners[i], direction);
        if (reach > farthest) {
            farthest = reach;
            best = i;
        }
    }
    return shape->corners[best];
}

const pk_vec3 *pk_shape_corners(const pk_shape *shape, size_t *count)
{
    *count = shape->corner_count;
    return shape->corners;
}

const pk_triangle *pk_shape_triangles(const pk_shape *shape, size_t *count)
{
    *count = shape->triangle_count;
    return shape->triangles;
}
