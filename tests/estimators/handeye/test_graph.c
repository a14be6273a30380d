#include "helpers/check.h"

#include "estimators/handeye/marker_rig.h"
#include "math/dense.h"
#include "math/handeye_bound.h"

#include <posekeel/handeye_graph.h>

#include <string.h>

enum {
    UNKNOWNS = 6 + 3 * MARKERS,
    ROWS = 3 * MARKERS * VIEWS
};

typedef struct {
    pk_handeye_view views[VIEWS];
    pk_marker_sighting sightings[VIEWS][MARKERS];
} recording;

static void record(marker_rig *rig, recording *data)
{
    for (size_t i = 0; i < VIEWS; i++) {
        data->views[i] = next_view(rig);
        data->views[i].sightings = data->sightings[i];
        memcpy(data->sightings[i], rig->sightings, sizeof rig->sightings);
    }
}

static pk_handeye_graph *make_graph(pk_handeye_setup setup, const recording *data,
                                    const pk_vec3 *layout)
{
    const pk_handeye_graph_config config = {setup, VIEWS, MARKERS, layout};
    pk_handeye_graph *graph = NULL;
    assert_int_equal(pk_handeye_graph_create(&config, &graph), PK_OK);
    for (size_t i = 0; i < VIEWS; i++) {
        assert_int_equal(pk_handeye_graph_add_view(graph, &data->views[i]), PK_OK);
    }
    return graph;
}

static pk_handeye_graph_result solve(pk_handeye_setup setup, const recording *data,
                                     pk_status expected)
{
    pk_handeye_graph *graph = make_graph(setup, data, NULL);
    pk_handeye_graph_result result;
    assert_int_equal(pk_handeye_graph_solve(graph, &result), expected);
    pk_handeye_graph_destroy(graph);
    return result;
}

TEST(misstated_noise_is_measured_and_the_covariance_stays_honest)
{
    const uint64_t trials = 60;
    double nees = 0;
    for (uint64_t trial = 0; trial < trials; trial++) {
        marker_rig rig = make_rig(trial, trial % 2 ? PK_EYE_TO_HAND : PK_EYE_IN_HAND);
        rig.lateral_noise = 4;
        rig.depth_noise = 0.25;
        recording data;
        record(&rig, &data);

        const pk_handeye_graph_result result = solve(rig.setup, &data, PK_OK);
        assert_near(result.lateral_scale, 4, 0.7);
        assert_near(result.depth_scale, 0.25, 0.06);
        nees += pk_pose3_nees(&result.T_mount_camera, rig.T_mount_camera);
    }
    assert_near(nees / (6 * (double)trials), 1, 0.25);
}

/* Returns the mean translation error. */
static double check_with_hand_errors(const pk_vec3 *layout)
{
    const uint64_t trials = 40;
    double nees = 0;
    double error_m = 0;
    double sigma_m = 0;
    double sigma_rad = 0;
    for (uint64_t trial = 0; trial < trials; trial++) {
        marker_rig rig = make_rig(trial, trial % 2 ? PK_EYE_TO_HAND : PK_EYE_IN_HAND);
        rig.lateral_noise = 0.1;
        recording data;
        record(&rig, &data);
        for (size_t i = 0; i < VIEWS; i++) {
            data.views[i].T_base_hand =
                disturbed(&rig.random, data.views[i].T_base_hand, 0.001, 0.002);
        }

        pk_handeye_graph *graph = make_graph(rig.setup, &data, layout);
        pk_handeye_graph_result result;
        assert_int_equal(pk_handeye_graph_solve(graph, &result), PK_OK);
        pk_handeye_graph_destroy(graph);
        nees += pk_pose3_nees(&result.T_mount_camera, rig.T_mount_camera);
        error_m += translation_error(&rig, &result.T_mount_camera);
        sigma_m += result.hand_sigma_m;
        sigma_rad += result.hand_sigma_rad;
    }

    assert_near(nees / (6 * (double)trials), 1, 0.3);
    assert_near(sigma_m / (double)trials, 0.001, 0.0001);
    assert_near(sigma_rad / (double)trials, 0.002, 0.0002);
    return error_m / (double)trials;
}

TEST(errors_in_the_robots_poses_are_measured_and_a_known_layout_helps)
{
    pk_vec3 layout[MARKERS];
    for (size_t id = 0; id < MARKERS; id++) {
        const pk_pose3 T_board_world = {{1, 2, 3}, {0.6, 0, 0, 0.8}};
        layout[id] = pk_pose3_apply(T_board_world, true_marker(id));
    }
    assert_between(check_with_hand_errors(layout), 0, check_with_hand_errors(NULL));

    layout[3].y = NAN;
    const pk_handeye_graph_config config = {PK_EYE_IN_HAND, VIEWS, MARKERS, layout};
    assert_int_equal(pk_handeye_graph_create(&config, &(pk_handeye_graph *){0}),
                     PK_INVALID_ARGUMENT);
}

TEST(wrong_sightings_and_wrong_robot_poses_are_left_out)
{
    for (uint64_t trial = 0; trial < 10; trial++) {
        marker_rig rig = make_rig(trial, PK_EYE_IN_HAND);
        recording data;
        record(&rig, &data);
        data.views[0].T_base_hand = disturbed(&rig.random, data.views[0].T_base_hand, 0.2, 0.5);
        data.views[1].T_base_hand = data.views[2].T_base_hand;
        for (size_t i = 4; i < VIEWS; i++) {
            data.sightings[i][i % MARKERS].position.y += 0.05;
        }

        const pk_handeye_graph_result result = solve(rig.setup, &data, PK_OK);
        assert_in_range(result.outliers, 31, 33);
        assert_between(translation_error(&rig, &result.T_mount_camera), 0, 0.002);
    }
}

TEST(without_rotation_the_whole_offset_is_free)
{
    marker_rig rig = make_rig(1, PK_EYE_IN_HAND);
    rig.turning = (pk_vec3){0};
    recording data;
    record(&rig, &data);

    const pk_handeye_graph_result result = solve(rig.setup, &data, PK_UNDETERMINED);
    assert_int_equal(result.free_count, 3);
    for (size_t i = 0; i < 3; i++) {
        assert_near(pk_vec3_norm(result.free_directions[i].translation), 1, 1e-6);
    }
    const pk_pose3 error = pk_pose3_between(result.T_mount_camera.pose, rig.T_mount_camera);
    assert_between(pk_quat_angle(error.rotation), 0, 0.005);
    assert_int_equal(
        pk_handeye_bound(rig.setup, rig.T_mount_camera, VIEWS, data.views, &(pk_mat6){0}),
        PK_UNDETERMINED);

    // The jitter of a real arm's encoders is no rotation either.
    for (size_t i = 0; i < VIEWS; i++) {
        data.views[i].T_base_hand = disturbed(&rig.random, data.views[i].T_base_hand, 0, 2e-4);
    }
    assert_int_equal(solve(rig.setup, &data, PK_UNDETERMINED).free_count, 3);
}

TEST(with_one_axis_of_rotation_the_offset_along_it_is_free)
{
    marker_rig rig = make_rig(2, PK_EYE_IN_HAND);
    rig.turning = (pk_vec3){0, 0, 1};
    recording data;
    record(&rig, &data);

    const pk_handeye_graph_result result = solve(rig.setup, &data, PK_UNDETERMINED);
    const pk_vec3 axis = pk_quat_rotate(rig.T_mount_camera.rotation, rig.turning);
    assert_int_equal(result.free_count, 1);
    assert_near(fabs(pk_vec3_dot(result.free_directions[0].translation, axis)), 1, 1e-6);
}

TEST(one_view_or_none_determines_nothing)
{
    marker_rig rig = make_rig(3, PK_EYE_IN_HAND);
    recording data;
    record(&rig, &data);
    for (size_t i = 1; i < VIEWS; i++) {
        data.views[i].count = 0;
    }
    assert_int_equal(solve(rig.setup, &data, PK_UNDETERMINED).free_count, 6);
    data.views[0].count = 0;
    assert_int_equal(solve(rig.setup, &data, PK_UNDETERMINED).free_count, 6);
}

TEST(exact_views_give_the_exact_mounting_and_markers)
{
    marker_rig rig = make_rig(4, PK_EYE_IN_HAND);
    rig.lateral_noise = 0;
    rig.depth_noise = 0;
    recording data;
    record(&rig, &data);
    data.views[0].count = 2;
    data.views[1].count = 6;
    pk_handeye_graph *graph = make_graph(rig.setup, &data, NULL);
    assert_int_equal(pk_handeye_graph_add_view(graph, &data.views[0]), PK_FULL);

    pk_handeye_graph_result result;
    pk_vec3 marker;
    assert_int_equal(pk_handeye_graph_solve(graph, &result), PK_OK);
    assert_int_equal(pk_handeye_graph_marker(graph, 5, &marker, &(pk_mat3){0}), PK_OK);
    assert_near(translation_error(&rig, &result.T_mount_camera), 0, 1e-9);
    assert_near(pk_vec3_distance(marker, true_marker(5)), 0, 1e-9);
    pk_handeye_graph_destroy(graph);
}

/* Every sighting's position in its own sigmas, with one unknown moved from the truth. */
static void whitened_positions(const marker_rig *rig, const recording *data, size_t unknown,
                               double by, double *rows)
{
    double change[UNKNOWNS] = {0};
    change[unknown] = by;
    const pk_twist3 twist = {{change[0], change[1], change[2]}, {change[3], change[4], change[5]}};
    const pk_pose3 T_hand_camera = pk_pose3_compose(rig->T_mount_camera, pk_pose3_exp(twist));

    for (size_t i = 0; i < VIEWS; i++) {
        const pk_pose3 T_base_camera = pk_pose3_compose(data->views[i].T_base_hand, T_hand_camera);
        for (size_t id = 0; id < MARKERS; id++) {
            const double *shift = &change[6 + 3 * id];
            const pk_vec3 marker =
                pk_vec3_add(true_marker(id), (pk_vec3){shift[0], shift[1], shift[2]});
            const pk_vec3 point = pk_pose3_apply(pk_pose3_inverse(T_base_camera), marker);

            double *row = &rows[3 * (i * MARKERS + id)];
            pk_mat3 factor = data->sightings[i][id].covariance;
            memcpy(row, &point, sizeof point);
            assert_true(pk_cholesky(3, (double *)factor.m));
            pk_cholesky_whiten(3, (const double *)factor.m, row);
        }
    }
}

TEST(the_bound_inverts_a_numeric_fisher_matrix)
{
    marker_rig rig = make_rig(5, PK_EYE_IN_HAND);
    rig.lateral_noise = 0;
    rig.depth_noise = 0;
    recording data;
    record(&rig, &data);

    const double step = 1e-6;
    double slopes[UNKNOWNS * ROWS];
    for (size_t unknown = 0; unknown < UNKNOWNS; unknown++) {
        double behind[ROWS];
        double *slope = &slopes[unknown * ROWS];
        whitened_positions(&rig, &data, unknown, step, slope);
        whitened_positions(&rig, &data, unknown, -step, behind);
        for (size_t row = 0; row < ROWS; row++) {
            slope[row] = (slope[row] - behind[row]) / (2 * step);
        }
    }

    double fisher[UNKNOWNS * UNKNOWNS];
    double inverse[UNKNOWNS * UNKNOWNS];
    pk_dense_multiply_transposed(UNKNOWNS, ROWS, UNKNOWNS, slopes, slopes, fisher);
    assert_true(pk_cholesky(UNKNOWNS, fisher));
    pk_cholesky_inverse(UNKNOWNS, fisher, inverse);

    pk_mat6 bound;
    assert_int_equal(pk_handeye_bound(rig.setup, rig.T_mount_camera, VIEWS, data.views, &bound),
                     PK_OK);
    for (size_t row = 0; row < 6; row++) {
        for (size_t column = 0; column < 6; column++) {
            assert_near(bound.m[row][column], inverse[row * UNKNOWNS + column], 1e-5 * inverse[0]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(misstated_noise_is_measured_and_the_covariance_stays_honest),
        cmocka_unit_test(errors_in_the_robots_poses_are_measured_and_a_known_layout_helps),
        cmocka_unit_test(wrong_sightings_and_wrong_robot_poses_are_left_out),
        cmocka_unit_test(without_rotation_the_whole_offset_is_free),
        cmocka_unit_test(with_one_axis_of_rotation_the_offset_along_it_is_free),
        cmocka_unit_test(one_view_or_none_determines_nothing),
        cmocka_unit_test(exact_views_give_the_exact_mounting_and_markers),
        cmocka_unit_test(the_bound_inverts_a_numeric_fisher_matrix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
