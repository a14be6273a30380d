#include "harness/tasks/objects/bricks_posterior.h"
#include "helpers/check.h"

#include <math.h>

/** Sensors that tell nothing. Of the 25 states, only (0, 4) and (4, 0) are possible. */
static const brick_plate BLIND = {.places = 5, .least_distance = 4, .sigma = {1e9, 1e9}};

static const brick_plate PLATE = {.places = 20, .least_distance = 4, .sigma = {1, 3}};
static const brick_run CLOSE = {{{8.4, 9.0}, {7.1, 13.5}, {8.8, 10.2}}};

static void blind_filters_diverge_by_the_share_of_possible_states(void **state)
{
    (void)state;
    brick_table joint;
    brick_table independent;
    bricks_joint_posterior(&BLIND, &CLOSE, &joint);
    bricks_independent_posterior(&BLIND, &CLOSE, &independent);

    assert_near(joint.at[0][4], 0.5, 1e-12);
    assert_near(bricks_divergence(&BLIND, &joint, &independent), log(25.0 / 2), 1e-12);
}

static void an_independent_marginal_is_the_gaussian_of_the_mean_reading(void **state)
{
    (void)state;
    brick_table belief;
    double marginal[MOST_BRICK_PLACES];
    bricks_independent_posterior(&PLATE, &CLOSE, &belief);
    bricks_marginal(&PLATE, &belief, RED_BRICK, marginal);

    // The readings' mean is 10.9, with a variance of 9 / 3.
    assert_near(marginal[13] / marginal[11], exp(-(2.1 * 2.1 - 0.1 * 0.1) / 6), 1e-12);
}

static void only_the_true_rule_recovers_the_joint_posterior(void **state)
{
    (void)state;
    brick_table joint;
    brick_table belief;
    bricks_joint_posterior(&PLATE, &CLOSE, &joint);
    bricks_independent_posterior(&PLATE, &CLOSE, &belief);

    brick_plate shorter_bricks = PLATE;
    shorter_bricks.least_distance = 3;
    bricks_apply_rule(&shorter_bricks, &belief);
    assert_true(bricks_divergence(&PLATE, &joint, &belief) > 0.1);

    bricks_apply_rule(&PLATE, &belief);
    assert_true(bricks_divergence(&PLATE, &joint, &belief) < 1e-14);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blind_filters_diverge_by_the_share_of_possible_states),
        cmocka_unit_test(an_independent_marginal_is_the_gaussian_of_the_mean_reading),
        cmocka_unit_test(only_the_true_rule_recovers_the_joint_posterior),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
