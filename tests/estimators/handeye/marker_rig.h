/** A depth camera that looks at eight markers from random poses, for the calibrators' tests. */
#pragma once

#include "math/mat3.h"
#include "math/pose.h"
#include "math/random.h"
#include "math/scalar.h"
#include "math/vector.h"

#include <posekeel/handeye_inputs.h>

enum {
    MARKERS = 8,
    VIEWS = 20
};

static const double BEARING_SIGMA = 0.5 / 615;
static const double DEPTH_SIGMA_SHARE = 0.01;

typedef struct {
    pk_random random;
    pk_handeye_setup setup;
    pk_pose3 T_mount_camera;
    double lateral_noise, depth_noise; /**< Over what the sightings state. */
    pk_vec3 turning;                   /**< 1 for each axis about which the camera turns. */
    pk_marker_sighting sightings[MARKERS];
} marker_rig;

static inline pk_vec3 random_vector(pk_random *random, double sigma)
{
    pk_vec3 vector;
    vector.x = pk_random_normal(random, sigma);
    vector.y = pk_random_normal(random, sigma);
    vector.z = pk_random_normal(random, sigma);
    return vector;
}

static inline pk_pose3 disturbed(pk_random *random, pk_pose3 pose, double metres, double radians)
{
    pk_twist3 twist;
    twist.translation = random_vector(random, metres);
    twist.rotation = random_vector(random, radians);
    return pk_pose3_compose(pose, pk_pose3_exp(twist));
}

/** The camera is mounted at any angle. */
static inline marker_rig make_rig(uint64_t seed, pk_handeye_setup setup)
{
    marker_rig rig = {.random = pk_random_seeded(seed),
                      .setup = setup,
                      .lateral_noise = 1,
                      .depth_noise = 1,
                      .turning = {1, 1, 1}};
    rig.T_mount_camera.translation =
        random_vector(&rig.random, setup == PK_EYE_IN_HAND ? 0.06 : 0.6);
    rig.T_mount_camera.rotation = pk_quat_exp(random_vector(&rig.random, 2));
    return rig;
}

static inline pk_vec3 true_marker(size_t id)
{
    return (pk_vec3){0.2 * (double)(id % 4) / 3 - 0.1, id < 4 ? -0.05 : 0.05, 0.1};
}

static inline pk_marker_sighting sight(marker_rig *rig, size_t id, pk_vec3 point)
{
    const pk_vec3 noise = random_vector(&rig->random, 1);
    const double x = point.x / point.z + rig->lateral_noise * BEARING_SIGMA * noise.x;
    const double y = point.y / point.z + rig->lateral_noise * BEARING_SIGMA * noise.y;
    const double z = point.z * (1 + rig->depth_noise * DEPTH_SIGMA_SHARE * noise.z);

    const pk_mat3 by_reading = {{{z, 0, x}, {0, z, y}, {0, 0, 1}}};
    const pk_mat3 stated = pk_mat3_diagonal(pk_square(BEARING_SIGMA), pk_square(BEARING_SIGMA),
                                            pk_square(DEPTH_SIGMA_SHARE * z));
    return (pk_marker_sighting){id, {x * z, y * z, z}, pk_mat3_propagate(by_reading, stated)};
}

/** Its sightings last until the next call. */
static inline pk_handeye_view next_view(marker_rig *rig)
{
    const double tilt = pk_radians(pk_random_uniform(&rig->random, 15, 40));
    const double towards = pk_random_uniform(&rig->random, -PK_PI, PK_PI);
    const pk_vec3 turn = {rig->turning.x * tilt * cos(towards),
                          rig->turning.y * tilt * sin(towards),
                          rig->turning.z * pk_random_uniform(&rig->random, -0.7, 0.7)};
    pk_pose3 T_camera_world = {random_vector(&rig->random, 0.04), pk_quat_exp(turn)};
    T_camera_world.translation.z = pk_random_uniform(&rig->random, 0.4, 0.8);

    for (size_t id = 0; id < MARKERS; id++) {
        rig->sightings[id] = sight(rig, id, pk_pose3_apply(T_camera_world, true_marker(id)));
    }

    const pk_pose3 T_mount_world = pk_pose3_compose(rig->T_mount_camera, T_camera_world);
    return (pk_handeye_view){.T_base_hand = rig->setup == PK_EYE_IN_HAND
                                                ? pk_pose3_inverse(T_mount_world)
                                                : T_mount_world,
                             .count = MARKERS,
                             .sightings = rig->sightings};
}

static inline double translation_error(const marker_rig *rig, const pk_pose3_estimate *estimate)
{
    return pk_vec3_distance(estimate->pose.translation, rig->T_mount_camera.translation);
}
