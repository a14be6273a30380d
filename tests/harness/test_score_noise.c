#include "helpers/check.h"

#include "harness/tasks/objects/score_noise.h"

#include <math.h>

TEST(factors_fall_with_the_rank_and_have_a_mean_square_of_one)
{
    // Ranks of 3/4 and 1/4 lie half the ratio's logarithm apart: factors as 1 to 2.
    double scores[] = {1000, -3};
    scores_to_noise_factors(2, scores, 4);
    assert_near(scores[0], sqrt(0.4), 1e-12);
    assert_near(scores[1], sqrt(1.6), 1e-12);
}

TEST(equal_and_missing_scores_change_nothing)
{
    double scores[] = {0.9, NAN, 0.9, 0.9};
    scores_to_noise_factors(4, scores, 4);
    for (size_t i = 0; i < 4; i++) {
        assert_near(scores[i], 1, 1e-12);
    }
}

TEST(a_ratio_of_one_ignores_the_scores)
{
    double scores[] = {0.1, 0.7, 0.4};
    scores_to_noise_factors(3, scores, 1);
    for (size_t i = 0; i < 3; i++) {
        assert_near(scores[i], 1, 1e-12);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(factors_fall_with_the_rank_and_have_a_mean_square_of_one),
        cmocka_unit_test(equal_and_missing_scores_change_nothing),
        cmocka_unit_test(a_ratio_of_one_ignores_the_scores),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
