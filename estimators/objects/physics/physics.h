/**
 * Geometric questions about posed shapes. They allocate nothing, and any thread may ask them.
 * Poses must be valid, and directions of unit length. Answers are in the world frame.
 */
#pragma once

#include <posekeel/shape.h>

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    const pk_shape *shape;
    pk_pose3 T_world_shape;
} pk_body;

/** The top of an endless solid table: the points with normal . point = offset. */
typedef struct {
    pk_vec3 normal; /**< Up, out of the table. Gravity points the other way. */
    double offset_m;
} pk_table;

/** point_a = point_b + distance * normal. Moving a along the normal adds to the distance. */
typedef struct {
    double distance_m; /**< The gap, or minus the depth of penetration. */
    pk_vec3 normal;    /**< From b towards a. */
    pk_vec3 point_a;
    pk_vec3 point_b;
} pk_contact;

/** A flat side of a hull or box, or the stand-in for a curved one. */
typedef struct {
    pk_vec3 corners[3]; /**< Anticlockwise from outside, in the shape's frame. */
} pk_triangle;

enum {
    PK_MAX_CONTACTS = 16
};

/** The radius of a ball about the shape's origin that holds it. */
double pk_shape_radius(const pk_shape *shape);

double pk_shape_volume(const pk_shape *shape);

/** The point of the shape that lies farthest along the direction, both in the shape's frame. */
pk_vec3 pk_shape_support(const pk_shape *shape, pk_vec3 direction);

/** The corners, which the shape owns. A cylinder gives those of a prism of 32 sides. */
const pk_vec3 *pk_shape_corners(const pk_shape *shape, size_t *count);

/** The surface over those corners, which the shape owns. */
const pk_triangle *pk_shape_triangles(const pk_shape *shape, size_t *count);

pk_contact pk_body_distance(pk_body a, pk_body b);

/** The table is b. */
pk_contact pk_body_table_distance(pk_body a, pk_table table);

/** How far a can move along `direction` until it meets b: 0 if they overlap, INFINITY if never. */
double pk_body_sweep(pk_body a, pk_vec3 direction, pk_body b);

/** How far bodies[index] can fall without turning, onto the table or another body; at least 0. */
double pk_body_drop(const pk_body *bodies, size_t count, size_t index, pk_table table);

/**
 * The outline of the patch where a and b would bear on each other, however far apart they are:
 * there each surface is within `slack_m` of its nearest. Returns the number of points, at least 1.
 */
size_t pk_body_contacts(pk_body a, pk_body b, double slack_m, pk_contact contacts[PK_MAX_CONTACTS]);

size_t pk_body_table_contacts(pk_body a, pk_table table, double slack_m,
                              pk_contact contacts[PK_MAX_CONTACTS]);

/**
 * Lets the bodies fall on the table and each other, and replaces their poses with those at rest.
 * The same input gives the same result. Unlike the queries, it allocates a world while it runs.
 * PK_UNDETERMINED: something still moved after `max_duration_s`; the poses are those of that time.
 */
pk_status pk_bodies_settle(pk_body *bodies, size_t count, pk_table table, double max_duration_s);

#ifdef __cplusplus
}
#endif
