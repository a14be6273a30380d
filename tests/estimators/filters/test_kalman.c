#include "helpers/check.h"

#include "filters/kalman.h"
#include "math/dense.h"
#include "math/random.h"
#include "math/scalar.h"

#include <math.h>
#include <string.h>

enum {
    STATES = 30,
    ROWS = 6,
    ENTRIES = STATES * STATES
};

static void fill(pk_random *random, size_t count, double *values)
{
    for (size_t i = 0; i < count; i++) {
        values[i] = pk_random_normal(random, 1);
    }
}

static void random_covariance(pk_random *random, size_t n, double *covariance)
{
    double root[ENTRIES];
    fill(random, n * n, root);
    pk_dense_multiply_transposed(n, n, n, root, root, covariance);
    for (size_t i = 0; i < n; i++) {
        covariance[i * n + i] += 1;
    }
}

static void invert(size_t n, const double *matrix, double *inverse)
{
    double factor[ENTRIES];
    memcpy(factor, matrix, n * n * sizeof(double));
    assert_true(pk_cholesky(n, factor));
    pk_cholesky_inverse(n, factor, inverse);
}

TEST(one_state_matches_the_closed_form)
{
    double workspace[PK_KALMAN_WORKSPACE(1, 1)];
    const pk_kalman_correction correction = {1,        1, &(double){2}, &(double){1}, &(double){1},
                                             workspace};
    double variance = 3;
    double step;
    pk_kalman_fit fit;

    assert_int_equal(pk_kalman_innovate(&correction, &variance, &fit), PK_OK);
    pk_kalman_step(&correction, &step);
    pk_kalman_update(&correction, &variance);

    assert_near(fit.nis, 1, 1e-15);
    assert_near(exp(fit.log_likelihood), exp(-0.5) / sqrt(8 * PK_PI), 1e-15);
    assert_near(step, 1.5, 1e-15);
    assert_near(variance, 0.75, 1e-15);
}

TEST(many_states_match_the_information_form)
{
    pk_random random = pk_random_seeded(1);
    double covariance[ENTRIES];
    double noise[ROWS * ROWS];
    double jacobian[ROWS * STATES];
    double innovation[ROWS];
    random_covariance(&random, STATES, covariance);
    random_covariance(&random, ROWS, noise);
    fill(&random, sizeof jacobian / sizeof(double), jacobian);
    fill(&random, ROWS, innovation);

    // The information gains H' R^-1 H, and the step is the new covariance times H' R^-1 y.
    double information[ENTRIES];
    double precision[ROWS * ROWS];
    double weighted[ROWS * STATES];
    invert(STATES, covariance, information);
    invert(ROWS, noise, precision);
    pk_dense_multiply(ROWS, ROWS, STATES, precision, jacobian, weighted);
    for (size_t i = 0; i < ENTRIES; i++) {
        for (size_t k = 0; k < ROWS; k++) {
            information[i] += jacobian[k * STATES + i / STATES] * weighted[k * STATES + i % STATES];
        }
    }
    double expected[ENTRIES];
    double pull[STATES];
    invert(STATES, information, expected);
    pk_dense_multiply(1, ROWS, STATES, innovation, weighted, pull);

    double workspace[PK_KALMAN_WORKSPACE(STATES, ROWS)];
    const pk_kalman_correction correction = {STATES, ROWS, innovation, jacobian, noise, workspace};
    pk_kalman_fit fit;
    double step[STATES];
    assert_int_equal(pk_kalman_innovate(&correction, covariance, &fit), PK_OK);
    pk_kalman_step(&correction, step);
    pk_kalman_update(&correction, covariance);

    for (size_t i = 0; i < ENTRIES; i++) {
        assert_near(covariance[i], expected[i], 1e-10);
    }
    for (size_t i = 0; i < STATES; i++) {
        assert_near(step[i], pk_dot(STATES, &expected[i * STATES], pull), 1e-10);
    }
}

TEST(a_nearly_perfect_measurement_leaves_its_own_variance)
{
    // P - K H P gives exactly zero here.
    double workspace[PK_KALMAN_WORKSPACE(2, 1)];
    const pk_kalman_correction correction = {
        2, 1, &(double){0}, (double[]){1, 0}, &(double){1e-20}, workspace};
    double covariance[4] = {1, 0.5, 0.5, 1};
    pk_kalman_fit fit;

    assert_int_equal(pk_kalman_innovate(&correction, covariance, &fit), PK_OK);
    pk_kalman_update(&correction, covariance);

    assert_near(covariance[0], 1e-20, 1e-26);
    assert_true(pk_cholesky(2, covariance));
}

TEST(impossible_measurements_are_refused)
{
    double workspace[PK_KALMAN_WORKSPACE(1, 1)];
    const double one = 1;
    const pk_kalman_correction negative = {1, 1, &one, &one, &(double){-2}, workspace};
    const pk_kalman_correction undefined = {1, 1, &(double){NAN}, &one, &one, workspace};
    pk_kalman_fit fit;

    assert_int_equal(pk_kalman_innovate(&negative, &one, &fit), PK_SINGULAR);
    assert_int_equal(pk_kalman_innovate(&undefined, &one, &fit), PK_INVALID_ARGUMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_state_matches_the_closed_form),
        cmocka_unit_test(many_states_match_the_information_form),
        cmocka_unit_test(a_nearly_perfect_measurement_leaves_its_own_variance),
        cmocka_unit_test(impossible_measurements_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
