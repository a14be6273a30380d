/**
 * A Kalman filter with three states and measurements of two numbers. Its correction is the kernel
 * of the sequential extended Kalman filter of Cruz, Llanos, Munhoz, Conde and Borges.
 * States and variances whose sizes add up to 1e30 or more are invalid arguments.
 */
#pragma once

#include <posekeel/geometry2.h>
#include <posekeel/status.h>

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The gate that lets every measurement through. */
#define PK_EKF3_NO_GATE ((pk_real)0)

typedef struct {
    pk_real state[3];
    pk_mat3 covariance; /**< Positive definite. Its upper triangle is read; all of it is written. */
} pk_ekf3;

typedef struct {
    pk_real state[3]; /**< Where the caller's model takes the filter's state. */
    pk_mat3 jacobian; /**< Of the new state, by the old. */
    pk_mat3 noise;    /**< Positive semidefinite. Its upper triangle is read. */
} pk_ekf3_motion;

/** For a sensor that gives one number, leave the second row zero and set noise[1][1] to 1. */
typedef struct {
    pk_real innovation[2];  /**< Measured minus predicted, with angles wrapped. */
    pk_real jacobian[2][3]; /**< Of the prediction, by the state. */
    pk_real noise[2][2];    /**< Positive definite. Its upper triangle is read. */
} pk_ekf3_measurement;

typedef struct {
    pk_real nis;   /**< Normalised innovation squared: chi-square if the filter is honest. */
    bool accepted; /**< False if the gate refused the measurement, leaving the filter as it was. */
} pk_ekf3_result;

/**
 * Moves the filter to the motion's state, with the covariance F P F' + Q. Returns PK_SINGULAR if
 * that, or P, is not positive definite, or if a variance of Q is negative.
 */
pk_status pk_ekf3_predict(pk_ekf3 *filter, const pk_ekf3_motion *motion);

/**
 * Corrects the filter, unless the measurement's NIS is above `gate`. Angles in the state are left
 * for the caller to wrap.
 *
 * The corrected covariance is exactly symmetric and positive definite. Where it cannot be, the call
 * returns PK_SINGULAR.
 */
pk_status pk_ekf3_correct(pk_ekf3 *filter, const pk_ekf3_measurement *measurement, pk_real gate,
                          pk_ekf3_result *result);

#ifdef __cplusplus
}
#endif
