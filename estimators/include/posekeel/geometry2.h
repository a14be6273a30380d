/**
 * Poses in the plane. Metres and radians; x forward, y left, heading anticlockwise from x.
 *
 * T_a_b takes coordinates in frame b to frame a, so that T_a_c = compose(T_a_b, T_b_c).
 */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/** PK_SINGLE_PRECISION is for firmware that compiles the small filter's sources itself. */
#ifdef PK_SINGLE_PRECISION
typedef float pk_real;
#else
typedef double pk_real;
#endif

typedef struct {
    pk_real x, y;
} pk_vec2;

typedef struct {
    pk_real m[3][3]; /**< Row, then column. */
} pk_mat3;

typedef struct {
    pk_real x, y;
    pk_real heading; /**< Results lie in (-pi, pi]. */
} pk_pose2;

/** A motion along an arc, in the frame that it starts from: the logarithm of a pose. */
typedef struct {
    pk_real x, y, heading;
} pk_twist2;

/** Every pose covariance in the library perturbs on the right: truth = pose * exp(error). */
typedef struct {
    pk_pose2 pose;
    pk_mat3 covariance; /**< Of the error twist (x, y, heading), so in the pose's own frame. */
} pk_pose2_estimate;

/** The same angle in (-pi, pi]. */
pk_real pk_wrap_angle(pk_real angle);

pk_pose2 pk_pose2_compose(pk_pose2 T_a_b, pk_pose2 T_b_c);
pk_pose2 pk_pose2_inverse(pk_pose2 T_a_b);

/** T_b_c: the second pose as seen from the first. */
pk_pose2 pk_pose2_between(pk_pose2 T_a_b, pk_pose2 T_a_c);

/** The point in frame a. */
pk_vec2 pk_pose2_apply(pk_pose2 T_a_b, pk_vec2 point_b);

pk_pose2 pk_pose2_exp(pk_twist2 twist);
pk_twist2 pk_pose2_log(pk_pose2 pose);

#ifdef __cplusplus
}
#endif
