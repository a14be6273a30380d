#include "helpers/check.h"

#include "lidar/nearest.h"
#include "math/pose.h"
#include "math/random.h"
#include "math/scalar.h"

#include <posekeel/scan_tracker.h>

#include <math.h>

enum {
    BEAMS = 441
};

/** Half the length of a room 3 m wide: the ends of the long one are out of range. */
static const double room_m = 4;
static const double corridor_m = 1000;

typedef struct {
    pk_random random;
    double half_length_m;
    double ranges_m[BEAMS];
} world;

static world make_world(double half_length_m, uint64_t seed)
{
    return (world){.random = pk_random_seeded(seed), .half_length_m = half_length_m};
}

/** A negative `sweep_rad` turns clockwise. */
static pk_scan look(world *place, pk_pose2 from, size_t beams, double sweep_rad)
{
    const double step_rad = sweep_rad / (double)(beams - 1);

    for (size_t beam = 0; beam < beams; beam++) {
        const double angle = from.heading - sweep_rad / 2 + step_rad * (double)beam;
        const double to_end = (copysign(place->half_length_m, cos(angle)) - from.x) / cos(angle);
        const double to_side = (copysign(1.5, sin(angle)) - from.y) / sin(angle);
        place->ranges_m[beam] = fmin(to_end, to_side) + pk_random_normal(&place->random, 0.015);
    }
    return (pk_scan){place->ranges_m, beams, -sweep_rad / 2, step_rad, 0, 15};
}

static pk_icp_result match(double half_length_m, uint64_t seed, pk_pose2 truth, pk_pose2 guess)
{
    world first = make_world(half_length_m, 2 * seed);
    world second = make_world(half_length_m, 2 * seed + 1);
    const pk_scan fixed = look(&first, (pk_pose2){0}, BEAMS, 3);
    const pk_scan moving = look(&second, truth, BEAMS, 3);

    const pk_icp_config config = pk_icp_defaults();
    pk_icp *icp = NULL;
    pk_icp_result result;
    assert_int_equal(pk_icp_create(&config, &icp), PK_OK);
    assert_int_equal(pk_icp_match(icp, &fixed, &moving, guess, &result), PK_OK);
    pk_icp_destroy(icp);
    return result;
}

static pk_scan_tracker *make_tracker(pk_scan_mount mount)
{
    pk_scan_tracker_config config = pk_scan_tracker_defaults();
    config.mount = mount;

    pk_scan_tracker *tracker = NULL;
    assert_int_equal(pk_scan_tracker_create(&config, &tracker), PK_OK);
    return tracker;
}

TEST(every_vector_width_finds_the_neighbours_of_a_plain_search)
{
    world place = make_world(room_m, 1);
    pk_tracer tracer;
    pk_outline outlines[2];
    assert_true(pk_tracer_allocate(&tracer, BEAMS, 0.02));
    for (int which = 0; which < 2; which++) {
        const pk_scan scan = look(&place, (pk_pose2){0.3 * which, 0, 0}, BEAMS, 6);
        assert_true(pk_outline_allocate(&outlines[which], BEAMS));
        pk_outline_trace(&tracer, &scan, (pk_scan_mount){0}, &outlines[which]);
    }
    pk_outline_index(&outlines[0]);

    const pk_pose2 pose = {0.1, 0.1, 0.1};
    for (int vectors = 0; vectors <= (int)pk_vectors_best(); vectors++) {
        int32_t nearest[BEAMS + PK_OUTLINE_PADDING];
        pk_outline_nearest((pk_vectors)vectors, &outlines[0], &outlines[1], pose, 0.3, nearest);

        for (size_t moving = 0; moving < outlines[1].count; moving++) {
            const pk_vec2 point = pk_pose2_apply(pose, outlines[1].pieces[moving].point);
            double least_m = 0.3;
            int expected = -1;
            for (int fixed = 0; fixed < (int)outlines[0].count; fixed++) {
                const pk_vec2 other = outlines[0].pieces[fixed].point;
                const double distance_m = hypot(point.x - other.x, point.y - other.y);
                expected = distance_m < least_m ? fixed : expected;
                least_m = fmin(least_m, distance_m);
            }
            assert_int_equal(nearest[moving], expected);
        }
    }
    pk_outline_free(&outlines[0]);
    pk_outline_free(&outlines[1]);
    pk_tracer_free(&tracer);
}

TEST(the_covariance_in_a_room_covers_the_scatter)
{
    const pk_pose2 truth = {0.2, -0.1, 0.1};
    double sum = 0;
    for (uint64_t seed = 0; seed < 100; seed++) {
        const pk_icp_result result = match(room_m, seed, truth, (pk_pose2){0});
        assert_false(result.degenerate);
        sum += pk_pose2_nees(&(pk_pose2_estimate){result.T_fixed_moving, result.covariance}, truth);
    }
    assert_between(sum / 300, 0.25, 1.5);
}

TEST(a_bare_corridor_is_unconstrained_along_its_axis)
{
    for (uint64_t seed = 0; seed < 100; seed++) {
        const pk_icp_result result =
            match(corridor_m, seed, (pk_pose2){0.2, 0.1, 0.3}, (pk_pose2){0.4, 0, 0.25});
        assert_true(result.degenerate);
        assert_near(result.weakest.y / result.weakest.x, -tan(0.3), 0.02);
        assert_near(result.T_fixed_moving.x, 0.4, 0.05);
        assert_between(result.covariance.m[0][0], 0.5, 2);
    }
}

TEST(a_heading_guess_forty_degrees_off_is_recovered)
{
    const pk_icp_result result = match(room_m, 1, (pk_pose2){0.1, 0, 0.7}, (pk_pose2){0});
    assert_near(result.T_fixed_moving.heading, 0.7, 0.005);
}

TEST(an_inverted_offset_scanner_with_bad_beams_follows_a_turn_on_the_spot)
{
    const pk_scan_mount mount = {{0.3, -0.1, 0.5}, true};
    pk_scan_tracker *tracker = make_tracker(mount);
    world place = make_world(room_m, 1);
    pk_scan_step step;

    for (size_t index = 0; index <= 120; index++) {
        const pk_pose2 robot = {0, 0, 0.05 * (double)index};
        const pk_pose2 scanner = pk_pose2_compose(robot, mount.T_robot_scanner);
        pk_scan scan = look(&place, scanner, BEAMS - index % 3, index % 2 ? 4.5 : -4.5);
        scan.first_angle_rad *= -1;
        scan.angle_step_rad *= -1;

        place.ranges_m[10] = NAN;
        place.ranges_m[20] = INFINITY;
        place.ranges_m[30] = 0;
        for (size_t beam = 2 * index; beam < 2 * index + 40; beam++) {
            place.ranges_m[beam] = 0.7; // A person walks past.
        }
        assert_int_equal(pk_scan_tracker_update(tracker, &scan, NULL, &step), PK_OK);
    }

    assert_near(hypot(step.estimate.pose.x, step.estimate.pose.y), 0, 0.05);
    assert_near(step.estimate.pose.heading, 6 - 2 * PK_PI, 0.02);
    pk_scan_tracker_destroy(tracker);
}

TEST(the_odometer_carries_the_robot_along_a_bare_corridor)
{
    pk_scan_tracker *tracker = make_tracker((pk_scan_mount){0});
    world place = make_world(corridor_m, 1);
    const pk_scan_odometry odometry = {.T_previous_current = {0.01, 0, 0.0005}};
    pk_scan_step step;

    for (int index = 0; index <= 1000; index++) {
        const pk_scan scan = look(&place, (pk_pose2){0.01 * index, 0, 0}, BEAMS, 1.92);
        assert_int_equal(pk_scan_tracker_update(tracker, &scan, index ? &odometry : NULL, &step),
                         PK_OK);
    }

    assert_near(step.estimate.pose.x, 10, 0.05);
    assert_near(step.estimate.pose.heading, 0, 0.02);
    pk_scan_tracker_destroy(tracker);
}

TEST(a_blind_scan_fails_and_follows_the_odometer)
{
    pk_scan_tracker *tracker = make_tracker((pk_scan_mount){0});
    world place = make_world(room_m, 1);
    pk_scan scan = look(&place, (pk_pose2){0}, BEAMS, 3);
    pk_scan_odometry odometry = {.T_previous_current = {NAN, 0, 0}};
    pk_scan_step step;

    assert_int_equal(pk_scan_tracker_update(tracker, &scan, &odometry, &step), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_scan_tracker_update(tracker, &scan, NULL, &step), PK_OK);
    assert_int_equal(step.outcome, PK_SCAN_FIRST);

    scan.count = 3;
    odometry.T_previous_current.x = 0.1;
    assert_int_equal(pk_scan_tracker_update(tracker, &scan, &odometry, &step), PK_OK);
    assert_int_equal(step.outcome, PK_SCAN_FAILED);
    assert_near(step.estimate.pose.x, 0.1, 1e-12);
    pk_scan_tracker_destroy(tracker);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_vector_width_finds_the_neighbours_of_a_plain_search),
        cmocka_unit_test(the_covariance_in_a_room_covers_the_scatter),
        cmocka_unit_test(a_bare_corridor_is_unconstrained_along_its_axis),
        cmocka_unit_test(a_heading_guess_forty_degrees_off_is_recovered),
        cmocka_unit_test(an_inverted_offset_scanner_with_bad_beams_follows_a_turn_on_the_spot),
        cmocka_unit_test(the_odometer_carries_the_robot_along_a_bare_corridor),
        cmocka_unit_test(a_blind_scan_fails_and_follows_the_odometer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
