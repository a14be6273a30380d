/* Signed distances and sweeps. Each answer of Bullet's is checked against the support functions. */
#include "math/vector.h"
#include "objects/physics/bullet.h"

#define AGREEMENT_M 1e-5 /* Between Bullet's distance and the separation along its normal. */
#define TOUCHING_M 1e-7
#define MIN_CLOSING_RATE 1e-9
#define PROBE_M 1e-5 /* Pushes bodies that only touch into each other, to find their normal. */
enum {
    MAX_SWEEP_STEPS = 32
};

/** Where to search from when a search fails. They line up with no likely face. */
static const pk_vec3 other_guesses[] = {
    {0.36, 0.48, 0.8}, {-0.8, 0.36, -0.48}, {0.48, -0.8, -0.36}, {-0.48, -0.36, 0.8}};

static pk_vec3 reversed(pk_vec3 v)
{
    return pk_vec3_scale(v, -1);
}

static pk_vec3 support(pk_body body, pk_vec3 direction)
{
    const pk_vec3 direction_shape =
        pk_quat_rotate(pk_quat_inverse(body.T_world_shape.rotation), direction);
    return pk_pose3_apply(body.T_world_shape, pk_shape_support(body.shape, direction_shape));
}

/** The signed distance is the greatest separation along any direction. */
static double separation(pk_body a, pk_body b, pk_vec3 normal)
{
    return pk_vec3_dot(normal, pk_vec3_subtract(support(a, reversed(normal)), support(b, normal)));
}

static pk_vec3 offset_between(pk_body a, pk_body b)
{
    return pk_vec3_subtract(a.T_world_shape.translation, b.T_world_shape.translation);
}

static pk_body moved(pk_body body, pk_vec3 direction, double distance_m)
{
    body.T_world_shape.translation =
        pk_vec3_add(body.T_world_shape.translation, pk_vec3_scale(direction, distance_m));
    return body;
}

/** Improves `best` by one search. True if its lower and upper bounds meet. */
static bool search(pk_body a, pk_body b, pk_vec3 guess, double push_m, pk_contact *best)
{
    const pk_body pushed = moved(a, guess, -push_m);
    pk_contact found;
    if (!pk_bullet_gap(pushed, b, guess, &found) &&
        !pk_bullet_penetration(pushed, b, guess, &found)) {
        return false;
    }

    /* A normal of length 0 gives NaN, which loses every comparison. */
    const double claimed_m = found.distance_m;
    found.normal = pk_vec3_scale(found.normal, 1 / pk_vec3_norm(found.normal));
    found.distance_m = separation(a, b, found.normal);
    if (found.distance_m > best->distance_m) {
        *best = found;
    }
    return fabs(found.distance_m - claimed_m) < AGREEMENT_M + push_m;
}

pk_contact pk_body_distance(pk_body a, pk_body b)
{
    pk_contact best = {.distance_m = -INFINITY};
    bool certain = search(a, b, offset_between(a, b), 0, &best);
    for (size_t i = 0; !certain && i < sizeof other_guesses / sizeof other_guesses[0]; i++) {
        certain = search(a, b, other_guesses[i], PROBE_M, &best);
    }

    /* If every search fails, any direction still gives a lower bound. */
    if (isinf(best.distance_m)) {
        best.normal = other_guesses[0];
        best.distance_m = separation(a, b, best.normal);
        best.point_b = support(b, best.normal);
    }

    best.point_a = pk_vec3_add(best.point_b, pk_vec3_scale(best.normal, best.distance_m));
    return best;
}

pk_contact pk_body_table_distance(pk_body a, pk_table table)
{
    const pk_vec3 lowest = support(a, reversed(table.normal));
    const double height_m = pk_vec3_dot(table.normal, lowest) - table.offset_m;
    return (pk_contact){
        .distance_m = height_m,
        .normal = table.normal,
        .point_a = lowest,
        .point_b = pk_vec3_subtract(lowest, pk_vec3_scale(table.normal, height_m)),
    };
}

/** Advances to the plane that parts the bodies, again and again. Gives up beyond the limit. */
static double sweep_within(pk_body a, pk_vec3 direction, pk_body b, double limit_m)
{
    const double miss_m = pk_vec3_norm(pk_vec3_cross(offset_between(a, b), direction));
    if (miss_m > pk_shape_radius(a.shape) + pk_shape_radius(b.shape)) {
        return INFINITY;
    }

    double travel_m = 0;
    pk_contact gap = {.normal = offset_between(a, b)};
    for (int step = 0; step < MAX_SWEEP_STEPS; step++) {
        if (!pk_bullet_gap(moved(a, direction, travel_m), b, gap.normal, &gap) ||
            gap.distance_m < TOUCHING_M) {
            break;
        }

        const double closing_rate = -pk_vec3_dot(gap.normal, direction);
        if (closing_rate < MIN_CLOSING_RATE) {
            return INFINITY;
        }

        travel_m += gap.distance_m / closing_rate;
        if (travel_m > limit_m) {
            return INFINITY;
        }
    }
    return travel_m;
}

double pk_body_sweep(pk_body a, pk_vec3 direction, pk_body b)
{
    return sweep_within(a, direction, b, INFINITY);
}

double pk_body_drop(const pk_body *bodies, size_t count, size_t index, pk_table table)
{
    const pk_body falling = bodies[index];
    double drop_m = fmax(0, pk_body_table_distance(falling, table).distance_m);

    for (size_t other = 0; other < count && drop_m > 0; other++) {
        if (other == index) {
            continue;
        }

        /* Of two bodies that overlap, only the lower holds the other up. */
        const double travel_m =
            sweep_within(falling, reversed(table.normal), bodies[other], drop_m);
        if (travel_m > 0 || pk_vec3_dot(pk_body_distance(falling, bodies[other]).normal,
                                        table.normal) > MIN_CLOSING_RATE) {
            drop_m = fmin(drop_m, travel_m);
        }
    }
    return drop_m;
}
