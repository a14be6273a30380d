#include "helpers/check.h"

#include "harness/run/summary.h"

static const metric METRICS[] = {{.name = "ratio", .kind = METRIC_RMS_RATIO},
                                 {.name = "divisor", .kind = METRIC_DIAGNOSTIC}};
static const task DIVIDING = {.metrics = METRICS, .metric_count = 2};

/* Each row is one trial's ratio and divisor. */
static metric_summary summarise_rows(size_t count, const double rows[][2])
{
    const scenario plan = {.task = &DIVIDING, .trials = count, .estimators.count = 1};
    summary *results = summary_create(&plan);
    for (size_t i = 0; i < 2 * count; i++) {
        results->scores[i] = rows[i / 2][i % 2];
    }
    summary_conclude(results);

    const metric_summary figures = *summary_metric(results, 0, 0);
    summary_destroy(results);
    return figures;
}

TEST(the_mean_is_the_ratio_of_root_mean_squares_over_the_scored_trials)
{
    // Errors of 9 and 2 against divisors of 3 and 4.
    const metric_summary figures =
        summarise_rows(3, (const double[][2]){{3, 3}, {NAN, 100}, {0.5, 4}});
    assert_near(figures.values[STATISTIC_MEAN], sqrt(85) / 5, 1e-12);
    assert_near(figures.values[STATISTIC_MEDIAN], 1.75, 1e-12);
    assert_near(figures.values[STATISTIC_MAX], 3, 1e-12);
}

TEST(the_interval_is_that_of_the_mean_square_carried_through_the_root)
{
    // Squares of 1 and 49 have a mean of 25 and a standard error of 24. Student's t is 12.706.
    const metric_summary figures = summarise_rows(2, (const double[][2]){{1, 2}, {7, 2}});
    assert_near(figures.values[STATISTIC_MEAN], 5, 1e-12);
    assert_near(figures.values[STATISTIC_CI95], 12.706 * 24 / (2 * 5), 1e-3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_mean_is_the_ratio_of_root_mean_squares_over_the_scored_trials),
        cmocka_unit_test(the_interval_is_that_of_the_mean_square_carried_through_the_root),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
