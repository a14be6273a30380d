/** A localizer's Gaussian belief about the pose and the calibration. */
#pragma once

#include <posekeel/localizer.h>

/** The calibration's values, in the order of their states. */
enum {
    PK_SPEED_SCALE,
    PK_SPEED_SCALE_PER_TURN_RATE,
    PK_TURN_SCALE,
    PK_VEER,
    PK_DELAY,
    PK_RANGE_SCALE,
    PK_RANGE_SCALE_PER_RAD2,
    PK_CALIBRATION_STATES
};

enum {
    PK_POSE_STATES = 3,
    PK_STATES = PK_POSE_STATES + PK_CALIBRATION_STATES,
    PK_MOST_STATES = 2 * PK_STATES
};

/** Its error is a twist on the right of the pose, then what is added to the calibration. */
typedef struct {
    pk_pose2 pose;
    double calibration[PK_CALIBRATION_STATES];
} pk_localizer_state;

typedef struct {
    pk_localizer_state now;
    pk_localizer_state marked; /**< As it was at the last mark; later observations refine it. */

    /** PK_POSE_STATES with no calibration, PK_STATES with it, PK_MOST_STATES after a mark. */
    size_t size;
    double covariance[PK_MOST_STATES * PK_MOST_STATES]; /**< size x size: `now`, then `marked`. */
} pk_belief;

void pk_calibration_to_array(const pk_localizer_calibration *calibration, double *values);
pk_localizer_calibration pk_calibration_from_array(const double *values);

/** Starts from a perfect calibration, which stays out of the covariance if `sigma` is NULL. */
void pk_belief_start(pk_belief *belief, const pk_pose2_estimate *start, const double *sigma);

/** The top left 3 x 3 corner of a matrix with `size` columns. */
pk_mat3 pk_pose_block(size_t size, const double *matrix);

pk_pose2_estimate pk_belief_estimate(const pk_belief *belief);

void pk_belief_add_pose_noise(pk_belief *belief, const pk_mat3 *noise);

/**
 * Carries a size x size covariance through a map that replaces the three states from `first` with
 * `jacobian` (3 x columns) times the `columns` states from `first`.
 */
void pk_transform_pose_states(size_t size, double *covariance, size_t first, size_t columns,
                              const double *jacobian);

/** The J for which exp(twist + small) = exp(twist) * exp(J small). */
pk_mat3 pk_twist2_right_jacobian(pk_twist2 twist);

/** For a turn of less than a full circle. */
pk_mat3 pk_twist2_right_jacobian_inverse(pk_twist2 twist);

pk_localizer_state pk_localizer_state_moved(const pk_localizer_state *state, const double *step);

/** Moves the state whose errors start at `first`, and takes their covariance along with it. */
void pk_localizer_state_apply(pk_localizer_state *state, const double *step, size_t size,
                              double *covariance, size_t first);
