#include "helpers/check.h"
#include "math/pose.h"
#include "math/rigid_fit.h"
#include "math/vector.h"

TEST(a_half_turn_is_recovered_and_a_point_without_weight_ignored)
{
    const pk_vec3 b[] = {{0, 0, 0}, {1, 0, 0}, {0, 2, 0}, {5, 5, 5}};
    const pk_vec3 a[] = {{1, 2, 3}, {1, 3, 3}, {3, 2, 3}, {9, 9, 9}};
    const double weights[] = {1, 2, 3, 0};

    pk_pose3 T_a_b;
    assert_true(pk_rigid_fit(4, a, b, weights, &T_a_b));
    const pk_vec3 moved = pk_pose3_apply(T_a_b, (pk_vec3){1, 2, 1});
    assert_near(pk_vec3_distance(moved, (pk_vec3){3, 3, 2}), 0, 1e-12);
}

TEST(points_on_a_line_are_refused)
{
    const pk_vec3 line[] = {{0, 0, 0}, {1, 1, 0}, {3, 3, 0}};
    pk_pose3 T_a_b;
    assert_false(pk_rigid_fit(3, line, line, NULL, &T_a_b));
    assert_false(pk_rigid_fit(0, line, line, NULL, &T_a_b));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_half_turn_is_recovered_and_a_point_without_weight_ignored),
        cmocka_unit_test(points_on_a_line_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
