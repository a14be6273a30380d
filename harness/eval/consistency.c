/* The normalised estimation error squared (NEES) of an estimate that comes with covariances. */
#include "harness/eval/eval.h"

#include "math/dense.h"
#include "math/pose.h"
#include "math/vector.h"

enum {
    AXES = 3
};

typedef struct {
    double nees;
    size_t degrees_of_freedom;
} tally;

/* An axis with no variance is not estimated, as z is not by a planar filter, and is left out. */
static void add_error(tally *sum, pk_vec3 error, pk_mat3 covariance)
{
    double whitened[AXES] = {error.x, error.y, error.z};
    for (size_t axis = 0; axis < AXES; axis++) {
        if (covariance.m[axis][axis] > 0) {
            sum->degrees_of_freedom++;
        } else {
            whitened[axis] = 0;
        }
    }

    double factor[AXES * AXES];
    trajectory_factor_covariance(covariance, factor);
    pk_cholesky_whiten(AXES, factor, whitened);
    sum->nees += pk_dot(AXES, whitened, whitened);
}

static double average(double nees, size_t degrees_of_freedom)
{
    return degrees_of_freedom > 0 ? nees / (double)degrees_of_freedom : (double)NAN;
}

consistency eval_consistency(const pose_pairs *pairs, const covariance_list *covariances,
                             const alignment *applied)
{
    const pk_quat q_estimate_truth = pk_quat_inverse(applied->T_truth_estimate.rotation);
    tally position = {0};
    tally orientation = {0};
    size_t judged = 0;

    for (size_t i = 0; i < pairs->count; i++) {
        const pose_pair *pair = &pairs->items[i];
        const pose_covariance *claimed = &covariances->items[pair->estimate_index];
        const size_t before = position.degrees_of_freedom + orientation.degrees_of_freedom;

        // Undoing the alignment on the error is the same as applying it to the covariance.
        const pk_vec3 offset =
            pk_vec3_subtract(pair->truth.translation, pair->estimate.translation);
        add_error(&position,
                  pk_vec3_scale(pk_quat_rotate(q_estimate_truth, offset), 1 / applied->scale),
                  claimed->position);

        // The body's frame moves with the alignment, so this covariance stays as it is.
        add_error(&orientation, pk_quat_log(pk_pose3_between(pair->estimate, pair->truth).rotation),
                  claimed->orientation);
        judged += position.degrees_of_freedom + orientation.degrees_of_freedom > before;
    }

    const size_t total = position.degrees_of_freedom + orientation.degrees_of_freedom;
    return (consistency){
        .count = judged,
        .degrees_of_freedom = judged > 0 ? (double)total / (double)judged : 0,
        .anees = average(position.nees + orientation.nees, total),
        .position_anees = average(position.nees, position.degrees_of_freedom),
        .orientation_anees = average(orientation.nees, orientation.degrees_of_freedom),
    };
}
