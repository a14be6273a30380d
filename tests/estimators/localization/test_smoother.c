#include "localizer_rig.h"

#include "math/dense.h"
#include "math/random.h"

/* The robot drives along x at 0.1 m a step, and measures its distance to the wall ahead. The
 * unknowns of the batch solution are x at each step, and then the speed scale. */
enum {
    STEPS = 22,
    STEPS_PER_MARK = 3,
    MARKS = 7,
    UNKNOWNS = STEPS + 1,
    SCALE = STEPS
};

static const double STRIDE_M = 0.1;
static const double START_SIGMA = 0.05;

typedef struct {
    double information[UNKNOWNS * UNKNOWNS];
    double pull[UNKNOWNS];
} normal_equations;

static void add_equation(normal_equations *batch, const double *row, double value, double sigma)
{
    for (size_t i = 0; i < UNKNOWNS; i++) {
        batch->pull[i] += row[i] * value / pk_square(sigma);
        for (size_t j = 0; j < UNKNOWNS; j++) {
            batch->information[i * UNKNOWNS + j] += row[i] * row[j] / pk_square(sigma);
        }
    }
}

static void add_direct(normal_equations *batch, size_t unknown, double value, double sigma)
{
    double row[UNKNOWNS] = {0};
    row[unknown] = 1;
    add_equation(batch, row, value, sigma);
}

static void drive_both(pk_localizer *localizer, const pk_localizer_config *config,
                       normal_equations *batch)
{
    pk_random random = pk_random_seeded(4);
    add_direct(batch, 0, 0, START_SIGMA);
    add_direct(batch, SCALE, 1, config->calibration_sigma.speed_scale);

    for (size_t step = 0; step < STEPS; step++) {
        if (step > 0) {
            double row[UNKNOWNS] = {[SCALE] = -STRIDE_M};
            row[step] = 1;
            row[step - 1] = -1;
            add_equation(batch, row, 0,
                         config->odometry_noise.forward_m_per_sqrt_m * sqrt(STRIDE_M));
            assert_int_equal(pk_localizer_predict(localizer, STRIDE_M, 0, 1), PK_OK);
        }
        if (step % STEPS_PER_MARK == 0 && step / STEPS_PER_MARK < MARKS) {
            assert_int_equal(pk_localizer_mark(localizer), PK_OK);
        }

        const double x = 1.05 * STRIDE_M * (double)step + pk_random_uniform(&random, -0.01, 0.01);
        const pk_observation line = rig_see_wall((pk_pose2){x, 0, 0}, 0);
        add_direct(batch, step, x, line.line.distance_sigma_m);
        assert_near(rig_correct(localizer, line).weight, 1, 0);
    }
}

TEST(the_smoother_equals_batch_least_squares_on_a_linear_problem)
{
    pk_localizer_config config = pk_localizer_defaults();
    config.odometry_noise = (pk_odometry_noise){.forward_m_per_sqrt_m = 0.05};
    config.calibration_sigma = (pk_localizer_calibration){.speed_scale = 0.1};
    config.max_marks = MARKS;
    pk_localizer *localizer = rig_create(&config, (pk_pose2){0, 0, 0}, START_SIGMA);
    normal_equations batch = {0};
    drive_both(localizer, &config, &batch);

    double covariance[UNKNOWNS * UNKNOWNS];
    assert_true(pk_cholesky(UNKNOWNS, batch.information));
    pk_cholesky_solve(UNKNOWNS, batch.information, batch.pull);
    pk_cholesky_inverse(UNKNOWNS, batch.information, covariance);

    pk_pose2_estimate smoothed[MARKS];
    assert_int_equal(pk_localizer_smooth(localizer, smoothed, MARKS), PK_OK);
    for (size_t mark = 0; mark < MARKS; mark++) {
        const size_t step = mark * STEPS_PER_MARK;
        assert_near(smoothed[mark].pose.x, batch.pull[step], 1e-12);
        assert_near(smoothed[mark].covariance.m[0][0], covariance[step * UNKNOWNS + step], 1e-14);
    }
    pk_localizer_destroy(localizer);
}

TEST(a_late_fix_carries_back_round_a_bend_when_the_odometry_is_exact)
{
    pk_localizer_config config = pk_localizer_defaults();
    config.odometry_noise = (pk_odometry_noise){0};
    config.calibration_sigma = (pk_localizer_calibration){0};
    config.max_marks = MARKS;
    const pk_pose2 start = {0.2, -0.1, -3.1};
    pk_localizer *localizer = rig_create(&config, (pk_pose2){0, 0, 3}, 0.3);

    pk_pose2 truth[MARKS + 1] = {start};
    for (size_t mark = 0; mark < MARKS; mark++) {
        assert_int_equal(pk_localizer_mark(localizer), PK_OK);
        assert_int_equal(pk_localizer_predict(localizer, 0.4, 0.3, 1), PK_OK);
        truth[mark + 1] = pk_pose2_compose(truth[mark], pk_pose2_exp((pk_twist2){0.4, 0, 0.3}));
    }
    for (int id = 0; id < RIG_LANDMARKS; id++) {
        rig_correct(localizer, rig_see_landmark(truth[MARKS], id));
    }

    pk_pose2_estimate smoothed[MARKS];
    assert_int_equal(pk_localizer_smooth(localizer, smoothed, MARKS), PK_OK);
    for (size_t mark = 0; mark < MARKS; mark++) {
        rig_assert_pose(smoothed[mark].pose, truth[mark], 0.002);
    }
    pk_localizer_destroy(localizer);
}

TEST(marks_and_results_keep_to_their_capacity)
{
    pk_localizer_config config = pk_localizer_defaults();
    config.max_marks = 2;
    pk_localizer *localizer = rig_create(&config, (pk_pose2){1, 2, 3}, 0.1);
    pk_pose2_estimate smoothed[2];

    assert_int_equal(pk_localizer_smooth(localizer, NULL, 0), PK_OK);
    assert_int_equal(pk_localizer_mark(localizer), PK_OK);
    assert_int_equal(pk_localizer_mark(localizer), PK_OK);
    assert_int_equal(pk_localizer_mark(localizer), PK_FULL);
    assert_int_equal(pk_localizer_mark_count(localizer), 2);
    assert_int_equal(pk_localizer_smooth(localizer, smoothed, 1), PK_FULL);
    assert_int_equal(pk_localizer_smooth(localizer, smoothed, 2), PK_OK);
    rig_assert_estimate(smoothed[0], pk_localizer_estimate(localizer), 1e-15);
    pk_localizer_destroy(localizer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_smoother_equals_batch_least_squares_on_a_linear_problem),
        cmocka_unit_test(a_late_fix_carries_back_round_a_bend_when_the_odometry_is_exact),
        cmocka_unit_test(marks_and_results_keep_to_their_capacity),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
