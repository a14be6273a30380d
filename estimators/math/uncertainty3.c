/* Checks and error measures of poses in space. */
#include "math/dense.h"
#include "math/mat3.h"
#include "math/pose.h"
#include "math/vector.h"

#include <math.h>

/** Squared; allows a quaternion that has passed through single precision. */
static const double UNIT_LENGTH_TOLERANCE = 1e-4;

bool pk_pose3_is_valid(pk_pose3 pose)
{
    const pk_quat q = pose.rotation;
    const double squared_length = q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w;
    return isfinite(pk_vec3_norm(pose.translation)) &&
           fabs(squared_length - 1) < UNIT_LENGTH_TOLERANCE;
}

double pk_pose3_nees(const pk_pose3_estimate *estimate, pk_pose3 truth)
{
    const pk_twist3 twist = pk_pose3_log(pk_pose3_between(estimate->pose, truth));
    double error[6] = {twist.translation.x, twist.translation.y, twist.translation.z,
                       twist.rotation.x,    twist.rotation.y,    twist.rotation.z};
    pk_mat6 factor = estimate->covariance;

    if (!pk_cholesky(6, (double *)factor.m)) {
        return NAN;
    }
    pk_cholesky_whiten(6, (const double *)factor.m, error);
    return pk_dot(6, error, error);
}

pk_mat6 pk_pose3_adjoint(pk_pose3 T_a_b)
{
    const pk_mat3 rotation = pk_quat_to_matrix(T_a_b.rotation);
    const pk_mat3 lever = pk_mat3_multiply(pk_mat3_skew(T_a_b.translation), rotation);

    pk_mat6 adjoint = {0};
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            adjoint.m[row][column] = rotation.m[row][column];
            adjoint.m[row][column + 3] = lever.m[row][column];
            adjoint.m[row + 3][column + 3] = rotation.m[row][column];
        }
    }
    return adjoint;
}
