#include "math/pose.h"

#include "math/dense.h"
#include "math/mat3.h"

#include <math.h>

bool pk_pose2_is_finite(pk_pose2 pose)
{
    return isfinite(pose.x) && isfinite(pose.y) && isfinite(pose.heading);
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
