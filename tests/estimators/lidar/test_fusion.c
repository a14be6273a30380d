#include "helpers/check.h"
#include "lidar/fusion_belief.h"
#include "math/mat3.h"
#include "math/random.h"
#include "math/scalar.h"

#include <malloc.h>
#include <math.h>

enum {
    BEAMS = 111,
    CELLS = 400,
    FRAMES_PER_M = 10,
    FRAMES_PER_READING = 3
};

static const double CELL_M = 0.3;
static const double RANGE_M = 8;
static const double TRUE_SCALE = 0.94;
static const pk_vec2 STRAIGHT[] = {{0, 0}, {100, 0}};

/** A robot in a bare corridor 2 m wide, which starts at the origin. */
typedef struct {
    pk_lidar_localizer *localizer;
    double end_wall_m;
    bool backwards;
    pk_random random;
    double x_m;
    pk_lidar_result result;
} rig;

static double light_at(double x_m)
{
    return 300 + 100 * sin(1.5 * x_m) + 60 * sin(0.7 * x_m);
}

static rig rig_make(pk_lidar_method method, bool has_odometer, bool has_light)
{
    pk_fingerprint_cell cells[CELLS];
    for (int i = 0; i < CELLS; i++) {
        cells[i] = (pk_fingerprint_cell){light_at(i * CELL_M), 8};
    }
    const pk_fingerprint_database database = {0, CELL_M, CELLS, 1, true, cells};
    const pk_lidar_route route = {STRAIGHT, 2, &database};
    const pk_pose2_estimate start = {.covariance = pk_mat3_diagonal(1e-4, 1e-4, 1e-6)};

    pk_lidar_localizer_config config = pk_lidar_localizer_defaults();
    config.method = method;
    config.has_odometer = has_odometer;
    config.scans.icp.max_points = BEAMS;

    rig made = {.end_wall_m = INFINITY, .random = pk_random_seeded(1)};
    assert_int_equal(
        pk_lidar_localizer_create(&config, &start, has_light ? &route : NULL, &made.localizer),
        PK_OK);
    return made;
}

/* The scanner may look backwards, at an end wall that it soon loses sight of. */
static void drive(rig *robot, int metres)
{
    for (int i = 0; i < metres * FRAMES_PER_M; i++) {
        const double first_rad = pk_radians(robot->backwards ? 125 : -55);
        double ranges_m[BEAMS];
        for (int beam = 0; beam < BEAMS; beam++) {
            const double angle_rad = first_rad + pk_radians(beam);
            const double to_end_m = (robot->end_wall_m - robot->x_m) / cos(angle_rad);
            ranges_m[beam] =
                fmin(1 / fabs(sin(angle_rad)), to_end_m) + pk_random_normal(&robot->random, 0.005);
        }

        const pk_lidar_frame frame = {
            .scan = {ranges_m, BEAMS, first_rad, pk_radians(1), 0, RANGE_M},
            .duration_s = 0.4,
            .T_odometry_robot = {robot->x_m / TRUE_SCALE, 0, 0},
            .has_light = i % FRAMES_PER_READING == 0,
            .light = light_at(robot->x_m) + pk_random_normal(&robot->random, 3)};
        assert_int_equal(pk_lidar_localizer_update(robot->localizer, &frame, &robot->result),
                         PK_OK);
        robot->x_m += 1.0 / FRAMES_PER_M;
    }
}

/* Of the last frame, which was one step ago. Ends the robot. */
static double final_error_m(rig *robot)
{
    pk_lidar_localizer_destroy(robot->localizer);
    return robot->result.estimate.pose.x - (robot->x_m - 1.0 / FRAMES_PER_M);
}

TEST(a_bare_corridor_leaves_the_scale_error_and_the_covariance_admits_it)
{
    rig robot = rig_make(PK_LIDAR_DEFAULT, true, false);
    drive(&robot, 20);

    assert_true(robot.result.degenerate);
    assert_near(final_error_m(&robot), 20 / TRUE_SCALE - 20, 0.2);
    assert_between(sqrt(robot.result.estimate.covariance.m[0][0]), 0.8, 1.5);
}

TEST(light_holds_the_robot_and_teaches_the_scale_where_scans_slide)
{
    rig robot = rig_make(PK_LIDAR_DEFAULT, true, true);
    drive(&robot, 20);
    assert_near(final_error_m(&robot), 0, 0.15);
    assert_near(robot.result.scale, TRUE_SCALE, 0.02);

    robot = rig_make(PK_LIDAR_PAPER, true, true);
    drive(&robot, 20);
    assert_near(final_error_m(&robot), 0, 0.5);
}

TEST(scans_teach_the_scale_or_the_speed_before_the_features_end)
{
    for (int has_odometer = 0; has_odometer < 2; has_odometer++) {
        rig robot = rig_make(PK_LIDAR_DEFAULT, has_odometer, false);
        robot.backwards = true;
        robot.end_wall_m = -1;
        drive(&robot, 16);

        assert_true(robot.result.degenerate);
        assert_near(final_error_m(&robot), 0, 0.4);
    }
}

#ifdef __SANITIZE_ADDRESS__
size_t __sanitizer_get_current_allocated_bytes(void);
#define heap_bytes __sanitizer_get_current_allocated_bytes
#else
static size_t heap_bytes(void)
{
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}
#endif

TEST(memory_is_the_same_after_a_run_ten_times_as_long)
{
    for (int method = PK_LIDAR_DEFAULT; method <= PK_LIDAR_PAPER; method++) {
        const size_t before = heap_bytes();
        rig robot = rig_make((pk_lidar_method)method, true, true);
        const size_t created = heap_bytes();
        assert_true(created > before);

        drive(&robot, 5);
        assert_int_equal(heap_bytes(), created);
        drive(&robot, 45);
        assert_int_equal(heap_bytes(), created);
        pk_lidar_localizer_destroy(robot.localizer);
    }
}

TEST(a_bad_frame_is_refused_and_an_empty_scan_falls_back_on_the_odometer)
{
    for (int method = PK_LIDAR_DEFAULT; method <= PK_LIDAR_PAPER; method++) {
        rig robot = rig_make((pk_lidar_method)method, true, false);
        drive(&robot, 1);
        const double before_m = robot.result.estimate.pose.x;

        pk_lidar_frame frame = {.scan.max_range_m = RANGE_M, .T_odometry_robot.x = NAN};
        assert_int_equal(pk_lidar_localizer_update(robot.localizer, &frame, &robot.result),
                         PK_INVALID_ARGUMENT);

        frame.T_odometry_robot.x = robot.x_m / TRUE_SCALE;
        assert_int_equal(pk_lidar_localizer_update(robot.localizer, &frame, &robot.result), PK_OK);
        assert_true(robot.result.failed);
        assert_near(robot.result.estimate.pose.x - before_m, 0.1 / TRUE_SCALE, 0.005);
        pk_lidar_localizer_destroy(robot.localizer);
    }
}

TEST(distance_counts_round_a_corner_and_past_the_ends)
{
    const pk_lidar_route route = {(pk_vec2[]){{0, 0}, {4, 0}, {4, 3}}, 3, NULL};
    assert_near(pk_route_nearest(&route, (pk_pose2){-1, 0.2, 0}).distance_m, -1, 1e-12);
    assert_near(pk_route_nearest(&route, (pk_pose2){4.2, 2, 0}).distance_m, 6, 1e-12);
    assert_near(pk_route_nearest(&route, (pk_pose2){4, 5, 0}).distance_m, 9, 1e-12);
    assert_near(pk_route_at(&route, 6).T_world_route.y, 2, 1e-12);
}

static const pk_route_place PLACE = {0, {1, 2, 0.7}};

static void position_on_route(const void *context, const double *error, double *position)
{
    const pk_pose2 moved = pk_pose2_compose(
        *(const pk_pose2 *)context, pk_pose2_exp((pk_twist2){error[0], error[1], error[2]}));
    const pk_pose2 T_route_robot = pk_pose2_between(PLACE.T_world_route, moved);
    position[0] = T_route_robot.x;
    position[1] = T_route_robot.y;
}

TEST(the_route_jacobian_matches_differences)
{
    const pk_fusion_belief belief = {.pose = {1.5, 1.8, -0.4}};
    const pk_fusion_measurement rows = pk_fusion_route_rows(&belief, PLACE);
    assert_jacobian(position_on_route, &belief.pose, PK_FUSION_STATES,
                    (double[PK_FUSION_STATES]){0}, 2, (const double *)rows.jacobian);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bare_corridor_leaves_the_scale_error_and_the_covariance_admits_it),
        cmocka_unit_test(light_holds_the_robot_and_teaches_the_scale_where_scans_slide),
        cmocka_unit_test(scans_teach_the_scale_or_the_speed_before_the_features_end),
        cmocka_unit_test(memory_is_the_same_after_a_run_ten_times_as_long),
        cmocka_unit_test(a_bad_frame_is_refused_and_an_empty_scan_falls_back_on_the_odometer),
        cmocka_unit_test(distance_counts_round_a_corner_and_past_the_ends),
        cmocka_unit_test(the_route_jacobian_matches_differences),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
