#include "harness/study/paired.h"
#include "helpers/check.h"

#include <math.h>

static const metric ERROR = {"error_m", "Error", METRIC_ERROR, 0, ""};
static const task TASK = {.metrics = &ERROR, .metric_count = 1};

static paired_difference compare(size_t trials, const double *first, const double *second)
{
    const scenario plan = {.task = &TASK, .trials = trials, .estimators.count = 2};
    summary *results = summary_create(&plan);
    for (size_t i = 0; i < trials; i++) {
        summary_restore(results, i, 0, &first[i], (attempt){0});
        summary_restore(results, i, 1, &second[i], (attempt){0});
    }
    const paired_difference difference =
        paired_compare((contender){results, 0}, (contender){results, 1}, 0);
    summary_destroy(results);
    return difference;
}

/* Student's sleep data: the paired 95% interval is -2.4599 to -0.7001; the unpaired one has 0. */
static void finds_the_textbook_interval(void **state)
{
    (void)state;
    const double first[] = {0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0};
    const double second[] = {1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4};
    const paired_difference difference = compare(COUNT_OF(first), first, second);
    assert_true(fabs(difference.mean + 1.58) < 1e-12);
    assert_true(fabs(difference.ci95 - 0.8799) < 1e-4);
    assert_string_equal(paired_word(difference), "better");
}

static void calls_neither_scatter_nor_rounding_real(void **state)
{
    (void)state;
    const double ones[] = {1, 1, 1};
    assert_false(compare(3, ones, (const double[]){0.5, 1.6, 1.1}).real);
    assert_false(compare(3, ones, (const double[]){1 + 1e-14, 1 + 1e-14, 1 + 1e-14}).real);
}

static void pairs_only_trials_in_which_both_have_a_value(void **state)
{
    (void)state;
    const paired_difference difference =
        compare(3, (const double[]){NAN, 5, 1}, (const double[]){1, 2, NAN});
    assert_int_equal(difference.count, 1);
    assert_true(difference.mean == 3 && isnan(difference.ci95) && !difference.real);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_the_textbook_interval),
        cmocka_unit_test(calls_neither_scatter_nor_rounding_real),
        cmocka_unit_test(pairs_only_trials_in_which_both_have_a_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
