#include "handeye/pairs_model.h"
#include "pairs_rig.h"

#include <string.h>

enum {
    COUNT = 20,
    METHODS = 4,
    TRIALS = 150
};

static pk_handeye_result solve(const pairs_rig *rig, int method, size_t count,
                               const pk_handeye_pair *pairs)
{
    const pk_handeye_config config = {rig->setup, (pk_handeye_method)method};
    pk_handeye_result result;
    const pk_status status = pk_handeye_solve(&config, pairs, count, &result, NULL);
    assert_int_equal(status,
                     result.motion.cause == PK_HANDEYE_DETERMINED ? PK_OK : PK_UNDETERMINED);
    return result;
}

static pk_handeye_result simulate(pairs_rig *rig, int method, size_t count)
{
    pk_handeye_pair pairs[COUNT];
    make_pairs(rig, count, pairs);
    return solve(rig, method, count, pairs);
}

static double anees(pairs_rig rig, int method, size_t count)
{
    double sum = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const pk_handeye_result result = simulate(&rig, method, count);
        sum += pk_pose3_nees(&result.T_mount_camera, rig.T_mount_camera);
    }
    return sum / (6 * TRIALS);
}

static void error_after_step(const void *context, const double *step, double *output)
{
    const pk_pair *pair = context;
    const pk_pose3 T_mount_camera = usual_rig().T_mount_camera;
    const pk_pair_model model = {T_mount_camera, pk_pair_target(*pair, T_mount_camera), 1};
    const pk_pair_model moved = pk_pair_model_step(model, step);
    const pk_pair_error error = pk_pair_error_of(&moved, *pair);
    memcpy(output, &error.parts[0].residual, sizeof(pk_vec3));
    memcpy(&output[3], &error.parts[1].residual, sizeof(pk_vec3));
}

TEST(the_jacobian_matches_differences)
{
    pairs_rig rig = usual_rig();
    pk_handeye_pair given;
    make_pairs(&rig, 1, &given);
    const pk_pair pair = {given.T_base_hand, given.T_camera_target};
    const pk_pair_model model = {rig.T_mount_camera, pk_pair_target(pair, rig.T_mount_camera), 1};
    const pk_pair_error error = pk_pair_error_of(&model, pair);

    double jacobian[6][PK_MOST_UNKNOWNS];
    for (size_t row = 0; row < 6; row++) {
        memcpy(jacobian[row], error.parts[row / 3].jacobian[row % 3], sizeof jacobian[row]);
    }
    const double zero[PK_MOST_UNKNOWNS] = {0};
    assert_jacobian(error_after_step, &pair, PK_MOST_UNKNOWNS, zero, 6, (double *)jacobian);
}

TEST(every_method_is_exact_on_exact_pairs_in_both_setups)
{
    pairs_rig rig = usual_rig();
    rig.noise_m = thrice(0);
    rig.noise_rad = 0;
    for (int k = 0; k < 4 * METHODS; k++) {
        rig.setup = k / METHODS % 2 ? PK_EYE_TO_HAND : PK_EYE_IN_HAND;
        const size_t count = k < 2 * METHODS ? PK_HANDEYE_MIN_PAIRS : COUNT;
        assert_pose_near(simulate(&rig, k % METHODS, count).T_mount_camera.pose, rig.T_mount_camera,
                         1e-7, 1e-7);
    }
}

TEST(half_turns_and_either_quaternion_sign_do_no_harm)
{
    pairs_rig rig = usual_rig();
    rig.T_mount_camera.rotation = (pk_quat){0.6, 0, 0.8, 0};
    pk_handeye_pair pairs[COUNT];
    make_pairs(&rig, COUNT, pairs);

    for (size_t i = 0; i < COUNT; i += 2) {
        const pk_pose3 half_turn = {.rotation = {0, i % 4 ? 0.6 : 0, i % 4 ? 0.8 : 1, 0}};
        pairs[i + 1] = pair_from(&rig, pk_pose3_compose(pairs[i].T_base_hand, half_turn));

        pk_quat *q = i % 3 ? &pairs[i].T_base_hand.rotation : &pairs[i].T_camera_target.rotation;
        *q = (pk_quat){-q->x, -q->y, -q->z, -q->w};
    }

    for (int method = 0; method < METHODS; method++) {
        assert_pose_near(solve(&rig, method, COUNT, pairs).T_mount_camera.pose, rig.T_mount_camera,
                         0.004, 0.005);
    }
}

TEST(the_covariance_matches_the_scatter)
{
    pairs_rig rig = usual_rig();
    assert_between(anees(rig, PK_HANDEYE_DEFAULT, COUNT), 0.85, 1.15);
    assert_between(anees(rig, PK_HANDEYE_DEFAULT, 7), 0.8, 1.25);
    assert_between(anees(rig, PK_HANDEYE_PARK, COUNT), 0.75, 1.25);

    rig.setup = PK_EYE_TO_HAND;
    rig.noise_m = (pk_vec3){0.0004, 0.0004, 0.002};
    assert_between(anees(rig, PK_HANDEYE_DEFAULT, COUNT), 0.7, 1.25);
}

TEST(the_noise_is_found_and_held_out_error_agrees_with_it)
{
    enum {
        MANY = 503
    };
    static pk_handeye_pair pairs[MANY];
    pairs_rig rig = usual_rig();
    make_pairs(&rig, MANY, pairs);

    const pk_handeye_result result = solve(&rig, PK_HANDEYE_DEFAULT, MANY, pairs);
    assert_near(result.translation_noise_m, 0.001, 0.00007);
    assert_near(result.rotation_noise_rad, 0.003, 0.0002);
    assert_int_equal(result.outliers, 0);

    const pk_handeye_config config = pk_handeye_defaults();
    pk_handeye_held_out held_out;
    assert_int_equal(pk_handeye_cross_validate(&config, pairs, MANY, &held_out), PK_OK);
    assert_int_equal(held_out.pairs, MANY);
    assert_near(held_out.translation_rms_m, sqrt(3) * 0.001, 0.00012);
    assert_near(held_out.rotation_rms_rad, sqrt(3) * 0.003, 0.0004);
}

TEST(wild_pairs_are_flagged_and_do_not_move_the_answer)
{
    pairs_rig rig = usual_rig();
    const pk_handeye_config config = pk_handeye_defaults();
    for (int trial = 0; trial < 30; trial++) {
        pk_handeye_pair pairs[COUNT];
        make_pairs(&rig, COUNT, pairs);
        for (size_t i = 0; i < COUNT; i += 5) {
            pairs[i].T_camera_target.translation = normal_vector(&rig.random, thrice(1));
            pairs[i].T_camera_target.rotation = pk_quat_exp(normal_vector(&rig.random, thrice(2)));
        }

        pk_handeye_result result;
        pk_handeye_residual residuals[COUNT];
        assert_int_equal(pk_handeye_solve(&config, pairs, COUNT, &result, residuals), PK_OK);
        assert_pose_near(result.T_mount_camera.pose, rig.T_mount_camera, 0.005, 0.006);
        for (size_t i = 0; i < COUNT; i++) {
            assert_int_equal(residuals[i].outlier, i % 5 == 0);
        }
    }
}

TEST(poor_motion_is_refused_with_its_cause)
{
    for (int method = 0; method < METHODS; method++) {
        pairs_rig rig = usual_rig();
        for (size_t count = 0; count < PK_HANDEYE_MIN_PAIRS; count++) {
            assert_int_equal(simulate(&rig, method, count).motion.cause, PK_HANDEYE_TOO_FEW_POSES);
        }

        rig.turn_rad = (pk_vec3){0.002, 0.5, 0.002};
        const pk_handeye_motion motion = simulate(&rig, method, COUNT).motion;
        assert_int_equal(motion.cause, PK_HANDEYE_ONE_AXIS);
        assert_near(fabs(motion.weakest_axis.y), 1, 1e-3);
        assert_near(motion.helpful_axis.y, 0, 1e-2);

        rig.turn_rad = thrice(0.002);
        assert_int_equal(simulate(&rig, method, COUNT).motion.cause, PK_HANDEYE_NO_ROTATION);

        rig.turn_rad = thrice(0);
        rig.travel_m = 0;
        assert_int_equal(simulate(&rig, method, COUNT).motion.cause, PK_HANDEYE_NO_MOTION);
    }
}

TEST(small_turns_suffice_when_the_noise_is_smaller_still)
{
    pairs_rig rig = usual_rig();
    rig.turn_rad = thrice(0.004);
    rig.noise_rad = 0.0001;
    assert_int_equal(simulate(&rig, PK_HANDEYE_DEFAULT, COUNT).motion.cause, PK_HANDEYE_DETERMINED);
}

TEST(pairs_shifted_by_one_are_inconsistent)
{
    pairs_rig rig = usual_rig();
    pk_handeye_pair pairs[COUNT];
    make_pairs(&rig, COUNT, pairs);
    for (size_t i = 0; i + 1 < COUNT; i++) {
        pairs[i].T_camera_target = pairs[i + 1].T_camera_target;
    }
    assert_int_equal(solve(&rig, PK_HANDEYE_DEFAULT, COUNT, pairs).motion.cause,
                     PK_HANDEYE_INCONSISTENT);
}

TEST(a_wrong_board_size_or_unit_shows_in_the_scale)
{
    const double factors[] = {1, 1.04, 1000, 0.001};
    for (size_t k = 0; k < sizeof factors / sizeof factors[0]; k++) {
        pairs_rig rig = usual_rig();
        pk_handeye_pair pairs[COUNT];
        make_pairs(&rig, COUNT, pairs);
        for (size_t i = 0; i < COUNT; i++) {
            pk_vec3 *seen = &pairs[i].T_camera_target.translation;
            *seen = pk_vec3_scale(*seen, factors[k]);
        }

        pk_handeye_scale scale;
        assert_int_equal(pk_handeye_fit_scale(rig.setup, pairs, COUNT, &scale), PK_OK);
        assert_near(scale.scale, 1 / factors[k], 3 * scale.sigma);
        assert_between(scale.sigma / scale.scale, 0.0003, 0.003);
        assert_pose_near(scale.T_mount_camera, rig.T_mount_camera, 0.004, 0.005);
        assert_int_equal(scale.shift_m > 0.01, k > 0);
    }
}

TEST(numbers_that_are_no_poses_are_refused)
{
    pairs_rig rig = usual_rig();
    pk_handeye_pair pairs[COUNT];
    make_pairs(&rig, COUNT, pairs);
    const pk_handeye_config config = pk_handeye_defaults();
    pk_handeye_result result;

    pairs[3].T_camera_target.translation.x = NAN;
    assert_int_equal(pk_handeye_solve(&config, pairs, COUNT, &result, NULL), PK_INVALID_ARGUMENT);
    pairs[3].T_camera_target = (pk_pose3){0};
    assert_int_equal(pk_handeye_solve(&config, pairs, COUNT, &result, NULL), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_handeye_solve(&config, NULL, COUNT, &result, NULL), PK_INVALID_ARGUMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_jacobian_matches_differences),
        cmocka_unit_test(every_method_is_exact_on_exact_pairs_in_both_setups),
        cmocka_unit_test(half_turns_and_either_quaternion_sign_do_no_harm),
        cmocka_unit_test(the_covariance_matches_the_scatter),
        cmocka_unit_test(the_noise_is_found_and_held_out_error_agrees_with_it),
        cmocka_unit_test(wild_pairs_are_flagged_and_do_not_move_the_answer),
        cmocka_unit_test(poor_motion_is_refused_with_its_cause),
        cmocka_unit_test(small_turns_suffice_when_the_noise_is_smaller_still),
        cmocka_unit_test(pairs_shifted_by_one_are_inconsistent),
        cmocka_unit_test(a_wrong_board_size_or_unit_shows_in_the_scale),
        cmocka_unit_test(numbers_that_are_no_poses_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
