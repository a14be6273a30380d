/* What a camera without wheels expects of its next step. */
#include "helpers/check.h"
#include "slam/motion_prior.h"

#include <math.h>

static pk_velocity after_a_step_of_a_tenth_of_a_second(void)
{
    const pk_pose3_estimate step = {{{0.05, 0, 0}, pk_quat_exp((pk_vec3){0, 0, 0.02})},
                                    pk_even_covariance(1e-3, 1e-3)};
    pk_velocity velocity = {0};
    pk_velocity_adopt(&velocity, &step, 0.1);
    return velocity;
}

TEST(with_no_history_the_motion_is_unknown)
{
    pk_velocity velocity = {0};
    const pk_pose3_estimate coasted = pk_velocity_coast(&velocity, 0.1);
    const pk_pose3_estimate unknown = pk_unknown_motion(0.1);
    assert_memory_equal(&coasted.covariance, &unknown.covariance, sizeof unknown.covariance);
    assert_near(coasted.pose.translation.x, 0, 1e-15);
}

TEST(twice_the_time_gives_twice_the_last_step_and_less_doubt_than_none)
{
    pk_velocity velocity = after_a_step_of_a_tenth_of_a_second();
    const pk_pose3_estimate coasted = pk_velocity_coast(&velocity, 0.2);
    assert_near(coasted.pose.translation.x, 0.1, 1e-12);
    assert_near(pk_quat_log(coasted.pose.rotation).z, 0.04, 1e-12);
    assert_true(coasted.covariance.m[0][0] < 0.1 * pk_unknown_motion(0.2).covariance.m[0][0]);
}

TEST(a_velocity_that_nothing_confirms_fades)
{
    pk_velocity velocity = after_a_step_of_a_tenth_of_a_second();
    pk_pose3_estimate coasted;
    for (int frame = 0; frame < 2000; frame++) {
        coasted = pk_velocity_coast(&velocity, 0.1);
    }
    assert_near(coasted.pose.translation.x, 0, 1e-4);
    assert_near(sqrt(coasted.covariance.m[0][0]), 0.1, 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_no_history_the_motion_is_unknown),
        cmocka_unit_test(twice_the_time_gives_twice_the_last_step_and_less_doubt_than_none),
        cmocka_unit_test(a_velocity_that_nothing_confirms_fades),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
