#include "localizer_rig.h"

#include "localization/inputs.h"
#include "math/random.h"

static const pk_localizer_method FILTERS[] = {PK_LOCALIZER_DEFAULT, PK_LOCALIZER_STACKED,
                                              PK_LOCALIZER_SEQUENTIAL};
static const size_t FILTER_COUNT = sizeof FILTERS / sizeof FILTERS[0];
static const pk_pose2 ORIGIN = {0, 0, 0};

TEST(dead_reckoning_follows_the_arc_and_ignores_observations)
{
    pk_localizer *localizer = rig_create_method(PK_LOCALIZER_DEAD_RECKONING, ORIGIN, 0.1);
    assert_int_equal(pk_localizer_predict(localizer, 2, 1, PK_PI / 2), PK_OK);

    assert_int_equal(rig_correct(localizer, rig_see_wall(ORIGIN, 0)).verdict,
                     PK_OBSERVATION_IGNORED);
    rig_assert_pose(pk_localizer_estimate(localizer).pose, (pk_pose2){2, 2, PK_PI / 2}, 1e-12);
    pk_localizer_destroy(localizer);
}

TEST(uncertainty_grows_as_a_random_walk_whatever_the_rate_of_the_odometry)
{
    pk_localizer_config config = pk_localizer_defaults();
    config.method = PK_LOCALIZER_DEAD_RECKONING;
    config.odometry_noise =
        (pk_odometry_noise){.forward_m_per_sqrt_m = 0.1, .heading_rad_per_sqrt_m = 0.1};

    // Over a length L, a heading variance of q L gives q L^3 / 3 sideways and q L^2 / 2 between.
    const pk_pose2_estimate expected = {{3, 0, 0},
                                        {{{0.03, 0, 0}, {0, 0.09, 0.045}, {0, 0.045, 0.03}}}};
    for (int steps = 1; steps <= 1000; steps *= 10) {
        pk_localizer *localizer = rig_create(&config, ORIGIN, 1e-7);
        for (int i = 0; i < steps; i++) {
            assert_int_equal(pk_localizer_predict(localizer, 1, 0, 3.0 / steps), PK_OK);
        }
        rig_assert_estimate(pk_localizer_estimate(localizer), expected, 1e-11);
        pk_localizer_destroy(localizer);
    }
}

TEST(sequential_equals_stacked_on_lines_which_are_linear)
{
    const pk_pose2 truth = {1.05, -2.03, 0.74};
    pk_random random = pk_random_seeded(2);
    pk_localizer *stacked = rig_create_method(PK_LOCALIZER_STACKED, (pk_pose2){1, -2, 0.7}, 0.1);
    pk_localizer *sequential =
        rig_create_method(PK_LOCALIZER_SEQUENTIAL, (pk_pose2){1, -2, 0.7}, 0.1);

    for (int instant = 0; instant < 20; instant++) {
        pk_observation lines[RIG_WALLS];
        for (int wall = 0; wall < RIG_WALLS; wall++) {
            lines[wall] = rig_see_wall(truth, wall);
            lines[wall].line.distance_m += pk_random_uniform(&random, -0.02, 0.02);
            lines[wall].line.angle_rad += pk_random_uniform(&random, -0.01, 0.01);
        }
        assert_int_equal(pk_localizer_correct(stacked, lines, RIG_WALLS, NULL), PK_OK);
        assert_int_equal(pk_localizer_correct(sequential, lines, RIG_WALLS, NULL), PK_OK);
        rig_assert_estimate(pk_localizer_estimate(sequential), pk_localizer_estimate(stacked),
                            1e-13);
    }

    rig_assert_pose(pk_localizer_estimate(stacked).pose, truth, 0.01);
    pk_localizer_destroy(stacked);
    pk_localizer_destroy(sequential);
}

TEST(a_sonar_reading_is_averaged_with_an_equally_sure_belief)
{
    const pk_observation ping = {.kind = PK_OBSERVATION_SONAR,
                                 .sonar = {{0.2, 0, 0}, 0.2, 3.7, 0.1}};
    for (size_t i = 0; i < FILTER_COUNT; i++) {
        pk_localizer *localizer = rig_create_method(FILTERS[i], ORIGIN, 0.1);
        const pk_observation_outcome outcome = rig_correct(localizer, ping);

        assert_int_equal(outcome.degrees_of_freedom, 1);
        assert_near(outcome.nis, 0.5, 1e-12);
        assert_near(pk_localizer_estimate(localizer).pose.x, 0.05, 1e-12);
        assert_near(pk_localizer_estimate(localizer).covariance.m[0][0], 0.005, 1e-12);
        pk_localizer_destroy(localizer);
    }
}

TEST(a_bearing_is_wrapped_before_it_is_gated)
{
    for (size_t i = 0; i < FILTER_COUNT; i++) {
        // Landmark 2 is straight behind: predicted just short of pi, and seen just beyond it.
        pk_localizer *localizer = rig_create_method(FILTERS[i], (pk_pose2){0, 0, 0.005}, 0.01);
        const pk_observation behind = rig_see_landmark((pk_pose2){0, 0, -0.005}, 2);
        const pk_observation_outcome outcome = rig_correct(localizer, behind);

        assert_int_equal(outcome.verdict, PK_OBSERVATION_ACCEPTED);
        assert_between(outcome.nis, 0.4, 0.5);
        pk_localizer_destroy(localizer);
    }
}

TEST(an_outlier_and_an_unknown_landmark_change_nothing)
{
    pk_observation outlier = rig_see_landmark(ORIGIN, 0);
    outlier.landmark.bearing_rad += 1;
    pk_observation unknown = outlier;
    unknown.landmark.id = 99;

    for (size_t i = 0; i < FILTER_COUNT; i++) {
        pk_localizer *localizer = rig_create_method(FILTERS[i], ORIGIN, 0.01);
        const pk_pose2_estimate before = pk_localizer_estimate(localizer);

        assert_int_equal(rig_correct(localizer, outlier).verdict, PK_OBSERVATION_REJECTED);
        assert_int_equal(rig_correct(localizer, unknown).verdict, PK_OBSERVATION_UNMATCHED);
        rig_assert_estimate(pk_localizer_estimate(localizer), before, 1e-15);
        pk_localizer_destroy(localizer);
    }
}

TEST(without_the_gate_an_outlier_is_believed)
{
    pk_localizer_config config = pk_localizer_defaults();
    config.gate = false;
    for (config.method = PK_LOCALIZER_STACKED; config.method <= PK_LOCALIZER_SEQUENTIAL;
         config.method++) {
        pk_localizer *localizer = rig_create(&config, ORIGIN, 0.02);
        rig_correct(localizer, rig_see_landmark((pk_pose2){1, 0, 0}, 0));
        assert_near(pk_localizer_estimate(localizer).pose.x, 0.5, 1e-12);
        pk_localizer_destroy(localizer);
    }
}

TEST(the_covariance_stays_positive_definite_under_very_precise_readings)
{
    for (size_t i = 0; i < FILTER_COUNT; i++) {
        pk_pose2 truth = ORIGIN;
        pk_localizer *localizer = rig_create_method(FILTERS[i], truth, 10);
        for (int step = 0; step < 20000; step++) {
            pk_observation seen = rig_see_landmark(truth, step % RIG_LANDMARKS);
            seen.landmark.range_sigma_m = 1e-5;
            seen.landmark.bearing_sigma_rad = 1e-5;
            rig_correct(localizer, seen);
            const pk_pose2_estimate estimate = pk_localizer_estimate(localizer);
            assert_true(pk_pose2_estimate_is_valid(&estimate));

            truth = pk_pose2_compose(truth, pk_pose2_exp((pk_twist2){0.05, 0, 0.05}));
            assert_int_equal(pk_localizer_predict(localizer, 0.5, 0.5, 0.1), PK_OK);
        }
        pk_localizer_destroy(localizer);
    }
}

TEST(bad_input_is_refused_and_leaves_the_state_as_it_was)
{
    const pk_observation good = rig_see_landmark((pk_pose2){0.05, 0, 0}, 0);
    const pk_observation bad[] = {
        {.kind = PK_OBSERVATION_LANDMARK, .landmark = {0, NAN, 0, 0.1, 0, 0.1}},
        {.kind = PK_OBSERVATION_LANDMARK, .landmark = {0, 4, 0, 0, 0, 0.1}},
        {.kind = PK_OBSERVATION_LINE, .line = {1e300, 0, 0.1, 0.1}},
        {.kind = PK_OBSERVATION_SONAR, .sonar = {ORIGIN, 2, 4, 0.1}},
        {.kind = (pk_observation_kind)3},
    };
    pk_localizer_config config = pk_localizer_defaults();
    config.max_observations = 2;
    pk_localizer *localizer = rig_create(&config, ORIGIN, 0.1);
    const pk_pose2_estimate before = pk_localizer_estimate(localizer);

    for (size_t i = 0; i < sizeof bad / sizeof bad[0]; i++) {
        const pk_observation pair[] = {good, bad[i]};
        assert_int_equal(pk_localizer_correct(localizer, pair, 2, NULL), PK_INVALID_ARGUMENT);
    }
    const pk_observation three[] = {good, good, good};
    assert_int_equal(pk_localizer_correct(localizer, three, 3, NULL), PK_FULL);
    assert_int_equal(pk_localizer_correct(localizer, NULL, 1, NULL), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_localizer_predict(localizer, NAN, 0, 1), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_localizer_predict(localizer, 1, INFINITY, 1), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_localizer_predict(localizer, 1, 0, -1), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_localizer_mark(localizer), PK_FULL);

    rig_assert_estimate(pk_localizer_estimate(localizer), before, 0);
    pk_localizer_destroy(localizer);
}

static void assert_not_created(pk_localizer_config config, pk_map map, pk_mat3 covariance)
{
    const pk_pose2_estimate start = {ORIGIN, covariance};
    pk_localizer *localizer = NULL;
    assert_int_equal(pk_localizer_create(&config, &map, &start, &localizer), PK_INVALID_ARGUMENT);
    assert_null(localizer);
}

TEST(a_bad_map_start_or_configuration_is_refused)
{
    const pk_localizer_config defaults = pk_localizer_defaults();
    const pk_mat3 unit = pk_mat3_diagonal(1, 1, 1);
    const pk_landmark twins[] = {{7, {0, 0}}, {7, {1, 0}}};
    const pk_wall point = {{1, 1}, {1, 1}};
    assert_not_created(defaults, (pk_map){NULL, 0, twins, 2}, unit);
    assert_not_created(defaults, (pk_map){&point, 1, NULL, 0}, unit);
    assert_not_created(defaults, rig_map, pk_mat3_diagonal(1, 0, 1));
    assert_not_created(defaults, rig_map, (pk_mat3){{{1, 0.5, 0}, {0, 1, 0}, {0, 0, 1}}});

    pk_localizer_config config = defaults;
    config.odometry_noise.forward_m_per_sqrt_m = -1;
    assert_not_created(config, rig_map, unit);

    config = defaults;
    config.method = PK_LOCALIZER_STACKED;
    config.max_marks = 10;
    assert_not_created(config, rig_map, unit);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dead_reckoning_follows_the_arc_and_ignores_observations),
        cmocka_unit_test(uncertainty_grows_as_a_random_walk_whatever_the_rate_of_the_odometry),
        cmocka_unit_test(sequential_equals_stacked_on_lines_which_are_linear),
        cmocka_unit_test(a_sonar_reading_is_averaged_with_an_equally_sure_belief),
        cmocka_unit_test(a_bearing_is_wrapped_before_it_is_gated),
        cmocka_unit_test(an_outlier_and_an_unknown_landmark_change_nothing),
        cmocka_unit_test(without_the_gate_an_outlier_is_believed),
        cmocka_unit_test(the_covariance_stays_positive_definite_under_very_precise_readings),
        cmocka_unit_test(bad_input_is_refused_and_leaves_the_state_as_it_was),
        cmocka_unit_test(a_bad_map_start_or_configuration_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
