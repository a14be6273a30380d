/** The kernel `correct`: a Kalman filter of three states takes a measurement of two numbers. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

#include "bench/kernel.h"

#include <posekeel/ekf3.h>

/** Each filter starts from its prior and takes a ring of sensors one after another. */
enum {
    CORRECT_FILTERS = 64,
    CORRECT_SENSORS = 16,
    CORRECT_ANSWER = 12, /**< Numbers for each filter: its state, then its covariance by rows. */
};

typedef struct {
    pk_ekf3 priors[CORRECT_FILTERS];
    pk_ekf3_measurement measurements[CORRECT_FILTERS][CORRECT_SENSORS];

    /** The readings behind those innovations, for a library that predicts them itself as H x. */
    double readings[CORRECT_FILTERS][CORRECT_SENSORS][2];
} correct_input;

extern const bench_implementation correct_eigen, correct_opencv, correct_bfl;

#ifdef __cplusplus
}
#endif
