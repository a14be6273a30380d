/**
 * Rotations and poses in space. Metres and radians; Hamilton quaternions.
 *
 * T_a_b takes coordinates in frame b to frame a, so that T_a_c = compose(T_a_b, T_b_c).
 */
#pragma once

#include <posekeel/geometry2.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    double x, y, z;
} pk_vec3;

/** A rotation. Functions expect unit length, and take q and -q as the same rotation. */
typedef struct {
    double x, y, z, w;
} pk_quat;

typedef struct {
    pk_vec3 translation;
    pk_quat rotation;
} pk_pose3;

/** A screw motion, in the frame that it starts from: the logarithm of a pose. */
typedef struct {
    pk_vec3 translation;
    pk_vec3 rotation; /**< Axis times angle. */
} pk_twist3;

typedef struct {
    double m[6][6]; /**< Row, then column. */
} pk_mat6;

/** The covariance perturbs on the right: truth = pose * exp(error). */
typedef struct {
    pk_pose3 pose;
    pk_mat6 covariance; /**< Of the error twist (translation, rotation), in the pose's frame. */
} pk_pose3_estimate;

pk_quat pk_quat_multiply(pk_quat q_a_b, pk_quat q_b_c);
pk_quat pk_quat_inverse(pk_quat q_a_b);
pk_vec3 pk_quat_rotate(pk_quat q_a_b, pk_vec3 vector_b);

/** The rotation with this axis times angle. */
pk_quat pk_quat_exp(pk_vec3 rotation_vector);

/** Axis times angle, the angle being at most pi. */
pk_vec3 pk_quat_log(pk_quat q);

pk_mat3 pk_quat_to_matrix(pk_quat q);

/** The result has unit length even if the matrix is orthonormal only to a few digits. */
pk_quat pk_quat_from_matrix(pk_mat3 rotation);

pk_pose3 pk_pose3_identity(void);
pk_pose3 pk_pose3_compose(pk_pose3 T_a_b, pk_pose3 T_b_c);
pk_pose3 pk_pose3_inverse(pk_pose3 T_a_b);

/** T_b_c: the second pose as seen from the first. */
pk_pose3 pk_pose3_between(pk_pose3 T_a_b, pk_pose3 T_a_c);

/** The point in frame a. */
pk_vec3 pk_pose3_apply(pk_pose3 T_a_b, pk_vec3 point_b);

pk_pose3 pk_pose3_exp(pk_twist3 twist);
pk_twist3 pk_pose3_log(pk_pose3 pose);

#ifdef __cplusplus
}
#endif
