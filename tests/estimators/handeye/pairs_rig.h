/** Pose pairs made from a known mounting. */
#pragma once

#include "helpers/check.h"
#include "math/pose.h"
#include "math/random.h"
#include "math/scalar.h"
#include "math/vector.h"

#include <posekeel/handeye.h>

typedef struct {
    pk_handeye_setup setup;
    pk_pose3 T_mount_camera;
    pk_vec3 turn_rad; /**< Sigmas of the mount's rotation about its own axes. */
    double travel_m;
    pk_vec3 noise_m; /**< Sigmas along the camera's axes. */
    double noise_rad;
    pk_random random;
} pairs_rig;

static inline pairs_rig usual_rig(void)
{
    return (pairs_rig){
        .setup = PK_EYE_IN_HAND,
        .T_mount_camera = {{0.05, -0.08, 0.1}, pk_quat_exp((pk_vec3){0.3, -0.5, 1.2})},
        .turn_rad = {0.3, 0.3, 0.3},
        .travel_m = 0.15,
        .noise_m = {0.001, 0.001, 0.001},
        .noise_rad = 0.003,
        .random = pk_random_seeded(1),
    };
}

static inline pk_vec3 normal_vector(pk_random *random, pk_vec3 sigma)
{
    const double x = pk_random_normal(random, sigma.x);
    const double y = pk_random_normal(random, sigma.y);
    return (pk_vec3){x, y, pk_random_normal(random, sigma.z)};
}

static inline pk_vec3 thrice(double value)
{
    return (pk_vec3){value, value, value};
}

static inline pk_handeye_pair pair_from(pairs_rig *rig, pk_pose3 T_anchor_mount)
{
    const pk_pose3 T_anchor_target = {{0.3, 0.1, 0.7}, pk_quat_exp((pk_vec3){2, 0.4, -0.3})};
    pk_pose3 seen =
        pk_pose3_between(pk_pose3_compose(T_anchor_mount, rig->T_mount_camera), T_anchor_target);

    const pk_quat wobble = pk_quat_exp(normal_vector(&rig->random, thrice(rig->noise_rad)));
    seen.rotation = pk_quat_multiply(seen.rotation, wobble);
    seen.translation = pk_vec3_add(seen.translation, normal_vector(&rig->random, rig->noise_m));

    const bool in_hand = rig->setup == PK_EYE_IN_HAND;
    return (pk_handeye_pair){in_hand ? T_anchor_mount : pk_pose3_inverse(T_anchor_mount), seen};
}

static inline void make_pairs(pairs_rig *rig, size_t count, pk_handeye_pair *pairs)
{
    for (size_t i = 0; i < count; i++) {
        const pk_vec3 position = normal_vector(&rig->random, thrice(rig->travel_m));
        const pk_quat rotation = pk_quat_exp(normal_vector(&rig->random, rig->turn_rad));
        pairs[i] = pair_from(rig, (pk_pose3){position, rotation});
    }
}

static inline void assert_pose_near(pk_pose3 found, pk_pose3 truth, double metres, double radians)
{
    const pk_pose3 error = pk_pose3_between(truth, found);
    assert_between(pk_vec3_norm(error.translation), 0, metres);
    assert_between(pk_quat_angle(error.rotation), 0, radians);
}
