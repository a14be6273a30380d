#include "harness/report/verdict.h"

#include <math.h>
#include <stdlib.h>

/**
 * The band of a few trials is so wide that it would pass a filter whose variances are wrong by
 * more than this factor. Such a filter is not called honest.
 */
static const double LARGEST_HONEST_FACTOR = 2;

honesty judge_honesty(const metric_summary *consistency)
{
    // fmin and fmax pass over the NaN of a metric that has no band.
    const double mean = consistency->values[STATISTIC_MEAN];
    if (mean > fmin(consistency->band_high, LARGEST_HONEST_FACTOR)) {
        return (honesty){TONE_BAD, "overconfident"};
    }
    if (mean < fmax(consistency->band_low, 1 / LARGEST_HONEST_FACTOR)) {
        return (honesty){TONE_WARNING, "too cautious"};
    }
    return (honesty){TONE_GOOD, "honest"};
}

static void write_headline(page *report, const summary *results)
{
    const size_t expected = results->plan->expectations.count;
    size_t missed = 0;
    for (size_t i = 0; i < expected; i++) {
        missed += results->verdicts[i].met ? 0 : 1;
    }

    if (missed > 0) {
        page_verdict(report, TONE_BAD, "Failed: %zu of %zu expectations not met", missed, expected);
    } else if (!results->passed) {
        page_verdict(report, TONE_BAD, "Failed: an estimator did not finish");
    } else if (expected > 0) {
        page_verdict(report, TONE_GOOD, "Passed: every expectation is met");
    } else {
        page_verdict(report, TONE_PLAIN, "Finished: the scenario sets no expectations");
    }
}

static void write_expectation(page *report, const expectation *wanted, verdict outcome)
{
    const page_tone tone = outcome.met ? TONE_GOOD : TONE_BAD;
    char *limits = expectation_limits(wanted);
    if (isnan(outcome.value)) {
        page_verdict_item(report, tone, "`%s` has no value; expected %s", wanted->key, limits);
    } else {
        page_verdict_item(report, tone, "`%s` is %.4g; expected %s", wanted->key, outcome.value,
                          limits);
    }
    free(limits);
}

static void write_failures(page *report, const summary *results, size_t which)
{
    const scenario *plan = results->plan;
    for (size_t index = 0; index < plan->trials; index++) {
        const char *reason = summary_attempt(results, index, which)->failure;
        if (reason != NULL) {
            page_verdict_item(report, TONE_BAD,
                              "`%s` failed in %zu of %zu trials, which its figures leave out. "
                              "In trial %zu: %s",
                              plan->estimators.items[which].name,
                              summary_failed_trials(results, which), plan->trials, index + 1,
                              reason);
            return;
        }
    }
}

/** The task's first metric of this kind for which the estimator has a value, or else null. */
static const metric *first_measured(const summary *results, size_t which, metric_kind kind,
                                    const metric_summary **found)
{
    const task *owner = results->plan->task;
    for (size_t i = 0; i < owner->metric_count; i++) {
        *found = summary_metric(results, which, i);
        if (owner->metrics[i].kind == kind && (*found)->count > 0) {
            return &owner->metrics[i];
        }
    }
    return NULL;
}

static char *describe_accuracy(const summary *results, size_t which)
{
    const metric_summary *figure = NULL;
    const metric *error = first_measured(results, which, METRIC_ERROR, &figure);
    if (error == NULL) {
        return copy_text("Its error was not measured.");
    }
    return format_text("%s %.3g %s.", error->label, figure->values[STATISTIC_MEAN],
                       option_unit(error->name));
}

static void write_estimator(page *report, const summary *results, size_t which)
{
    const char *name = results->plan->estimators.items[which].name;
    char *accuracy = describe_accuracy(results, which);

    const metric_summary *figure = NULL;
    const metric *consistency = first_measured(results, which, METRIC_CONSISTENCY, &figure);
    if (consistency == NULL) {
        page_verdict_item(report, TONE_PLAIN, "`%s`: %s", name, accuracy);
    } else {
        // The metric compares variances, so its root compares sizes.
        const honesty judged = judge_honesty(figure);
        page_verdict_item(report, judged.tone,
                          "`%s`: %s By its %s it is %s: errors are %.2f times the size it claims.",
                          name, accuracy, consistency->label, judged.word,
                          sqrt(figure->values[STATISTIC_MEAN]));
    }
    free(accuracy);
}

void write_verdict(page *report, const summary *results)
{
    const scenario *plan = results->plan;

    write_headline(report, results);
    for (size_t i = 0; i < plan->expectations.count; i++) {
        write_expectation(report, &plan->expectations.items[i], results->verdicts[i]);
    }
    for (size_t which = 0; which < plan->estimators.count; which++) {
        write_failures(report, results, which);
    }

    page_verdict(report, TONE_PLAIN, "How far to trust each estimator, %s",
                 plan->simulated ? "in simulation" : "on this recording");
    for (size_t which = 0; which < plan->estimators.count; which++) {
        write_estimator(report, results, which);
    }
}
