#include "pairs_rig.h"

enum {
    ROBOT_POSES = 1000,
    TARGET_POSES = 590
};

static const double EPOCH_S = 1.5e9;

typedef struct {
    double robot_times_s[ROBOT_POSES], target_times_s[TARGET_POSES];
    pk_pose3 robot_poses[ROBOT_POSES], target_poses[TARGET_POSES];
    pk_pose_stream robot, target;
} recording;

static pk_pose3 hand_at(double t, double turn_rad)
{
    const pk_vec3 turn = {sin(0.9 * t), sin(1.37 * t + 1), cos(0.05 * t * t)};
    return (pk_pose3){{0.1 * sin(t), 0.1 * cos(0.7 * t), 0},
                      pk_quat_exp(pk_vec3_scale(turn, turn_rad))};
}

static void record(recording *made, double offset_s, double turn_rad)
{
    pairs_rig rig = usual_rig();
    for (size_t i = 0; i < ROBOT_POSES; i++) {
        made->robot_times_s[i] = EPOCH_S + (double)i / 50;
        made->robot_poses[i] = hand_at((double)i / 50, turn_rad);
    }
    for (size_t i = 0; i < TARGET_POSES; i++) {
        const double time_s = 0.11 + (double)i / 30;
        made->target_times_s[i] = EPOCH_S + time_s - offset_s;
        made->target_poses[i] = pair_from(&rig, hand_at(time_s, turn_rad)).T_camera_target;
    }
    made->robot = (pk_pose_stream){ROBOT_POSES, made->robot_times_s, made->robot_poses};
    made->target = (pk_pose_stream){TARGET_POSES, made->target_times_s, made->target_poses};
}

TEST(the_offset_is_found_despite_flipped_detections)
{
    static recording made;
    const double offsets_s[] = {0, 0.033, -1.7};
    for (size_t k = 0; k < 3; k++) {
        record(&made, offsets_s[k], 0.3);
        for (size_t i = 0; i < TARGET_POSES; i += 40) {
            made.target_poses[i].rotation = (pk_quat){0, 0, 1, 0};
        }

        pk_handeye_time_offset found;
        assert_int_equal(pk_handeye_find_time_offset(&made.robot, &made.target, 2, &found), PK_OK);
        assert_near(found.offset_s, offsets_s[k], 4 * found.sigma_s);
        assert_between(found.sigma_s, 0, 0.003);
    }
}

TEST(streams_that_never_turn_or_lie_too_far_apart_give_no_offset)
{
    static recording made;
    pk_handeye_time_offset found;
    record(&made, 0.1, 0);
    assert_int_equal(pk_handeye_find_time_offset(&made.robot, &made.target, 1, &found),
                     PK_UNDETERMINED);
    record(&made, 100, 0.3);
    assert_int_equal(pk_handeye_find_time_offset(&made.robot, &made.target, 1, &found),
                     PK_UNDETERMINED);

    made.robot_times_s[5] = made.robot_times_s[4];
    assert_int_equal(pk_handeye_find_time_offset(&made.robot, &made.target, 1, &found),
                     PK_INVALID_ARGUMENT);
}

TEST(pairing_interpolates_but_not_across_a_gap)
{
    static recording made;
    static pk_handeye_pair pairs[TARGET_POSES];
    size_t indices[TARGET_POSES];
    record(&made, 0.25, 0.3);

    // The robot falls silent from 9.98 s until one last pose at 30 s.
    made.robot.count = 501;
    made.robot_times_s[500] = EPOCH_S + 30;

    size_t count = 0;
    assert_int_equal(
        pk_handeye_pair_streams(&made.robot, &made.target, 0.25, pairs, indices, &count), PK_OK);
    assert_int_equal(count, 297);
    for (size_t i = 0; i < count; i++) {
        assert_pose_near(pairs[i].T_base_hand, hand_at(0.11 + (double)indices[i] / 30, 0.3), 1e-4,
                         1e-4);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_offset_is_found_despite_flipped_detections),
        cmocka_unit_test(streams_that_never_turn_or_lie_too_far_apart_give_no_offset),
        cmocka_unit_test(pairing_interpolates_but_not_across_a_gap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
