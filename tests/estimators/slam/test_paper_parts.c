#include "helpers/check.h"
#include "math/mat3.h"
#include "math/pose.h"
#include "math/scalar.h"
#include "slam/paper_odometry.h"
#include "slam/paper_selection.h"

#include <math.h>

TEST(a_turn_on_a_ramp_is_about_the_robots_own_axis)
{
    /* A quarter turn to the left, from facing up a slope, leaves the right side higher. */
    const pk_slam_motion_noise noise = {0};
    const pk_slam_frame uphill = {.has_tilt = true, .pitch_rad = -0.1};
    const pk_slam_frame across = {
        .T_odometry_robot = {0, 0, PK_PI / 2}, .has_tilt = true, .roll_rad = -0.1};

    const pk_vec3 turn = pk_quat_log(pk_odometry3(&noise, &uphill, &across).pose.rotation);
    assert_near(turn.x, 0, 1e-12);
    assert_near(turn.y, 0, 1e-12);
    assert_near(turn.z, PK_PI / 2, 1e-12);
}

TEST(odometry_noise_grows_as_the_paper_says)
{
    const pk_slam_motion_noise noise = {.position_sigma_m = 0.03, .turn_sigma_rad = pk_radians(3)};
    const pk_slam_frame from = {.T_odometry_robot = {1, 1, PK_PI / 2}};
    const pk_slam_frame to = {.T_odometry_robot = {1, 5, PK_PI}};

    const pk_pose3_estimate motion = pk_odometry3(&noise, &from, &to);
    assert_near(motion.pose.translation.x, 4, 1e-12);
    for (int axis = 0; axis < 3; axis++) {
        assert_near(sqrt(motion.covariance.m[axis][axis]), 0.06, 1e-12);
        assert_near(sqrt(motion.covariance.m[axis + 3][axis + 3]), pk_radians(1.5), 1e-12);
    }
}

TEST(information_is_the_logarithm_of_one_over_the_ellipsoids_axes)
{
    const pk_mat3 turn = pk_quat_to_matrix(pk_quat_exp((pk_vec3){0.3, -1, 0.5}));
    const pk_mat3 covariance = pk_mat3_propagate(turn, pk_mat3_diagonal(0.01, 0.04, 0.25));
    assert_near(pk_landmark_information(covariance), -log(0.1 * 0.2 * 0.5), 1e-12);
}

TEST(the_fullest_cluster_gives_up_its_weakest_and_outliers_are_spared)
{
    const pk_vec3 few = {1, 0, 0};
    const pk_vec3 many = {2, 0, 0};
    const pk_vec3 viewpoints[] = {{0, 0, 0}, few, few, few, few, many, many, many, many, many};
    const double information[] = {-9, 1, 2, 3, 4, 8, 7, 5, 6, 9};

    int32_t clusters[10];
    pk_selection *selection = pk_selection_create(10, 0.2, 4);
    pk_selection_cluster(selection, viewpoints, 10, clusters);
    assert_int_equal(pk_selection_weakest(selection, clusters, information, 10), 7);

    pk_selection_cluster(selection, viewpoints, 4, clusters);
    assert_int_equal(pk_selection_weakest(selection, clusters, information, 4), 4);
    pk_selection_destroy(selection);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_turn_on_a_ramp_is_about_the_robots_own_axis),
        cmocka_unit_test(odometry_noise_grows_as_the_paper_says),
        cmocka_unit_test(information_is_the_logarithm_of_one_over_the_ellipsoids_axes),
        cmocka_unit_test(the_fullest_cluster_gives_up_its_weakest_and_outliers_are_spared),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
