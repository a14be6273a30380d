#include "hall.h"

enum {
    SIDE = 6 + 3 * HALL_BUDGET
};

static pk_slam_map export_map(const hall *world)
{
    pk_slam_map map = {
        .landmark_count = HALL_BUDGET,
        .landmarks = test_calloc(HALL_BUDGET, sizeof *map.landmarks),
        .covariance = test_calloc((size_t)SIDE * SIDE, sizeof *map.covariance),
    };
    assert_int_equal(pk_slam_export(world->slam, &map), PK_OK);
    return map;
}

static void free_map(pk_slam_map map)
{
    test_free(map.landmarks);
    test_free(map.covariance);
}

/** Maps half the hall, and gives the map to a new estimator in the other half. */
static pk_slam_map restart_with_half_a_map(hall *world, bool localize_only)
{
    hall_stand(world, 1);
    hall_drive(world, HALL_LAP / 2);
    const pk_slam_map map = export_map(world);

    world->config.localize_only = localize_only;
    hall_restart(world);
    assert_int_equal(pk_slam_import(world->slam, &map), PK_OK);
    world->heading = -PK_PI / 2;
    return map;
}

TEST(an_imported_map_leaves_the_robot_lost_until_it_knows_a_place_and_then_grows)
{
    hall *world = hall_create(1, true);
    const pk_slam_map map = restart_with_half_a_map(world, false);
    uint64_t first_new_id = 0;
    for (size_t i = 0; i < map.landmark_count; i++) {
        if (map.landmarks[i].id >= first_new_id) {
            first_new_id = map.landmarks[i].id + 1;
        }
    }

    hall_drive(world, 3);
    assert_true(world->result.lost);
    assert_int_equal(world->result.landmark_count, map.landmark_count);

    hall_drive(world, HALL_LAP);
    assert_false(world->result.lost);
    assert_true(world->result.unbounded_count > map.landmark_count);
    assert_true(hall_count_older(world, first_new_id) < world->result.landmark_count);
    assert_between(hall_error_m(world), 0, 0.1);
    free_map(map);
    hall_destroy(world);
}

TEST(localizing_only_leaves_the_map_as_it_was)
{
    hall *world = hall_create(2, false);
    const pk_slam_map map = restart_with_half_a_map(world, true);

    hall_drive(world, HALL_LAP / 2);
    assert_false(world->result.lost);
    assert_between(hall_error_m(world), 0, 0.1);

    assert_int_equal(world->result.landmark_count, map.landmark_count);
    for (size_t i = 0; i < map.landmark_count; i++) {
        const pk_vec3 position = hall_landmark(world, i).position;
        assert_near(pk_vec3_distance(position, map.landmarks[i].position), 0, 1e-9);
    }
    free_map(map);
    hall_destroy(world);
}

TEST(a_map_that_is_spoilt_or_too_large_is_refused)
{
    hall *world = hall_create(3, true);
    hall_stand(world, 2);
    pk_slam_map map = export_map(world);

    map.covariance[7] = NAN;
    assert_int_equal(pk_slam_import(world->slam, &map), PK_INVALID_ARGUMENT);
    hall_stand(world, 1);
    assert_false(world->result.lost || world->result.relocalized);

    map.landmark_count = 1;
    assert_int_equal(pk_slam_export(world->slam, &map), PK_FULL);
    map.landmark_count = HALL_BUDGET + 1;
    assert_int_equal(pk_slam_import(world->slam, &map), PK_FULL);
    free_map(map);
    hall_destroy(world);
}

TEST(a_bad_frame_is_refused_and_changes_nothing)
{
    hall *world = hall_create(4, true);
    hall *twin = hall_create(4, true);
    hall_stand(world, 2);
    hall_stand(twin, 2);

    pk_feature behind = world->features[0];
    pk_feature certain = world->features[0];
    pk_feature nowhere = world->features[0];
    behind.position.z = -1;
    certain.covariance = pk_mat3_diagonal(0, 0, 0);
    nowhere.position.x = NAN;
    const pk_slam_frame frames[] = {
        {.feature_count = 1},
        {.features = &behind, .feature_count = 1},
        {.features = &certain, .feature_count = 1},
        {.features = &nowhere, .feature_count = 1},
        {.duration_s = -1},
        {.has_odometry = true, .T_odometry_robot.x = INFINITY},
        {.has_tilt = true, .pitch_rad = 2},
    };
    for (size_t i = 0; i < sizeof frames / sizeof *frames; i++) {
        assert_int_equal(pk_slam_update(world->slam, &frames[i], &world->result),
                         PK_INVALID_ARGUMENT);
    }
    const pk_slam_frame crowded = {.features = world->features, .feature_count = HALL_FEATURES + 1};
    assert_int_equal(pk_slam_update(world->slam, &crowded, &world->result), PK_FULL);

    hall_drive(world, 2);
    hall_drive(twin, 2);
    assert_near(hall_error_m(world), hall_error_m(twin), 0);
    hall_destroy(world);
    hall_destroy(twin);
}

TEST(a_bad_config_is_refused)
{
    pk_slam_config configs[] = {pk_slam_defaults(), pk_slam_defaults(), pk_slam_defaults()};
    configs[0].max_landmarks = 0;
    configs[1].noise.position_sigma_m = NAN;
    configs[2].half_view_x_rad = 2;

    const pk_pose3_estimate start = {.pose = pk_pose3_identity()};
    for (size_t i = 0; i < sizeof configs / sizeof *configs; i++) {
        pk_slam *slam = NULL;
        assert_int_equal(pk_slam_create(&configs[i], &start, &slam), PK_INVALID_ARGUMENT);
    }
}

TEST(the_inclinometer_tilts_a_robot_that_sees_nothing)
{
    hall *world = hall_create(5, true);
    pk_slam_frame frame = {.has_odometry = true, .has_tilt = true};

    for (int i = 0; i < 30; i++) {
        assert_int_equal(pk_slam_update(world->slam, &frame, &world->result), PK_OK);
        frame.T_odometry_robot.x += 0.1;
        frame.pitch_rad = -0.1;
    }

    // 2.9 m up a slope of 0.1 rad.
    assert_near(world->result.estimate.pose.translation.z, 2.9 * sin(0.1), 0.02);
    hall_destroy(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            an_imported_map_leaves_the_robot_lost_until_it_knows_a_place_and_then_grows),
        cmocka_unit_test(localizing_only_leaves_the_map_as_it_was),
        cmocka_unit_test(a_map_that_is_spoilt_or_too_large_is_refused),
        cmocka_unit_test(a_bad_frame_is_refused_and_changes_nothing),
        cmocka_unit_test(a_bad_config_is_refused),
        cmocka_unit_test(the_inclinometer_tilts_a_robot_that_sees_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
