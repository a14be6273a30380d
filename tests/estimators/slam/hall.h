/** A round hall with points on its wall, a robot that circles in it, and its features. */
#pragma once

#include "helpers/check.h"
#include "math/mat3.h"
#include "math/pose.h"
#include "math/random.h"
#include "math/scalar.h"
#include "math/vector.h"

#include <posekeel/slam.h>

enum {
    HALL_POINTS = 700,
    HALL_FEATURES = 150,
    HALL_LAP = 80,
    HALL_BUDGET = 120
};

#define HALL_RADIUS_M 4.0
#define HALL_HALF_VIEW_RAD 0.5

typedef struct {
    pk_vec3 points[HALL_POINTS];
    pk_binary_descriptor looks[HALL_POINTS];
    pk_random random;

    pk_slam_config config;
    pk_slam *slam;
    pk_slam_result result;
    pk_feature features[HALL_FEATURES];
    size_t sources[HALL_FEATURES]; /**< The point behind each feature. */
    size_t feature_count;

    bool has_wheels, blind;
    double heading; /**< The robot is 1 m from the centre, and looks outwards. */
    pk_pose2 T_odometry_robot;
} hall;

static inline pk_pose3 hall_pose(double heading)
{
    return pk_pose3_from_pose2((pk_pose2){cos(heading), sin(heading), heading});
}

/** Starts the estimator afresh with the hall's config, and tells it the true pose. */
static inline void hall_restart(hall *world)
{
    pk_slam_destroy(world->slam);
    const pk_pose3_estimate start = {.pose = hall_pose(world->heading)};
    assert_int_equal(pk_slam_create(&world->config, &start, &world->slam), PK_OK);
}

static inline hall *hall_create(uint64_t seed, bool has_wheels)
{
    hall *world = test_calloc(1, sizeof *world);
    world->random = pk_random_seeded(seed);
    world->has_wheels = has_wheels;

    for (size_t i = 0; i < HALL_POINTS; i++) {
        const double angle = 2 * PK_PI * (double)i / HALL_POINTS;
        const double radius = HALL_RADIUS_M - pk_random_uniform(&world->random, 0, 0.5);
        world->points[i] = (pk_vec3){radius * cos(angle), radius * sin(angle),
                                     pk_random_uniform(&world->random, -1.2, 1.2)};
        for (size_t word = 0; word < PK_BINARY_WORDS; word++) {
            world->looks[i].words[word] = pk_random_bits(&world->random);
        }
    }

    world->config = pk_slam_defaults();
    world->config.max_landmarks = HALL_BUDGET;
    world->config.max_features = HALL_FEATURES;
    world->config.T_robot_camera.rotation = (pk_quat){-0.5, 0.5, -0.5, 0.5};
    world->config.half_view_x_rad = HALL_HALF_VIEW_RAD;
    world->config.half_view_y_rad = HALL_HALF_VIEW_RAD;
    hall_restart(world);
    return world;
}

static inline void hall_destroy(hall *world)
{
    pk_slam_destroy(world->slam);
    test_free(world);
}

static inline void hall_sense(hall *world)
{
    const double side_m = 0.008;
    const double depth_m = 0.02;
    const pk_pose3 T_camera_hall =
        pk_pose3_inverse(pk_pose3_compose(hall_pose(world->heading), world->config.T_robot_camera));

    world->feature_count = 0;
    for (size_t i = 0; i < HALL_POINTS && !world->blind; i++) {
        const pk_vec3 point = pk_pose3_apply(T_camera_hall, world->points[i]);
        if (fmax(fabs(point.x), fabs(point.y)) >= tan(HALL_HALF_VIEW_RAD) * point.z) {
            continue;
        }

        pk_feature feature = {
            .position = point,
            .covariance = pk_mat3_diagonal(side_m * side_m, side_m * side_m, depth_m * depth_m),
            .descriptor.binary = world->looks[i],
        };
        feature.position.x += pk_random_normal(&world->random, side_m);
        feature.position.y += pk_random_normal(&world->random, side_m);
        feature.position.z += pk_random_normal(&world->random, depth_m);
        for (size_t flip = 0; flip < 12; flip++) {
            const size_t bit = pk_random_index(&world->random, 256);
            feature.descriptor.binary.words[bit / 64] ^= UINT64_C(1) << (bit % 64);
        }

        assert_true(world->feature_count < HALL_FEATURES);
        world->sources[world->feature_count] = i;
        world->features[world->feature_count++] = feature;
    }
}

static inline void hall_step(hall *world)
{
    hall_sense(world);
    const pk_slam_frame frame = {
        .features = world->features,
        .feature_count = world->feature_count,
        .duration_s = 0.1,
        .has_odometry = world->has_wheels,
        .T_odometry_robot = world->T_odometry_robot,
    };
    assert_int_equal(pk_slam_update(world->slam, &frame, &world->result), PK_OK);
    assert_true(world->result.landmark_count <= world->config.max_landmarks);
}

static inline void hall_stand(hall *world, size_t frames)
{
    for (size_t i = 0; i < frames; i++) {
        hall_step(world);
    }
}

/** The wheels err as the default config says. */
static inline void hall_drive(hall *world, size_t frames)
{
    const double turn = 2 * PK_PI / HALL_LAP;
    const pk_slam_motion_noise noise = pk_slam_defaults().noise;

    for (size_t i = 0; i < frames; i++) {
        pk_pose2 step = {cos(turn) - 1, sin(turn), turn};
        step.x += pk_random_normal(&world->random, noise.position_sigma_m * sqrt(turn));
        step.y += pk_random_normal(&world->random, noise.position_sigma_m * sqrt(turn));
        step.heading += pk_random_normal(&world->random, noise.turn_sigma_rad / sqrt(HALL_LAP));

        world->heading += turn;
        world->T_odometry_robot = pk_pose2_compose(world->T_odometry_robot, step);
        hall_step(world);
    }
}

static inline double hall_error_m(const hall *world)
{
    return pk_vec3_distance(world->result.estimate.pose.translation,
                            hall_pose(world->heading).translation);
}

static inline pk_slam_landmark hall_landmark(const hall *world, size_t index)
{
    pk_slam_landmark landmark;
    assert_int_equal(pk_slam_landmark_at(world->slam, index, &landmark), PK_OK);
    return landmark;
}

/** The landmarks with ids below the limit. */
static inline size_t hall_count_older(const hall *world, uint64_t id_limit)
{
    size_t count = 0;
    for (size_t i = 0; i < pk_slam_landmark_count(world->slam); i++) {
        count += hall_landmark(world, i).id < id_limit;
    }
    return count;
}
