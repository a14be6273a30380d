/* Chooses a hull's corners greedily: always the point farthest outside the hull so far. */
#include "math/vector.h"
#include "objects/physics/bullet.h"
#include "objects/physics/solid.h"

#include <stdlib.h>

#define MIN_THICKNESS_M 1e-5
#define MIN_TOLERANCE_M 1e-7 /* Below this, GJK's rounding would pass for a corner. */
enum {
    MAX_CORNERS = 2048,
    TETRAHEDRON_CORNERS = 4
};

double pk_shape_distance_to(const pk_shape *shape, pk_vec3 point)
{
    const pk_shape dot = {.corners = &point, .corner_count = 1};
    const pk_pose3 identity = pk_pose3_identity();

    pk_contact contact;
    const bool outside =
        pk_bullet_gap((pk_body){&dot, identity}, (pk_body){shape, identity}, point, &contact);
    return outside ? contact.distance_m : 0;
}

/** The part of the vector that is square to the orthonormal axes. */
static pk_vec3 remainder_of(pk_vec3 vector, const pk_vec3 *axes, size_t axis_count)
{
    for (size_t i = 0; i < axis_count; i++) {
        vector = pk_vec3_subtract(vector, pk_vec3_scale(axes[i], pk_vec3_dot(vector, axes[i])));
    }
    return vector;
}

static pk_vec3 farthest_from_span(const pk_vec3 *points, size_t count, pk_vec3 origin,
                                  const pk_vec3 *axes, size_t axis_count)
{
    pk_vec3 best = origin;
    double farthest = 0;
    for (size_t i = 0; i < count; i++) {
        const double distance =
            pk_vec3_norm(remainder_of(pk_vec3_subtract(points[i], origin), axes, axis_count));
        if (distance > farthest) {
            farthest = distance;
            best = points[i];
        }
    }
    return best;
}

/** Starts with a solid, whatever the tolerance. False if the points are flat. */
static bool choose_tetrahedron(pk_shape *shape, const pk_vec3 *points, size_t count)
{
    pk_vec3 axes[3] = {0};
    const pk_vec3 origin = farthest_from_span(points, count, points[0], axes, 0);
    shape->corners[shape->corner_count++] = origin;

    for (size_t axis = 0; axis < 3; axis++) {
        const pk_vec3 corner = farthest_from_span(points, count, origin, axes, axis);
        const pk_vec3 rise = remainder_of(pk_vec3_subtract(corner, origin), axes, axis);
        if (pk_vec3_norm(rise) < MIN_THICKNESS_M) {
            return false;
        }
        axes[axis] = pk_vec3_scale(rise, 1 / pk_vec3_norm(rise));
        shape->corners[shape->corner_count++] = corner;
    }
    return true;
}

/** The hull only grows, so a point's last distance bounds its next, and most need no new one. */
static pk_status add_corners(pk_shape *shape, const pk_vec3 *points, size_t count,
                             double tolerance_m, double *bounds)
{
    for (size_t i = 0; i < count; i++) {
        bounds[i] = INFINITY;
    }

    for (;;) {
        size_t best = count;
        double farthest = tolerance_m;
        for (size_t i = 0; i < count; i++) {
            if (bounds[i] > farthest) {
                bounds[i] = pk_shape_distance_to(shape, points[i]);
            }
            if (bounds[i] > farthest) {
                farthest = bounds[i];
                best = i;
            }
        }

        if (best == count) {
            return PK_OK;
        }
        if (shape->corner_count == MAX_CORNERS) {
            return PK_FULL;
        }
        shape->corners[shape->corner_count++] = points[best];
        bounds[best] = 0;
    }
}

pk_status pk_shape_choose_corners(pk_shape *shape, const pk_vec3 *points, size_t count,
                                  double tolerance_m)
{
    if (count < TETRAHEDRON_CORNERS) {
        return PK_INVALID_ARGUMENT;
    }

    shape->corners = calloc(count < MAX_CORNERS ? count : MAX_CORNERS, sizeof *shape->corners);
    double *bounds = calloc(count, sizeof *bounds);

    pk_status status = PK_INVALID_ARGUMENT;
    if (!shape->corners || !bounds) {
        status = PK_OUT_OF_MEMORY;
    } else if (choose_tetrahedron(shape, points, count)) {
        status = add_corners(shape, points, count, fmax(tolerance_m, MIN_TOLERANCE_M), bounds);
    }
    free(bounds);
    return status;
}
