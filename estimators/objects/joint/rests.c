#include "objects/joint/rests.h"

#include "math/scalar.h"
#include "math/vector.h"

enum {
    MOST_TIPS = 64
};

/** Normals within about half a degree belong to one face. */
static const double SAME_FACE_COSINE = 0.99996;

/** A curved side bulges beyond its stand-in by at least this share of its radius. */
static const double LEAST_BULGE = 0.003;

static pk_vec3 unit(pk_vec3 vector)
{
    return pk_vec3_scale(vector, 1 / pk_vec3_norm(vector));
}

pk_vec3 pk_unit_across(pk_vec3 direction)
{
    const pk_vec3 other = fabs(direction.z) < 0.5 ? (pk_vec3){0, 0, 1} : (pk_vec3){1, 0, 0};
    return unit(pk_vec3_subtract(other, pk_vec3_scale(direction, pk_vec3_dot(other, direction))));
}

/** Outward, and as long as twice the area. */
static pk_vec3 area_normal(const pk_triangle *triangle)
{
    return pk_vec3_cross(pk_vec3_subtract(triangle->corners[1], triangle->corners[0]),
                         pk_vec3_subtract(triangle->corners[2], triangle->corners[0]));
}

/** Van Oosterom and Strackee, "The Solid Angle of a Plane Triangle". */
static double solid_angle(const pk_triangle *triangle, pk_vec3 centre)
{
    const pk_vec3 a = unit(pk_vec3_subtract(triangle->corners[0], centre));
    const pk_vec3 b = unit(pk_vec3_subtract(triangle->corners[1], centre));
    const pk_vec3 c = unit(pk_vec3_subtract(triangle->corners[2], centre));
    return 2 * atan2(fabs(pk_vec3_dot(a, pk_vec3_cross(b, c))),
                     1 + pk_vec3_dot(a, b) + pk_vec3_dot(b, c) + pk_vec3_dot(c, a));
}

/** The triangle that a plumb line from the centre of mass passes through. */
static size_t triangle_below(const pk_triangle *triangles, size_t count, pk_vec3 centre,
                             pk_vec3 down)
{
    size_t nearest = 0;
    double greatest = 0;
    for (size_t i = 0; i < count; i++) {
        const pk_vec3 normal = area_normal(&triangles[i]);
        const double depth = pk_vec3_dot(normal, pk_vec3_subtract(triangles[i].corners[0], centre));
        if (depth > 0 && pk_vec3_dot(normal, down) > greatest * depth) {
            greatest = pk_vec3_dot(normal, down) / depth;
            nearest = i;
        }
    }
    return nearest;
}

/** Lays the shape on the face below its centre of mass, which each time sinks, until it stays. */
static pk_rest tip_over(const pk_shape *shape, size_t start)
{
    size_t count = 0;
    const pk_triangle *triangles = pk_shape_triangles(shape, &count);
    const pk_vec3 centre = pk_shape_centre_of_mass(shape);

    size_t face = start;
    pk_vec3 down = unit(area_normal(&triangles[face]));
    for (int tip = 0; tip < MOST_TIPS; tip++) {
        const size_t next = triangle_below(triangles, count, centre, down);
        if (next == face) {
            break;
        }
        face = next;
        down = unit(area_normal(&triangles[face]));
    }

    const pk_vec3 lowest = pk_shape_support(shape, down);
    const double height = pk_vec3_dot(down, pk_vec3_subtract(lowest, centre));
    const double bulge = pk_vec3_dot(down, pk_vec3_subtract(lowest, triangles[face].corners[0]));

    // Only cylinders are curved, and across their side the first axis is their own, z.
    const pk_vec3 first = pk_unit_across(down);
    return (pk_rest){.down = down,
                     .axes = {first, pk_vec3_cross(down, first)},
                     .height_m = height,
                     .share = solid_angle(&triangles[start], centre) / (4 * PK_PI),
                     .rolls = bulge > LEAST_BULGE * height};
}

static void add_rest(pk_rests *rests, pk_rest rest)
{
    size_t least = 0;
    for (size_t i = 0; i < rests->count; i++) {
        if (pk_vec3_dot(rests->rests[i].down, rest.down) > SAME_FACE_COSINE) {
            rests->rests[i].share += rest.share;
            return;
        }
        if (rests->rests[i].share < rests->rests[least].share) {
            least = i;
        }
    }

    if (rests->count < PK_MAX_RESTS) {
        rests->rests[rests->count++] = rest;
    } else if (rest.share > rests->rests[least].share) {
        rests->rests[least] = rest;
    }
}

void pk_rests_find(const pk_shape *shape, pk_rests *rests)
{
    size_t count = 0;
    const pk_triangle *triangles = pk_shape_triangles(shape, &count);

    rests->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (pk_vec3_norm(area_normal(&triangles[i])) > 0) {
            add_rest(rests, tip_over(shape, i));
        }
    }
}

const pk_rest *pk_rests_nearest(const pk_rests *rests, pk_vec3 direction)
{
    const pk_rest *nearest = &rests->rests[0];
    for (size_t i = 1; i < rests->count; i++) {
        if (pk_vec3_dot(rests->rests[i].down, direction) > pk_vec3_dot(nearest->down, direction)) {
            nearest = &rests->rests[i];
        }
    }
    return nearest;
}
