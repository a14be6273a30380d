#include "helpers/check.h"

#include "estimators/handeye/marker_rig.h"
#include "handeye/filter_correct.h"

#include <posekeel/handeye_filter.h>

#include <stdlib.h>
#include <string.h>

enum {
    STATES = 6 + 3 * MARKERS
};

/** The sum of Gaussians is given no guess. */
static pk_handeye_filter *make_filter(marker_rig *rig, pk_handeye_filter_method method)
{
    pk_handeye_filter_config config = pk_handeye_filter_defaults();
    config.method = method;
    config.setup = rig->setup;
    if (method != PK_HANDEYE_SUM_OF_GAUSSIANS) {
        config.T_mount_camera = disturbed(&rig->random, rig->T_mount_camera,
                                          config.translation_sigma_m, config.rotation_sigma_rad);
    }

    pk_handeye_filter *filter = NULL;
    assert_int_equal(pk_handeye_filter_create(&config, &filter), PK_OK);
    return filter;
}

static pk_handeye_filter_result run(pk_handeye_filter *filter, marker_rig *rig, int views,
                                    int expected_bumps)
{
    pk_handeye_filter_result result = {0};
    int bumps = 0;
    for (int i = 0; i < views; i++) {
        const pk_handeye_view view = next_view(rig);
        assert_int_equal(pk_handeye_filter_update(filter, &view, &result), PK_OK);
        bumps += result.bumped;
    }
    assert_int_equal(bumps, expected_bumps);
    return result;
}

static void check_method(pk_handeye_filter_method method, uint64_t trials, double tolerance)
{
    double nees = 0;
    for (uint64_t trial = 0; trial < trials; trial++) {
        marker_rig rig = make_rig(trial, trial % 2 ? PK_EYE_TO_HAND : PK_EYE_IN_HAND);
        pk_handeye_filter *filter = make_filter(&rig, method);
        const pk_handeye_filter_result result = run(filter, &rig, VIEWS, 0);

        assert_between(translation_error(&rig, &result.T_mount_camera), 0, 0.003);
        assert_int_equal(result.hypotheses, 1);
        nees += pk_pose3_nees(&result.T_mount_camera, rig.T_mount_camera);
        pk_handeye_filter_destroy(filter);
    }
    assert_near(nees / (6 * (double)trials), 1, tolerance);
}

TEST(each_filter_is_as_sure_as_it_is_right)
{
    check_method(PK_HANDEYE_EKF, 50, 0.3);
    check_method(PK_HANDEYE_IEKF, 30, 0.35);
    check_method(PK_HANDEYE_UKF, 30, 0.35);
}

TEST(a_filter_told_the_arms_repeatability_stays_honest_and_reports_no_bump)
{
    const uint64_t trials = 40;
    double nees = 0;
    for (uint64_t trial = 0; trial < trials; trial++) {
        marker_rig rig = make_rig(trial, trial % 2 ? PK_EYE_TO_HAND : PK_EYE_IN_HAND);
        pk_handeye_filter_config config = pk_handeye_filter_defaults();
        config.setup = rig.setup;
        config.T_mount_camera = disturbed(&rig.random, rig.T_mount_camera, 0.02, 0.05);
        config.hand_sigma_m = 0.002;
        config.hand_sigma_rad = 0.004;
        pk_handeye_filter *filter = NULL;
        assert_int_equal(pk_handeye_filter_create(&config, &filter), PK_OK);

        pk_handeye_filter_result result;
        for (int i = 0; i < VIEWS; i++) {
            pk_handeye_view view = next_view(&rig);
            view.T_base_hand = disturbed(&rig.random, view.T_base_hand, 0.002, 0.004);
            assert_int_equal(pk_handeye_filter_update(filter, &view, &result), PK_OK);
            assert_false(result.bumped);
        }
        nees += pk_pose3_nees(&result.T_mount_camera, rig.T_mount_camera);
        pk_handeye_filter_destroy(filter);
    }
    assert_near(nees / (6 * (double)trials), 1, 0.3);
}

TEST(the_sum_of_gaussians_finds_any_mounting)
{
    check_method(PK_HANDEYE_SUM_OF_GAUSSIANS, 8, 0.6);
}

TEST(a_bump_is_noticed_within_two_views_and_overcome)
{
    for (int method = PK_HANDEYE_EKF; method <= PK_HANDEYE_SUM_OF_GAUSSIANS; method++) {
        marker_rig rig = make_rig(3, PK_EYE_IN_HAND);
        pk_handeye_filter *filter = make_filter(&rig, (pk_handeye_filter_method)method);
        run(filter, &rig, VIEWS, 0);

        rig.T_mount_camera = disturbed(&rig.random, rig.T_mount_camera, 0.005, pk_radians(1));
        run(filter, &rig, 2, 1);
        const pk_handeye_filter_result result = run(filter, &rig, VIEWS, 0);
        assert_between(translation_error(&rig, &result.T_mount_camera), 0, 0.002);
        pk_handeye_filter_destroy(filter);
    }
}

TEST(a_wrong_sighting_or_one_wrong_view_is_no_bump)
{
    marker_rig rig = make_rig(4, PK_EYE_IN_HAND);
    pk_handeye_filter *filter = make_filter(&rig, PK_HANDEYE_EKF);
    pk_handeye_filter_result result = run(filter, &rig, 10, 0);

    pk_handeye_view view = next_view(&rig);
    rig.sightings[2].position.x += 0.03;
    assert_int_equal(pk_handeye_filter_update(filter, &view, &result), PK_OK);
    assert_int_equal(result.rejected, 1);

    view = next_view(&rig);
    view.T_base_hand.translation.x += 0.05;
    assert_int_equal(pk_handeye_filter_update(filter, &view, &result), PK_OK);
    assert_int_equal(result.used, 0);
    assert_false(result.bumped);

    result = run(filter, &rig, 10, 0);
    assert_between(translation_error(&rig, &result.T_mount_camera), 0, 0.002);
    pk_handeye_filter_destroy(filter);
}

TEST(a_wrong_first_sighting_is_replaced)
{
    marker_rig rig = make_rig(5, PK_EYE_IN_HAND);
    pk_handeye_filter *filter = make_filter(&rig, PK_HANDEYE_IEKF);
    const pk_handeye_view view = next_view(&rig);
    rig.sightings[2].position.x += 0.05;
    assert_int_equal(pk_handeye_filter_update(filter, &view, &(pk_handeye_filter_result){0}),
                     PK_OK);
    run(filter, &rig, VIEWS, 0);

    pk_vec3 position;
    pk_mat3 covariance;
    assert_int_equal(pk_handeye_filter_marker(filter, 2, &position, &covariance), PK_OK);
    assert_between(sqrt(covariance.m[0][0]), 5e-5, 1e-3);
    assert_near(position.x, true_marker(2).x, 4 * sqrt(covariance.m[0][0]));
    pk_handeye_filter_destroy(filter);
}

TEST(without_rotation_the_offset_stays_as_unsure_as_the_guess)
{
    marker_rig rig = make_rig(6, PK_EYE_IN_HAND);
    rig.turning = (pk_vec3){0};
    pk_handeye_filter *filter = make_filter(&rig, PK_HANDEYE_EKF);

    const pk_mat6 covariance = run(filter, &rig, VIEWS, 0).T_mount_camera.covariance;
    for (int axis = 0; axis < 3; axis++) {
        assert_near(sqrt(covariance.m[axis][axis]), 0.05, 0.005);
    }
    pk_handeye_filter_destroy(filter);
}

TEST(bad_views_are_refused_and_leave_no_trace)
{
    marker_rig rig = make_rig(7, PK_EYE_IN_HAND);
    pk_handeye_filter *filter = make_filter(&rig, PK_HANDEYE_EKF);
    pk_handeye_filter_result result;

    pk_handeye_view view = next_view(&rig);
    rig.sightings[7].position.x = NAN;
    assert_int_equal(pk_handeye_filter_update(filter, &view, &result), PK_INVALID_ARGUMENT);
    view = next_view(&rig);
    rig.sightings[7].id = 0;
    assert_int_equal(pk_handeye_filter_update(filter, &view, &result), PK_INVALID_ARGUMENT);
    rig.sightings[7].id = MARKERS;
    assert_int_equal(pk_handeye_filter_update(filter, &view, &result), PK_FULL);
    view = next_view(&rig);
    rig.sightings[7].covariance = pk_mat3_diagonal(1, 1, 0);
    assert_int_equal(pk_handeye_filter_update(filter, &view, &result), PK_SINGULAR);

    assert_int_equal(pk_handeye_filter_marker(filter, 0, &(pk_vec3){0}, &(pk_mat3){0}),
                     PK_UNDETERMINED);
    pk_handeye_filter_destroy(filter);
}

typedef struct {
    pk_filter_model *model;
    pk_filter_view view;
    pk_filter_mean mean;
} model_case;

static void predicted_error(const void *context, const double *step, double *error)
{
    const model_case *given = context;
    const pk_filter_mean moved = pk_filter_mean_moved(&given->mean, STATES, step);
    pk_filter_linearize(given->model, &given->view, &moved);
    for (size_t row = 0; row < 6; row++) {
        error[row] = -given->model->innovation[row];
    }
}

TEST(the_jacobian_matches_differences_in_front_of_the_camera_and_behind)
{
    double *memory = calloc(pk_filter_corrector_size(MARKERS), sizeof(double));
    pk_filter_corrector corrector = pk_filter_corrector_in(memory, MARKERS, PK_HANDEYE_EKF);
    const pk_quat turn = pk_quat_exp((pk_vec3){0.2, -0.3, 0.1});
    const model_case given = {
        .model = &corrector.model,
        .view = {.count = 2,
                 .readings = {{.id = 0, .value = {0.1, 0.2, -0.4}},
                              {.id = 1, .value = {0.2, 0, 0}}},
                 .T_now_first = {{{0.1, 0, 0.05}, turn}, {{0, 0.1, -2}, turn}}},
        .mean = {.T_mount_camera = {{0.03, -0.05, 0.1}, pk_quat_exp((pk_vec3){0.1, 0.2, 1})},
                 .markers = {{0.1, -0.1, -0.3}, {-0.2, 0.1, -0.5}}}};

    double jacobian[6 * STATES];
    pk_filter_linearize(given.model, &given.view, &given.mean);
    memcpy(jacobian, given.model->jacobian, sizeof jacobian);
    assert_jacobian(predicted_error, &given, STATES, (double[STATES]){0}, 6, jacobian);
    free(memory);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_filter_is_as_sure_as_it_is_right),
        cmocka_unit_test(a_filter_told_the_arms_repeatability_stays_honest_and_reports_no_bump),
        cmocka_unit_test(the_sum_of_gaussians_finds_any_mounting),
        cmocka_unit_test(a_bump_is_noticed_within_two_views_and_overcome),
        cmocka_unit_test(a_wrong_sighting_or_one_wrong_view_is_no_bump),
        cmocka_unit_test(a_wrong_first_sighting_is_replaced),
        cmocka_unit_test(without_rotation_the_offset_stays_as_unsure_as_the_guess),
        cmocka_unit_test(bad_views_are_refused_and_leave_no_trace),
        cmocka_unit_test(the_jacobian_matches_differences_in_front_of_the_camera_and_behind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
