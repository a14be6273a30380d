/** Random filters and measurements for the tests of the three-state correction. */
#pragma once

#include "helpers/check.h"

#include "math/mat3.h"
#include "math/random.h"

#include <posekeel/ekf3.h>

static inline pk_ekf3 random_filter(pk_random *random)
{
    pk_ekf3 filter;
    pk_mat3 root;
    for (int i = 0; i < 3; i++) {
        filter.state[i] = pk_random_normal(random, 1);
        for (int j = 0; j < 3; j++) {
            root.m[i][j] = pk_random_normal(random, 1);
        }
    }
    filter.covariance = pk_mat3_add_scaled(pk_mat3_multiply(root, pk_mat3_transpose(root)),
                                           pk_mat3_diagonal(1, 1, 1), 0.1);
    return filter;
}

/** Its two readings have about this variance, and are correlated. */
static inline pk_ekf3_measurement random_measurement(pk_random *random, double variance)
{
    const double cross = variance * pk_random_uniform(random, -0.9, 0.9);
    pk_ekf3_measurement measurement = {.noise = {{variance, cross}, {cross, 2 * variance}}};
    for (int row = 0; row < 2; row++) {
        measurement.innovation[row] = pk_random_uniform(random, -2, 2);
        for (int column = 0; column < 3; column++) {
            measurement.jacobian[row][column] = pk_random_uniform(random, -1, 1);
        }
    }
    return measurement;
}

static inline void assert_filters_near(const pk_ekf3 *actual, const pk_ekf3 *expected,
                                       double tolerance)
{
    for (int i = 0; i < 3; i++) {
        assert_near(actual->state[i], expected->state[i], tolerance);
        for (int j = 0; j < 3; j++) {
            assert_near(actual->covariance.m[i][j], expected->covariance.m[i][j], tolerance);
        }
    }
}
