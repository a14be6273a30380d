#include "helpers/check.h"

#include "harness/run/runner.h"

#include <stdlib.h>

/* A task of one measurement, whose score is the trial's number. One method fails at random. */
enum {
    STEADY,
    FRAGILE,
    TRIALS = 10
};

typedef struct {
    bool sent;
    bool poisoned;
} coin;

static source open_coin(const void *setup __attribute__((unused)),
                        size_t index __attribute__((unused)), pk_random random)
{
    coin *tossed = allocate(1, sizeof *tossed);
    tossed->poisoned = pk_random_index(&random, 2) == 1;
    return (source){.state = tossed};
}

static source_step next_coin(void *state, measurement *next, failure *why __attribute__((unused)))
{
    coin *tossed = state;
    *next = (measurement){.kind = tossed->poisoned};
    tossed->sent = !tossed->sent;
    return tossed->sent ? SOURCE_MEASURED : SOURCE_ENDED;
}

static bool create(const method *self, const void *settings __attribute__((unused)),
                   const void *briefing __attribute__((unused)), estimator *created,
                   failure *why __attribute__((unused)))
{
    int *variant = allocate(1, sizeof *variant);
    *variant = self->variant;
    created->state = variant;
    return true;
}

static bool feed(void *state, const measurement *next, failure *why)
{
    return *(int *)state == STEADY || next->kind == 0 || FAIL(why, "poisoned");
}

static void score(const trial *finished, size_t which __attribute__((unused)), double *values)
{
    values[0] = (double)finished->index + 1;
}

static const source_kind COINS = {.open = open_coin, .next = next_coin, .close = free};
static const metric NUMBER_METRIC = {.name = "number", .degrees_of_freedom = 3};
static const task COUNTING = {.metrics = &NUMBER_METRIC, .metric_count = 1, .score = score};
static const method METHODS[] = {
    {.variant = STEADY, .create = create, .feed = feed, .destroy = free},
    {.variant = FRAGILE, .create = create, .feed = feed, .destroy = free},
};

static summary *run_counting(void)
{
    static estimator_choice choices[] = {{"steady", &METHODS[STEADY], NULL},
                                         {"fragile", &METHODS[FRAGILE], NULL}};
    static expectation wanted[] = {
        {.figure = {STEADY, 0, STATISTIC_MAX}, .min = TRIALS, .max = TRIALS},
        {.figure = {FRAGILE, 0, STATISTIC_MAX}, .min = 0, .max = NAN},
        {.figure = {STEADY, 0, STATISTIC_MEAN},
         .is_ratio = true,
         .divisor = {STEADY, 0, STATISTIC_MAX},
         .min = NAN,
         .max = 0.5},
    };
    static const scenario PLAN = {.trials = TRIALS,
                                  .task = &COUNTING,
                                  .source = &COINS,
                                  .estimators = {choices, COUNT_OF(choices), 0},
                                  .expectations = {wanted, COUNT_OF(wanted), 0}};

    failure why;
    summary *results = summary_create(&PLAN);
    trial *first = run_trials(results, 2, &why);
    assert_non_null(first);
    trial_close(first);
    return results;
}

TEST(statistics_of_one_to_ten_are_the_textbook_ones)
{
    summary *results = run_counting();
    const metric_summary *figures = summary_metric(results, STEADY, 0);

    assert_near(figures->values[STATISTIC_MEAN], 5.5, 1e-12);
    assert_near(figures->values[STATISTIC_MEDIAN], 5.5, 1e-12);
    assert_near(figures->values[STATISTIC_P95], 9.55, 1e-12);

    /* From tables: t for 9 degrees of freedom, and chi-square for 30. */
    assert_near(figures->values[STATISTIC_CI95], 2.262 * sqrt(82.5 / 9 / 10), 1e-3);
    assert_near(figures->band_low, 16.791 / 30, 1e-4);
    assert_near(figures->band_high, 46.979 / 30, 1e-4);
    summary_destroy(results);
}

TEST(failed_trials_are_counted_and_meet_no_expectation)
{
    summary *results = run_counting();
    const size_t failures = summary_failed_trials(results, FRAGILE);

    assert_in_range(failures, 1, TRIALS - 1);
    assert_int_equal(summary_metric(results, FRAGILE, 0)->count, TRIALS - failures);
    assert_int_equal(summary_metric(results, STEADY, 0)->count, TRIALS);
    assert_true(results->verdicts[0].met);
    assert_false(results->verdicts[1].met);
    assert_false(results->passed);
    summary_destroy(results);
}

TEST(a_ratio_is_judged_by_its_quotient)
{
    summary *results = run_counting();
    assert_near(results->verdicts[2].value, 0.55, 1e-12);
    assert_false(results->verdicts[2].met);
    summary_destroy(results);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(statistics_of_one_to_ten_are_the_textbook_ones),
        cmocka_unit_test(failed_trials_are_counted_and_meet_no_expectation),
        cmocka_unit_test(a_ratio_is_judged_by_its_quotient),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
