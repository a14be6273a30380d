/*
 * Where bodies bear on each other. A thin slice is cut from the side of each body that faces the
 * other; seen along the contact normal, the patch is where the slices overlap.
 */
#include "math/scalar.h"
#include "math/vector.h"
#include "objects/physics/solid.h"

#define MIN_SLACK_M 1e-6 /* Gives the slice at an edge or a corner an area. */
#define SAME_POINT_M 1e-9
#define MIN_FACING 1e-3 /* The cosine below which a face is seen edge on. */
enum {
    MAX_POLYGON_CORNERS = 2 * PK_MAX_CONTACTS
};

/** Anticlockwise. */
typedef struct {
    pk_vec2 corners[MAX_POLYGON_CORNERS];
    size_t count;
} polygon;

/** The farthest point so far in each of a fan of directions. */
typedef struct {
    pk_vec2 directions[PK_MAX_CONTACTS];
    pk_vec2 points[PK_MAX_CONTACTS];
    double reaches[PK_MAX_CONTACTS];
} outline;

/** A body in the contact's frame, whose z axis is the normal. */
typedef struct {
    const pk_shape *shape;
    pk_pose3 T_contact_shape;
    double side;      /**< 1 for the body above, -1 for the one below. */
    double nearest_m; /**< The least of side * z over the corners. */
} facing_body;

static outline empty_outline(void)
{
    outline empty = {0};
    for (int i = 0; i < PK_MAX_CONTACTS; i++) {
        empty.directions[i] = pk_vec2_direction(2 * PK_PI * (i + 0.5) / PK_MAX_CONTACTS);
        empty.reaches[i] = -INFINITY;
    }
    return empty;
}

static void extend(outline *fan, pk_vec2 point)
{
    for (int i = 0; i < PK_MAX_CONTACTS; i++) {
        const double reach = pk_vec2_dot(fan->directions[i], point);
        if (reach > fan->reaches[i]) {
            fan->reaches[i] = reach;
            fan->points[i] = point;
        }
    }
}

static polygon distinct_points(const outline *fan)
{
    polygon distinct = {0};
    for (int i = 0; i < PK_MAX_CONTACTS; i++) {
        if (pk_vec2_distance(fan->points[i], fan->points[(i + 1) % PK_MAX_CONTACTS]) >
            SAME_POINT_M) {
            distinct.corners[distinct.count++] = fan->points[i];
        }
    }
    return distinct;
}

static pk_vec2 between(pk_vec2 from, pk_vec2 to, double fraction)
{
    return pk_vec2_add(from, pk_vec2_scale(pk_vec2_subtract(to, from), fraction));
}

static pk_pose3 contact_frame(pk_contact contact)
{
    const pk_vec3 normal = contact.normal;
    const pk_vec3 axis = {-normal.y, normal.x, 0};
    const double sine = pk_vec3_norm(axis);
    const double angle = atan2(sine, normal.z);
    const pk_vec3 turn = sine > 0 ? pk_vec3_scale(axis, angle / sine) : (pk_vec3){angle, 0, 0};
    return (pk_pose3){contact.point_b, pk_quat_exp(turn)};
}

static facing_body face(pk_body body, pk_contact contact, double side)
{
    facing_body facing = {body.shape, pk_pose3_between(contact_frame(contact), body.T_world_shape),
                          side, INFINITY};
    for (size_t i = 0; i < body.shape->corner_count; i++) {
        const pk_vec3 corner = pk_pose3_apply(facing.T_contact_shape, body.shape->corners[i]);
        facing.nearest_m = fmin(facing.nearest_m, side * corner.z);
    }
    return facing;
}

/** In the contact's frame, but with z as the distance behind the body's nearest corner. */
static pk_triangle seen_triangle(const facing_body *body, size_t index)
{
    pk_triangle seen = body->shape->triangles[index];
    for (int i = 0; i < 3; i++) {
        seen.corners[i] = pk_pose3_apply(body->T_contact_shape, seen.corners[i]);
        seen.corners[i].z = body->side * seen.corners[i].z - body->nearest_m;
    }
    return seen;
}

static polygon slice(const facing_body *body, double slack_m)
{
    outline fan = empty_outline();
    for (size_t index = 0; index < body->shape->triangle_count; index++) {
        const pk_triangle seen = seen_triangle(body, index);
        for (int i = 0; i < 3; i++) {
            const pk_vec3 from = seen.corners[i];
            const pk_vec3 to = seen.corners[(i + 1) % 3];
            if (from.z > slack_m) {
                continue;
            }

            extend(&fan, (pk_vec2){from.x, from.y});
            if (to.z > slack_m) {
                const double fraction = (slack_m - from.z) / (to.z - from.z);
                extend(&fan, between((pk_vec2){from.x, from.y}, (pk_vec2){to.x, to.y}, fraction));
            }
        }
    }
    return distinct_points(&fan);
}

/** The part of the polygon to the left of the line (Sutherland and Hodgman). */
static polygon clip(const polygon *whole, pk_vec2 start, pk_vec2 end)
{
    const pk_vec2 along = pk_vec2_subtract(end, start);
    polygon part = {0};
    for (size_t i = 0; i < whole->count && part.count + 2 <= MAX_POLYGON_CORNERS; i++) {
        const pk_vec2 from = whole->corners[i];
        const pk_vec2 to = whole->corners[(i + 1) % whole->count];
        const double from_left = pk_vec2_cross(along, pk_vec2_subtract(from, start));
        const double to_left = pk_vec2_cross(along, pk_vec2_subtract(to, start));

        if (from_left >= 0) {
            part.corners[part.count++] = from;
        }
        if ((from_left >= 0) != (to_left >= 0)) {
            part.corners[part.count++] = between(from, to, from_left / (from_left - to_left));
        }
    }
    return part;
}

static polygon overlap(polygon first, const polygon *second)
{
    for (size_t i = 0; i < second->count; i++) {
        first = clip(&first, second->corners[i], second->corners[(i + 1) % second->count]);
    }

    outline fan = empty_outline();
    for (size_t i = 0; i < first.count; i++) {
        extend(&fan, first.corners[i]);
    }
    return second->count > 0 ? distinct_points(&fan) : *second;
}

/** How far the surface lies behind the nearest corner, at each corner of the patch. */
static void find_recesses(const facing_body *body, const polygon *patch, double slack_m,
                          double *recesses_m)
{
    for (size_t index = 0; index < body->shape->triangle_count; index++) {
        const pk_triangle seen = seen_triangle(body, index);
        const pk_vec3 origin = seen.corners[0];
        const pk_vec3 normal = pk_vec3_cross(pk_vec3_subtract(seen.corners[1], origin),
                                             pk_vec3_subtract(seen.corners[2], origin));
        if (-body->side * normal.z <= MIN_FACING * pk_vec3_norm(normal)) {
            continue;
        }

        for (size_t i = 0; i < patch->count; i++) {
            const pk_vec2 point = patch->corners[i];
            const double rise = normal.x * (origin.x - point.x) + normal.y * (origin.y - point.y);
            recesses_m[i] = fmax(recesses_m[i], fmin(origin.z + rise / normal.z, slack_m));
        }
    }
}

/** `b` is null for the table. */
static size_t find_patch(pk_body a, const pk_body *b, pk_contact nearest, double slack_m,
                         pk_contact *contacts)
{
    slack_m = fmax(slack_m, MIN_SLACK_M);
    double recesses_a_m[PK_MAX_CONTACTS] = {0};
    double recesses_b_m[PK_MAX_CONTACTS] = {0};

    const facing_body above = face(a, nearest, 1);
    polygon patch = slice(&above, slack_m);
    if (b) {
        const facing_body below = face(*b, nearest, -1);
        const polygon bearing = slice(&below, slack_m);
        patch = overlap(patch, &bearing);
        find_recesses(&below, &patch, slack_m, recesses_b_m);
    }
    find_recesses(&above, &patch, slack_m, recesses_a_m);

    const pk_pose3 T_world_contact = contact_frame(nearest);
    contacts[0] = nearest;
    for (size_t i = 0; i < patch.count; i++) {
        const pk_vec2 point = patch.corners[i];
        const pk_vec3 on_a = {point.x, point.y, nearest.distance_m + recesses_a_m[i]};
        const pk_vec3 on_b = {point.x, point.y, -recesses_b_m[i]};
        contacts[i] =
            (pk_contact){on_a.z - on_b.z, nearest.normal, pk_pose3_apply(T_world_contact, on_a),
                         pk_pose3_apply(T_world_contact, on_b)};
    }
    return patch.count > 0 ? patch.count : 1;
}

size_t pk_body_contacts(pk_body a, pk_body b, double slack_m, pk_contact contacts[PK_MAX_CONTACTS])
{
    return find_patch(a, &b, pk_body_distance(a, b), slack_m, contacts);
}

size_t pk_body_table_contacts(pk_body a, pk_table table, double slack_m,
                              pk_contact contacts[PK_MAX_CONTACTS])
{
    return find_patch(a, NULL, pk_body_table_distance(a, table), slack_m, contacts);
}
