/**
 * The correction of a Kalman filter with three states by a measurement of two numbers: the kernel
 * of the sequential extended Kalman filter of Cruz, Llanos, Munhoz, Conde and Borges.
 */
#pragma once

#include <posekeel/geometry2.h>
#include <posekeel/status.h>

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The gate that lets every measurement through. */
#define PK_EKF3_NO_GATE 0.0

typedef struct {
    double state[3];
    pk_mat3 covariance; /**< Positive definite. Its upper triangle is read; all of it is written. */
} pk_ekf3;

/** For a sensor that gives one number, leave the second row zero and set noise[1][1] to 1. */
typedef struct {
    double innovation[2];  /**< Measured minus predicted, with angles wrapped. */
    double jacobian[2][3]; /**< Of the prediction, by the state. */
    double noise[2][2];    /**< Positive definite. Its upper triangle is read. */
} pk_ekf3_measurement;

typedef struct {
    double nis;    /**< Normalised innovation squared: chi-square if the filter is honest. */
    bool accepted; /**< False if the gate refused the measurement, leaving the filter as it was. */
} pk_ekf3_result;

/**
 * Corrects the filter, unless the measurement's NIS is above `gate`. Angles in the state are left
 * for the caller to wrap.
 *
 * The corrected covariance is exactly symmetric and positive definite. Where it cannot be, the call
 * returns PK_SINGULAR.
 */
pk_status pk_ekf3_correct(pk_ekf3 *filter, const pk_ekf3_measurement *measurement, double gate,
                          pk_ekf3_result *result);

#ifdef __cplusplus
}
#endif
