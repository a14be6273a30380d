#include <posekeel/pose_search.h>

#include "helpers/check.h"
#include "math/pose.h"
#include "math/random.h"
#include "math/scalar.h"
#include "math/vector.h"
#include "support/memory.h"

enum {
    SONARS = 16,
    SEEDS = 6,
    INSTANTS = 60
};

/* Rooms are convex, so that every wall is in view. This one has a corner cut off. */
static const pk_wall CUT_WALLS[] = {
    {{0, 0}, {8, 0}}, {{8, 0}, {8, 3}}, {{8, 3}, {5, 5}}, {{5, 5}, {0, 5}}, {{0, 5}, {0, 0}}};
static const pk_map CUT_ROOM = {.walls = CUT_WALLS, .wall_count = COUNT_OF(CUT_WALLS)};

/* A parallelogram looks the same after half a turn about its centre. */
static const pk_wall TWIN_WALLS[] = {
    {{0, 0}, {7, -1}}, {{7, -1}, {8, 5}}, {{8, 5}, {1, 6}}, {{1, 6}, {0, 0}}};
static const pk_map TWIN_ROOM = {.walls = TWIN_WALLS, .wall_count = COUNT_OF(TWIN_WALLS)};

static const pk_landmark LANDMARKS[] = {{3, {7, 1}}, {5, {6, 6}}, {8, {-1, 4}}};
static const pk_map FIELD = {.landmarks = LANDMARKS, .landmark_count = COUNT_OF(LANDMARKS)};

typedef struct {
    const pk_map *map;
    pk_observation_kind sensor;
    pk_random random;
    pk_pose2 truth;
    pk_pose_search *search;
} lost_robot;

static lost_robot lose_robot(const pk_map *map, pk_observation_kind sensor, uint64_t seed)
{
    lost_robot robot = {.map = map, .sensor = sensor, .random = pk_random_seeded(seed)};
    robot.truth.x = pk_random_uniform(&robot.random, 2, 4.5);
    robot.truth.y = pk_random_uniform(&robot.random, 1.5, 3.5);
    robot.truth.heading = pk_random_uniform(&robot.random, -PK_PI, PK_PI);

    const pk_pose_search_config config = pk_pose_search_defaults();
    assert_int_equal(pk_pose_search_create(&config, map, &robot.search), PK_OK);
    return robot;
}

/* The foot of the normal from the robot to the wall, in the robot's frame. */
static pk_vec2 foot_of(const lost_robot *robot, pk_wall wall)
{
    const pk_vec2 from = pk_pose2_apply(pk_pose2_inverse(robot->truth), wall.from);
    const pk_vec2 to = pk_pose2_apply(pk_pose2_inverse(robot->truth), wall.to);
    const pk_vec2 along = pk_vec2_subtract(to, from);
    return pk_vec2_subtract(
        from, pk_vec2_scale(along, pk_vec2_dot(from, along) / pk_vec2_dot(along, along)));
}

/* The shortest of a fan of rays; one ping in eight bounces, and reads too long. */
static pk_observation ping(lost_robot *robot, double direction)
{
    const double half_cone = 0.2;
    double range = INFINITY;
    for (int ray = -10; ray <= 10; ray++) {
        const pk_vec2 heading = pk_vec2_direction(direction + half_cone * ray / 10);
        for (size_t i = 0; i < robot->map->wall_count; i++) {
            const pk_vec2 foot = foot_of(robot, robot->map->walls[i]);
            const double hit = pk_vec2_dot(foot, foot) / pk_vec2_dot(foot, heading);
            range = hit > 0 ? fmin(range, hit) : range;
        }
    }

    range += pk_random_normal(&robot->random, 0.03);
    range += pk_random_index(&robot->random, 8) == 0 ? pk_random_uniform(&robot->random, 0, 3) : 0;
    return (pk_observation){PK_OBSERVATION_SONAR,
                            .sonar = {{0, 0, direction}, half_cone, range, 0.03}};
}

static pk_observation observe(lost_robot *robot, size_t index)
{
    if (robot->sensor == PK_OBSERVATION_SONAR) {
        return ping(robot, pk_wrap_angle(2 * PK_PI * (double)index / SONARS));
    }

    const bool line = robot->sensor == PK_OBSERVATION_LINE;
    const pk_vec2 point =
        line ? foot_of(robot, robot->map->walls[index])
             : pk_pose2_apply(pk_pose2_inverse(robot->truth), LANDMARKS[index].position);
    const double range = pk_vec2_norm(point) + pk_random_normal(&robot->random, 0.02);
    const double angle = atan2(point.y, point.x) + pk_random_normal(&robot->random, 0.01);
    return line ? (pk_observation){robot->sensor, .line = {range, angle, 0.02, 0.01}}
                : (pk_observation){robot->sensor,
                                   .landmark = {LANDMARKS[index].id, range, angle, 0.02, 0, 0.01}};
}

/* Drives a small circle, on odometry that is a few per cent wrong. */
static pk_pose_search_result drive(lost_robot *robot, int instants)
{
    const size_t count = robot->sensor == PK_OBSERVATION_SONAR
                             ? SONARS
                             : robot->map->wall_count + robot->map->landmark_count;
    for (int instant = 0; instant < instants; instant++) {
        robot->truth = pk_pose2_compose(robot->truth, pk_pose2_exp((pk_twist2){0.02, 0, 0.05}));
        assert_int_equal(pk_pose_search_predict(robot->search, 0.21, 0.48, 0.1), PK_OK);

        pk_observation observations[SONARS];
        for (size_t i = 0; i < count; i++) {
            observations[i] = observe(robot, i);
        }
        assert_int_equal(pk_pose_search_correct(robot->search, observations, count), PK_OK);
    }
    return pk_pose_search_estimate(robot->search);
}

/* 21.1 is the chi-square quantile at 0.9999 for three degrees of freedom. */
static void assert_covers(const pk_pose_search_result *result, pk_pose2 truth)
{
    assert_between(pk_pose2_nees(&result->estimate, truth), 0, 21.1);
}

static void assert_found(const pk_pose_search_result *result, pk_pose2 truth)
{
    assert_true(result->found);
    assert_near(result->estimate.pose.x, truth.x, 0.06);
    assert_near(result->estimate.pose.y, truth.y, 0.06);
    assert_covers(result, truth);
}

static void assert_finds(const pk_map *map, pk_observation_kind sensor)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        lost_robot robot = lose_robot(map, sensor, seed);
        const pk_pose_search_result result = drive(&robot, INSTANTS);
        assert_found(&result, robot.truth);
        pk_pose_search_destroy(robot.search);
    }
}

TEST(wall_lines_find_the_robot)
{
    assert_finds(&CUT_ROOM, PK_OBSERVATION_LINE);
}

TEST(sonar_with_stray_echoes_finds_the_robot)
{
    assert_finds(&CUT_ROOM, PK_OBSERVATION_SONAR);
}

TEST(landmarks_find_the_robot)
{
    assert_finds(&FIELD, PK_OBSERVATION_LANDMARK);
}

TEST(a_symmetric_room_stays_undecided_and_both_places_are_covered)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        const pk_observation_kind sensor = seed % 2 ? PK_OBSERVATION_LINE : PK_OBSERVATION_SONAR;
        lost_robot robot = lose_robot(&TWIN_ROOM, sensor, seed);
        const pk_pose_search_result result = drive(&robot, 3 * INSTANTS);

        assert_false(result.found);
        assert_near(result.probability, 0.5, 0.05);
        assert_covers(&result, robot.truth);
        assert_covers(&result, pk_pose2_compose((pk_pose2){8, 5, PK_PI}, robot.truth));
        pk_pose_search_destroy(robot.search);
    }
}

TEST(one_landmark_cannot_place_the_robot)
{
    const pk_map lone = {.landmarks = LANDMARKS, .landmark_count = 1};
    lost_robot robot = lose_robot(&lone, PK_OBSERVATION_LANDMARK, 1);
    const pk_pose_search_result result = drive(&robot, 5 * INSTANTS);

    assert_false(result.found);
    assert_covers(&result, robot.truth);
    pk_pose_search_destroy(robot.search);
}

TEST(a_robot_that_is_carried_off_is_found_again)
{
    lost_robot robot = lose_robot(&CUT_ROOM, PK_OBSERVATION_LINE, 1);
    assert_true(drive(&robot, INSTANTS).found);

    robot.truth = (pk_pose2){6, 1.5, robot.truth.heading + 2};
    assert_false(drive(&robot, 5).found);
    const pk_pose_search_result result = drive(&robot, INSTANTS);
    assert_found(&result, robot.truth);
    pk_pose_search_destroy(robot.search);
}

TEST(before_any_observation_the_estimate_covers_the_map)
{
    lost_robot robot = lose_robot(&CUT_ROOM, PK_OBSERVATION_LINE, 1);
    const pk_pose_search_result result = pk_pose_search_estimate(robot.search);

    assert_false(result.found);
    assert_covers(&result, (pk_pose2){8, 0, 3});
    pk_pose_search_destroy(robot.search);
}

TEST(bad_input_is_refused_and_changes_nothing)
{
    pk_pose_search_config config = pk_pose_search_defaults();
    pk_pose_search *refused = NULL;
    assert_int_equal(pk_pose_search_create(&config, &(pk_map){0}, &refused), PK_INVALID_ARGUMENT);
    config.max_hypotheses = 63;
    assert_int_equal(pk_pose_search_create(&config, &FIELD, &refused), PK_INVALID_ARGUMENT);

    lost_robot robot = lose_robot(&FIELD, PK_OBSERVATION_LANDMARK, 1);
    const pk_pose2_estimate before = drive(&robot, 3).estimate;
    pk_observation observations[2] = {observe(&robot, 0), observe(&robot, 1)};
    observations[1].landmark.range_m = NAN;
    assert_int_equal(pk_pose_search_correct(robot.search, observations, 2), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_pose_search_predict(robot.search, NAN, 0, 1), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_pose_search_predict(robot.search, 1, 0, -1), PK_INVALID_ARGUMENT);

    const pk_pose2_estimate after = pk_pose_search_estimate(robot.search).estimate;
    assert_memory_equal(&before, &after, sizeof before);
    pk_pose_search_destroy(robot.search);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wall_lines_find_the_robot),
        cmocka_unit_test(sonar_with_stray_echoes_finds_the_robot),
        cmocka_unit_test(landmarks_find_the_robot),
        cmocka_unit_test(a_symmetric_room_stays_undecided_and_both_places_are_covered),
        cmocka_unit_test(one_landmark_cannot_place_the_robot),
        cmocka_unit_test(a_robot_that_is_carried_off_is_found_again),
        cmocka_unit_test(before_any_observation_the_estimate_covers_the_map),
        cmocka_unit_test(bad_input_is_refused_and_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
