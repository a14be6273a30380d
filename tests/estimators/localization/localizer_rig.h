/** A small world for the localizer's tests, with readings worked out apart from its models. */
#pragma once

#include "helpers/check.h"

#include "math/mat3.h"
#include "math/scalar.h"

#include <posekeel/localizer.h>

#include <math.h>

enum {
    RIG_LANDMARKS = 4,
    RIG_WALLS = 4
};

/** A room from (-4, -4) to (4, 4). The normal of wall i points i quarter turns from the x axis. */
static const pk_wall rig_walls[RIG_WALLS] = {
    {{4, -4}, {4, 4}}, {{4, 4}, {-4, 4}}, {{-4, 4}, {-4, -4}}, {{-4, -4}, {4, -4}}};
static const pk_landmark rig_landmarks[RIG_LANDMARKS] = {
    {0, {4, 0}}, {1, {0, 4}}, {2, {-4, 0}}, {3, {1, -4}}};
static const pk_map rig_map = {rig_walls, RIG_WALLS, rig_landmarks, RIG_LANDMARKS};

static inline pk_localizer *rig_create(const pk_localizer_config *config, pk_pose2 pose,
                                       double sigma)
{
    const double variance = sigma * sigma;
    const pk_pose2_estimate start = {pose, pk_mat3_diagonal(variance, variance, variance)};
    pk_localizer *localizer = NULL;
    assert_int_equal(pk_localizer_create(config, &rig_map, &start, &localizer), PK_OK);
    return localizer;
}

static inline pk_localizer *rig_create_method(pk_localizer_method method, pk_pose2 pose,
                                              double sigma)
{
    pk_localizer_config config = pk_localizer_defaults();
    config.method = method;
    return rig_create(&config, pose, sigma);
}

static inline pk_observation rig_see_landmark(pk_pose2 pose, int id)
{
    const double x = rig_landmarks[id].position.x - pose.x;
    const double y = rig_landmarks[id].position.y - pose.y;
    return (pk_observation){
        .kind = PK_OBSERVATION_LANDMARK,
        .landmark = {id, hypot(x, y), pk_wrap_angle(atan2(y, x) - pose.heading), 0.02, 0, 0.01}};
}

static inline pk_observation rig_see_wall(pk_pose2 pose, int wall)
{
    const double normal = wall * PK_PI / 2;
    const double distance = 4 - pose.x * cos(normal) - pose.y * sin(normal);
    return (pk_observation){.kind = PK_OBSERVATION_LINE,
                            .line = {distance, pk_wrap_angle(normal - pose.heading), 0.02, 0.01}};
}

static inline pk_observation_outcome rig_correct(pk_localizer *localizer,
                                                 pk_observation observation)
{
    pk_observation_outcome outcome;
    assert_int_equal(pk_localizer_correct(localizer, &observation, 1, &outcome), PK_OK);
    return outcome;
}

static inline void rig_assert_pose(pk_pose2 actual, pk_pose2 expected, double tolerance)
{
    assert_near(actual.x, expected.x, tolerance);
    assert_near(actual.y, expected.y, tolerance);
    assert_near(pk_wrap_angle(actual.heading - expected.heading), 0, tolerance);
}

static inline void rig_assert_estimate(pk_pose2_estimate actual, pk_pose2_estimate expected,
                                       double tolerance)
{
    rig_assert_pose(actual.pose, expected.pose, tolerance);
    for (int i = 0; i < 9; i++) {
        assert_near(actual.covariance.m[i / 3][i % 3], expected.covariance.m[i / 3][i % 3],
                    tolerance);
    }
}
