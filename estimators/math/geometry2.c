#include <posekeel/geometry2.h>

#include "math/real.h"
#include "math/scalar.h"

static const pk_real HALF_TURN = (pk_real)PK_PI;

pk_real pk_wrap_angle(pk_real angle)
{
    if (angle > -HALF_TURN && angle <= HALF_TURN) {
        return angle;
    }
    const pk_real wrapped = PK_REAL(remainder)(angle, 2 * HALF_TURN);
    return wrapped <= -HALF_TURN ? HALF_TURN : wrapped;
}

pk_vec2 pk_pose2_apply(pk_pose2 T_a_b, pk_vec2 point_b)
{
    const pk_real c = PK_REAL(cos)(T_a_b.heading);
    const pk_real s = PK_REAL(sin)(T_a_b.heading);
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
static pk_real chord_ratio(pk_real turn)
{
    const pk_real half = turn / 2;
    return half == 0 ? 1 : PK_REAL(sin)(half) / half;
}

pk_pose2 pk_pose2_exp(pk_twist2 twist)
{
    const pk_real ratio = chord_ratio(twist.heading);
    const pk_vec2 chord = pk_pose2_apply((pk_pose2){0, 0, twist.heading / 2},
                                         (pk_vec2){ratio * twist.x, ratio * twist.y});
    return (pk_pose2){chord.x, chord.y, pk_wrap_angle(twist.heading)};
}

pk_twist2 pk_pose2_log(pk_pose2 pose)
{
    const pk_real turn = pk_wrap_angle(pose.heading);
    const pk_real ratio = chord_ratio(turn);
    const pk_vec2 arc =
        pk_pose2_apply((pk_pose2){0, 0, -turn / 2}, (pk_vec2){pose.x / ratio, pose.y / ratio});
    return (pk_twist2){arc.x, arc.y, turn};
}
