#include <posekeel/geometry2.h>

#include "math/dense.h"
#include "math/mat3.h"
#include "math/pose.h"
#include "math/scalar.h"

#include <math.h>

double pk_wrap_angle(double angle)
{
    if (angle > -PK_PI && angle <= PK_PI) {
        return angle;
    }
    const double wrapped = remainder(angle, 2 * PK_PI);
    return wrapped <= -PK_PI ? PK_PI : wrapped;
}

pk_vec2 pk_pose2_apply(pk_pose2 T_a_b, pk_vec2 point_b)
{
    const double c = cos(T_a_b.heading);
    const double s = sin(T_a_b.heading);
    return (pk_vec2){T_a_b.x + c * point_b.x - s * point_b.y,
                     T_a_b.y + s * point_b.x + c * point_b.y};
}

pk_pose2 pk_pose2_compose(pk_pose2 T_a_b, pk_pose2 T_b_c)
{
    const pk_vec2 origin = pk_pose2_apply(T_a_b, (pk_vec2){T_b_c.x, T_b_c.y});
    return (pk_pose2){origin.x, origin.y, pk_wrap_angle(T_a_b.heading + T_b_c.heading)};
}

pk_pose2 pk_pose2_between(pk_pose2 T_a_b, pk_pose2 T_a_c)
{
    const pk_pose2 turn_back = {0, 0, -T_a_b.heading};
    return pk_pose2_compose(turn_back,
                            (pk_pose2){T_a_c.x - T_a_b.x, T_a_c.y - T_a_b.y, T_a_c.heading});
}

pk_pose2 pk_pose2_inverse(pk_pose2 T_a_b)
{
    return pk_pose2_between(T_a_b, (pk_pose2){0, 0, 0});
}

/* An arc's chord over its length. The chord points half way through the turn. */
static double chord_ratio(double turn)
{
    const double half = turn / 2;
    return half == 0 ? 1 : sin(half) / half;
}

pk_pose2 pk_pose2_exp(pk_twist2 twist)
{
    const double ratio = chord_ratio(twist.heading);
    const pk_vec2 chord = pk_pose2_apply((pk_pose2){0, 0, twist.heading / 2},
                                         (pk_vec2){ratio * twist.x, ratio * twist.y});
    return (pk_pose2){chord.x, chord.y, pk_wrap_angle(twist.heading)};
}

pk_twist2 pk_pose2_log(pk_pose2 pose)
{
    const double turn = pk_wrap_angle(pose.heading);
    const double ratio = chord_ratio(turn);
    const pk_vec2 arc =
        pk_pose2_apply((pk_pose2){0, 0, -turn / 2}, (pk_vec2){pose.x / ratio, pose.y / ratio});
    return (pk_twist2){arc.x, arc.y, turn};
}

bool pk_pose2_is_finite(pk_pose2 pose)
{
    return isfinite(pose.x) && isfinite(pose.y) && isfinite(pose.heading);
}

pk_pose2 pk_pose2_interpolate(pk_pose2 from, pk_pose2 to, double fraction)
{
    const double turn = pk_wrap_angle(to.heading - from.heading);
    return (pk_pose2){from.x + fraction * (to.x - from.x), from.y + fraction * (to.y - from.y),
                      pk_wrap_angle(from.heading + fraction * turn)};
}

static pk_mat3 turned(pk_mat3 covariance, double angle)
{
    const double c = cos(angle);
    const double s = sin(angle);
    return pk_mat3_propagate((pk_mat3){{{c, -s, 0}, {s, c, 0}, {0, 0, 1}}}, covariance);
}

pk_mat3 pk_pose2_parent_covariance(const pk_pose2_estimate *estimate)
{
    return turned(estimate->covariance, estimate->pose.heading);
}

pk_pose2_estimate pk_pose2_estimate_from_parent(pk_pose2 pose, pk_mat3 parent_covariance)
{
    return (pk_pose2_estimate){pose, turned(parent_covariance, -pose.heading)};
}

double pk_pose2_nees(const pk_pose2_estimate *estimate, pk_pose2 truth)
{
    const pk_twist2 twist = pk_pose2_log(pk_pose2_between(estimate->pose, truth));
    double error[3] = {twist.x, twist.y, twist.heading};
    pk_mat3 factor = estimate->covariance;

    if (!pk_cholesky(3, (double *)factor.m)) {
        return NAN;
    }
    pk_cholesky_whiten(3, (const double *)factor.m, error);
    return pk_dot(3, error, error);
}
