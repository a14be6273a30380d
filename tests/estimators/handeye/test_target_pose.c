#include "pairs_rig.h"

enum {
    CORNERS = 20,
    TRIALS = 150
};

static const pk_camera CAMERA = {
    .fx = 600, .fy = 610, .cx = 320, .cy = 240, .k1 = -0.1, .p1 = 0.002};

/** A grid of 5 by 4 points, 4 cm apart, every third one raised by `relief_m`. */
static void look(pk_pose3 T_camera_target, double relief_m, double noise_px, pk_random *random,
                 pk_target_corner *corners)
{
    for (int i = 0; i < CORNERS; i++) {
        const int row = i / 5;
        const pk_vec3 point = {0.04 * (i % 5), 0.04 * row, i % 3 ? 0 : relief_m};
        const pk_vec2 pixel = pk_camera_project(&CAMERA, pk_pose3_apply(T_camera_target, point));
        const pk_vec3 noise = normal_vector(random, thrice(noise_px));
        corners[i] = (pk_target_corner){point, {pixel.x + noise.x, pixel.y + noise.y}};
    }
}

static pk_pose3 random_view(pk_random *random)
{
    const pk_quat spin = pk_quat_exp((pk_vec3){0, 0, pk_random_uniform(random, -PK_PI, PK_PI)});
    const pk_quat tilt = pk_quat_exp((pk_vec3){pk_random_uniform(random, 2.2, 3), 0, 0});
    return (pk_pose3){{0.02, -0.03, 0.6}, pk_quat_multiply(spin, pk_quat_multiply(tilt, spin))};
}

TEST(exact_corners_give_the_exact_pose_flat_or_not)
{
    pk_random random = pk_random_seeded(1);
    for (int trial = 0; trial < 40; trial++) {
        const pk_pose3 truth = random_view(&random);
        pk_target_corner corners[CORNERS];
        look(truth, trial % 2 ? 0.05 : 0, 0, &random, corners);
        const pk_target_corner four[] = {corners[0], corners[4], corners[16], corners[19]};

        pk_target_pose pose;
        assert_int_equal(pk_target_pose_from_corners(&CAMERA, corners, CORNERS, &pose), PK_OK);
        assert_pose_near(pose.T_camera_target.pose, truth, 1e-7, 1e-6);
        assert_false(pose.ambiguous);

        assert_int_equal(pk_target_pose_from_corners(&CAMERA, four, 4, &pose), PK_OK);
        assert_pose_near(pose.T_camera_target.pose, truth, 1e-7, 1e-6);
    }
}

TEST(the_covariance_matches_the_scatter)
{
    pk_random random = pk_random_seeded(2);
    double nees = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const pk_pose3 truth = random_view(&random);
        pk_target_corner corners[CORNERS];
        look(truth, 0, 0.3, &random, corners);

        pk_target_pose pose;
        assert_int_equal(pk_target_pose_from_corners(&CAMERA, corners, CORNERS, &pose), PK_OK);
        nees += pk_pose3_nees(&pose.T_camera_target, truth);
    }
    assert_between(nees / (6 * TRIALS), 0.85, 1.15);
}

TEST(a_distant_flat_target_has_two_poses_of_which_one_is_right)
{
    pk_random random = pk_random_seeded(3);
    const pk_pose3 truth = {{0, 0, 6}, pk_quat_exp((pk_vec3){0.7, 0, 0})};
    pk_target_corner corners[CORNERS];
    look(truth, 0, 0.3, &random, corners);

    pk_target_pose pose;
    assert_int_equal(pk_target_pose_from_corners(&CAMERA, corners, CORNERS, &pose), PK_OK);
    assert_true(pose.ambiguous);

    const double first = pk_quat_angle(pk_pose3_between(pose.T_camera_target.pose, truth).rotation);
    const double other =
        pk_quat_angle(pk_pose3_between(pose.T_camera_target_second, truth).rotation);
    assert_between(fmin(first, other), 0, 0.15);
    assert_near(fmax(first, other), 1.4, 0.15);
}

TEST(too_few_corners_a_line_or_nan_are_refused)
{
    pk_random random = pk_random_seeded(4);
    pk_target_corner corners[CORNERS];
    look(random_view(&random), 0, 0, &random, corners);

    pk_target_pose pose;
    assert_int_equal(pk_target_pose_from_corners(&CAMERA, &corners[3], 3, &pose), PK_UNDETERMINED);
    assert_int_equal(pk_target_pose_from_corners(&CAMERA, corners, 5, &pose), PK_UNDETERMINED);
    corners[2].pixel.x = NAN;
    assert_int_equal(pk_target_pose_from_corners(&CAMERA, corners, CORNERS, &pose),
                     PK_INVALID_ARGUMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_corners_give_the_exact_pose_flat_or_not),
        cmocka_unit_test(the_covariance_matches_the_scatter),
        cmocka_unit_test(a_distant_flat_target_has_two_poses_of_which_one_is_right),
        cmocka_unit_test(too_few_corners_a_line_or_nan_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
