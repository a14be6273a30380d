#include <posekeel/geometry3.h>

#include "math/pose.h"
#include "math/vector.h"

#include <math.h>

/* Below this angle, two terms of a series are more exact than the closed form, which cancels. */
static const double SERIES_ANGLE = 1e-3;

static pk_vec3 vector_part(pk_quat q)
{
    return (pk_vec3){q.x, q.y, q.z};
}

pk_quat pk_quat_normalize(pk_quat q)
{
    const double scale = 1 / sqrt(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w);
    return (pk_quat){q.x * scale, q.y * scale, q.z * scale, q.w * scale};
}

pk_quat pk_quat_multiply(pk_quat q_a_b, pk_quat q_b_c)
{
    const pk_vec3 u = vector_part(q_a_b);
    const pk_vec3 v = vector_part(q_b_c);
    const pk_vec3 sum = pk_vec3_add(pk_vec3_scale(v, q_a_b.w), pk_vec3_scale(u, q_b_c.w));
    const pk_vec3 part = pk_vec3_add(sum, pk_vec3_cross(u, v));
    return (pk_quat){part.x, part.y, part.z, q_a_b.w * q_b_c.w - pk_vec3_dot(u, v)};
}

pk_quat pk_quat_inverse(pk_quat q_a_b)
{
    return (pk_quat){-q_a_b.x, -q_a_b.y, -q_a_b.z, q_a_b.w};
}

/* v + first * (axis x v) + second * (axis x (axis x v)): the form of Rodrigues' formula. */
static pk_vec3 cross_series(pk_vec3 axis, double first, double second, pk_vec3 v)
{
    const pk_vec3 once = pk_vec3_cross(axis, v);
    const pk_vec3 twice = pk_vec3_cross(axis, once);
    return pk_vec3_add(v, pk_vec3_add(pk_vec3_scale(once, first), pk_vec3_scale(twice, second)));
}

pk_vec3 pk_quat_rotate(pk_quat q_a_b, pk_vec3 vector_b)
{
    return cross_series(vector_part(q_a_b), 2 * q_a_b.w, 2, vector_b);
}

pk_quat pk_quat_exp(pk_vec3 rotation_vector)
{
    const double angle = pk_vec3_norm(rotation_vector);
    const pk_vec3 part = pk_vec3_scale(rotation_vector, angle == 0 ? 0.5 : sin(angle / 2) / angle);
    return (pk_quat){part.x, part.y, part.z, cos(angle / 2)};
}

double pk_quat_angle(pk_quat q)
{
    return 2 * atan2(pk_vec3_norm(vector_part(q)), fabs(q.w));
}

pk_vec3 pk_quat_log(pk_quat q)
{
    const double sine = pk_vec3_norm(vector_part(q));
    const double scale = sine == 0 ? 2 : pk_quat_angle(q) / sine;
    return pk_vec3_scale(vector_part(q), q.w < 0 ? -scale : scale);
}

pk_mat3 pk_quat_to_matrix(pk_quat q)
{
    const double x = q.x;
    const double y = q.y;
    const double z = q.z;
    const double w = q.w;
    return (pk_mat3){{{1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)},
                      {2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)},
                      {2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)}}};
}

pk_quat pk_quat_from_matrix(pk_mat3 rotation)
{
    double(*r)[3] = rotation.m;
    const double trace = r[0][0] + r[1][1] + r[2][2];

    /* Each candidate is q times one of its own components; the largest is safe at any angle. */
    pk_quat q = {r[2][1] - r[1][2], r[0][2] - r[2][0], r[1][0] - r[0][1], 1 + trace};
    if (trace >= fmax(r[0][0], fmax(r[1][1], r[2][2]))) {
        return pk_quat_normalize(q);
    }

    if (r[0][0] >= r[1][1] && r[0][0] >= r[2][2]) {
        q = (pk_quat){1 + 2 * r[0][0] - trace, r[0][1] + r[1][0], r[0][2] + r[2][0], q.x};
    } else if (r[1][1] >= r[2][2]) {
        q = (pk_quat){r[0][1] + r[1][0], 1 + 2 * r[1][1] - trace, r[1][2] + r[2][1], q.y};
    } else {
        q = (pk_quat){r[0][2] + r[2][0], r[1][2] + r[2][1], 1 + 2 * r[2][2] - trace, q.z};
    }
    return pk_quat_normalize(q);
}

pk_pose3 pk_pose3_identity(void)
{
    return (pk_pose3){{0, 0, 0}, {0, 0, 0, 1}};
}

pk_vec3 pk_pose3_apply(pk_pose3 T_a_b, pk_vec3 point_b)
{
    return pk_vec3_add(pk_quat_rotate(T_a_b.rotation, point_b), T_a_b.translation);
}

pk_pose3 pk_pose3_compose(pk_pose3 T_a_b, pk_pose3 T_b_c)
{
    /* Normalised, so that rounding does not build up along a chain. */
    return (pk_pose3){pk_pose3_apply(T_a_b, T_b_c.translation),
                      pk_quat_normalize(pk_quat_multiply(T_a_b.rotation, T_b_c.rotation))};
}

pk_pose3 pk_pose3_inverse(pk_pose3 T_a_b)
{
    const pk_quat q_b_a = pk_quat_inverse(T_a_b.rotation);
    return (pk_pose3){pk_quat_rotate(q_b_a, pk_vec3_scale(T_a_b.translation, -1)), q_b_a};
}

pk_pose3 pk_pose3_between(pk_pose3 T_a_b, pk_pose3 T_a_c)
{
    return pk_pose3_compose(pk_pose3_inverse(T_a_b), T_a_c);
}

pk_pose3 pk_pose3_exp(pk_twist3 twist)
{
    const double angle = pk_vec3_norm(twist.rotation);
    const double squared = angle * angle;
    double first = 1.0 / 2 - squared / 24;
    double second = 1.0 / 6 - squared / 120;

    if (angle >= SERIES_ANGLE) {
        first = 2 * sin(angle / 2) * sin(angle / 2) / squared;
        second = (angle - sin(angle)) / (squared * angle);
    }
    return (pk_pose3){cross_series(twist.rotation, first, second, twist.translation),
                      pk_quat_exp(twist.rotation)};
}

pk_twist3 pk_pose3_log(pk_pose3 pose)
{
    const pk_vec3 rotation = pk_quat_log(pose.rotation);
    const double angle = pk_vec3_norm(rotation);
    const double squared = angle * angle;
    const double second = angle < SERIES_ANGLE ? 1.0 / 12 + squared / 720
                                               : (1 - angle / 2 / tan(angle / 2)) / squared;
    return (pk_twist3){cross_series(rotation, -0.5, second, pose.translation), rotation};
}

pk_pose3 pk_pose3_from_pose2(pk_pose2 pose)
{
    return (pk_pose3){{pose.x, pose.y, 0}, {0, 0, sin(pose.heading / 2), cos(pose.heading / 2)}};
}

pk_pose2 pk_pose3_to_pose2(pk_pose3 pose)
{
    const pk_vec3 forward = pk_quat_rotate(pose.rotation, (pk_vec3){1, 0, 0});
    return (pk_pose2){pose.translation.x, pose.translation.y, atan2(forward.y, forward.x)};
}

pk_pose3 pk_pose3_interpolate(pk_pose3 from, pk_pose3 to, double fraction)
{
    const pk_vec3 step = pk_vec3_subtract(to.translation, from.translation);
    const pk_vec3 turn = pk_quat_log(pk_quat_multiply(pk_quat_inverse(from.rotation), to.rotation));
    return (pk_pose3){pk_vec3_add(from.translation, pk_vec3_scale(step, fraction)),
                      pk_quat_multiply(from.rotation, pk_quat_exp(pk_vec3_scale(turn, fraction)))};
}
