#include "ekf3_rig.h"

#include "filters/kalman.h"
#include "math/dense.h"

#include <math.h>
#include <string.h>

enum {
    SENSORS = 16,
    ROWS = 2 * SENSORS
};

static const pk_ekf3 PRIOR = {{1, 2, 3}, {{{3, 0, 0}, {0, 1, 0}, {0, 0, 5}}}};

/* Of the first two states. With PRIOR, its NIS is 4 / 4 + 16 / 2 = 9. */
static const pk_ekf3_measurement DIRECT = {{2, 4}, {{1, 0, 0}, {0, 1, 0}}, {{1, 0}, {0, 1}}};

static pk_ekf3_result correct(pk_ekf3 *filter, const pk_ekf3_measurement *measurement, double gate)
{
    pk_ekf3_result result;
    assert_int_equal(pk_ekf3_correct(filter, measurement, gate, &result), PK_OK);
    return result;
}

TEST(a_direct_measurement_gives_the_weighted_mean)
{
    pk_ekf3 filter = PRIOR;
    const pk_ekf3_result result = correct(&filter, &DIRECT, PK_EKF3_NO_GATE);

    assert_true(result.accepted);
    assert_near(result.nis, 9, 1e-14);
    assert_filters_near(&filter, &(pk_ekf3){{2.5, 4, 3}, pk_mat3_diagonal(0.75, 0.5, 5)}, 1e-14);
}

TEST(the_gate_refuses_only_above_its_limit)
{
    pk_ekf3 filter = PRIOR;
    assert_false(correct(&filter, &DIRECT, 8.99).accepted);
    assert_filters_near(&filter, &PRIOR, 0);
    assert_true(correct(&filter, &DIRECT, 9.01).accepted);
}

static pk_ekf3 correct_stacked(pk_ekf3 filter, const pk_ekf3_measurement *sensors, double *nis)
{
    double innovation[ROWS];
    double jacobian[ROWS * 3];
    double noise[ROWS * ROWS] = {0};
    for (size_t row = 0; row < ROWS; row++) {
        const pk_ekf3_measurement *sensor = &sensors[row / 2];
        innovation[row] = sensor->innovation[row % 2];
        memcpy(&jacobian[3 * row], sensor->jacobian[row % 2], 3 * sizeof(double));
        memcpy(&noise[row * ROWS + row / 2 * 2], sensor->noise[row % 2], 2 * sizeof(double));
    }

    double workspace[PK_KALMAN_WORKSPACE(3, ROWS)];
    const pk_kalman_correction correction = {3, ROWS, innovation, jacobian, noise, workspace};
    double *covariance = (double *)filter.covariance.m;
    pk_kalman_fit fit;
    double step[3];
    assert_int_equal(pk_kalman_innovate(&correction, covariance, &fit), PK_OK);
    pk_kalman_step(&correction, step);
    pk_kalman_update(&correction, covariance);

    for (size_t i = 0; i < 3; i++) {
        filter.state[i] += step[i];
    }
    *nis = fit.nis;
    return filter;
}

TEST(sequential_equals_stacked_on_a_linear_model)
{
    pk_random random = pk_random_seeded(1);
    for (int trial = 0; trial < 100; trial++) {
        const pk_ekf3 prior = random_filter(&random);
        pk_ekf3 filter = prior;
        pk_ekf3_measurement sensors[SENSORS];
        double total_nis = 0;

        for (size_t i = 0; i < SENSORS; i++) {
            // A later sensor's innovation is smaller by what the earlier ones have explained.
            sensors[i] = random_measurement(&random, 0.5);
            pk_ekf3_measurement rest = sensors[i];
            for (size_t row = 0; row < 2; row++) {
                rest.innovation[row] -= pk_dot(3, rest.jacobian[row], filter.state) -
                                        pk_dot(3, rest.jacobian[row], prior.state);
            }
            total_nis += correct(&filter, &rest, PK_EKF3_NO_GATE).nis;
        }

        double stacked_nis;
        const pk_ekf3 stacked = correct_stacked(prior, sensors, &stacked_nis);
        assert_filters_near(&filter, &stacked, 1e-11);
        assert_near(total_nis, stacked_nis, 1e-9);
    }
}

static void assert_symmetric_and_positive(pk_mat3 covariance)
{
    assert_true(covariance.m[0][1] == covariance.m[1][0] &&
                covariance.m[0][2] == covariance.m[2][0] &&
                covariance.m[1][2] == covariance.m[2][1]);
    assert_true(pk_cholesky(3, (double *)covariance.m));
}

TEST(a_million_corrections_leave_the_covariance_positive_definite)
{
    // The sensors' variances span twelve decades, and now and then the filter forgets.
    pk_random random = pk_random_seeded(2);
    pk_ekf3 filter = random_filter(&random);
    for (int i = 0; i < 1000000; i++) {
        if (i % 100 == 0) {
            filter.covariance.m[i % 3][i % 3] += 1;
        }
        const double variance = pow(10, pk_random_uniform(&random, -10, 2));
        const pk_ekf3_measurement measurement = random_measurement(&random, variance);
        correct(&filter, &measurement, PK_EKF3_NO_GATE);
        assert_symmetric_and_positive(filter.covariance);
    }
}

TEST(a_nearly_perfect_measurement_leaves_a_small_positive_variance)
{
    // P - K H P gives exactly zero here.
    pk_ekf3 filter = PRIOR;
    pk_ekf3_measurement sharp = DIRECT;
    sharp.noise[0][0] = 1e-30;
    sharp.noise[1][1] = 1e-30;
    correct(&filter, &sharp, PK_EKF3_NO_GATE);

    assert_symmetric_and_positive(filter.covariance);
    assert_between(filter.covariance.m[0][0], 1e-30, 1e-12);
    assert_near(filter.state[0], 3, 1e-14);
}

static void assert_refused(pk_ekf3 filter, pk_ekf3_measurement measurement, double gate,
                           pk_status expected)
{
    const pk_ekf3 before = filter;
    pk_ekf3_result result;
    assert_int_equal(pk_ekf3_correct(&filter, &measurement, gate, &result), expected);
    assert_memory_equal(&filter, &before, sizeof filter);
}

TEST(bad_input_is_refused_and_leaves_the_filter_as_it_was)
{
    assert_refused(PRIOR, DIRECT, -1, PK_INVALID_ARGUMENT);
    assert_refused(PRIOR, DIRECT, NAN, PK_INVALID_ARGUMENT);

    pk_ekf3_measurement bad = DIRECT;
    bad.innovation[1] = NAN;
    assert_refused(PRIOR, bad, PK_EKF3_NO_GATE, PK_INVALID_ARGUMENT);
    bad = DIRECT;
    bad.jacobian[0][2] = INFINITY;
    assert_refused(PRIOR, bad, PK_EKF3_NO_GATE, PK_INVALID_ARGUMENT);
    bad = DIRECT;
    bad.noise[1][1] = -0.5;
    assert_refused(PRIOR, bad, PK_EKF3_NO_GATE, PK_SINGULAR);

    pk_ekf3 indefinite = PRIOR;
    indefinite.covariance.m[0][2] = 10;
    assert_refused(indefinite, DIRECT, PK_EKF3_NO_GATE, PK_SINGULAR);
}

static const pk_ekf3_motion SHEAR = {
    {4, 5, 6}, {{{1, 0, 2}, {0, 1, -1}, {0, 0, 1}}}, {{{1, 0.5, 0}, {0, 2, 0}, {0, 0, 0}}}};

TEST(a_prediction_carries_the_covariance_and_adds_the_noise)
{
    const pk_ekf3 by_hand = {{4, 5, 6}, {{{24, -9.5, 10}, {-9.5, 8, -5}, {10, -5, 5}}}};
    pk_ekf3 filter = PRIOR;
    assert_int_equal(pk_ekf3_predict(&filter, &SHEAR), PK_OK);
    assert_memory_equal(&filter, &by_hand, sizeof filter);
}

TEST(a_bad_motion_is_refused_and_leaves_the_filter_as_it_was)
{
    pk_ekf3 filter = PRIOR;
    pk_ekf3_motion bad = SHEAR;
    bad.jacobian.m[2][0] = NAN;
    assert_int_equal(pk_ekf3_predict(&filter, &bad), PK_INVALID_ARGUMENT);
    bad = SHEAR;
    bad.noise.m[0][0] = -0.1;
    assert_int_equal(pk_ekf3_predict(&filter, &bad), PK_SINGULAR);
    bad = SHEAR;
    bad.jacobian.m[2][2] = 0;
    assert_int_equal(pk_ekf3_predict(&filter, &bad), PK_SINGULAR);
    assert_memory_equal(&filter, &PRIOR, sizeof filter);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_direct_measurement_gives_the_weighted_mean),
        cmocka_unit_test(the_gate_refuses_only_above_its_limit),
        cmocka_unit_test(sequential_equals_stacked_on_a_linear_model),
        cmocka_unit_test(a_million_corrections_leave_the_covariance_positive_definite),
        cmocka_unit_test(a_nearly_perfect_measurement_leaves_a_small_positive_variance),
        cmocka_unit_test(bad_input_is_refused_and_leaves_the_filter_as_it_was),
        cmocka_unit_test(a_prediction_carries_the_covariance_and_adds_the_noise),
        cmocka_unit_test(a_bad_motion_is_refused_and_leaves_the_filter_as_it_was),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
