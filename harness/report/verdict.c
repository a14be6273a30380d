#include "harness/report/verdict.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

/** Without the truth, a consistency metric can expose an estimator but cannot vouch for it. */
static void write_unmeasured(page *report, const char *name, const metric *consistency,
                             const metric_summary *figure)
{
    if (consistency == NULL) {
        page_verdict_item(report, TONE_PLAIN, "`%s`: Its error was not measured.", name);
        return;
    }

    const bool exposed = judge_honesty(figure).tone == TONE_BAD;
    page_verdict_item(report, exposed ? TONE_BAD : TONE_PLAIN,
                      "`%s`: Its error was not measured. Its %s of %.3g %s.", name,
                      consistency->label, figure->values[STATISTIC_MEAN],
                      exposed ? "shows that it is overconfident"
                              : "does not show overconfidence, but only truth could rule it out");
}

/** Says so if the estimator gave no answer in some trials, and returns whether it never did. */
static bool write_undetermined(page *report, const summary *results, size_t which)
{
    const char *name = results->plan->estimators.items[which].name;
    const metric_summary *determined = NULL;
    if (first_measured(results, which, METRIC_DETERMINED, &determined) == NULL) {
        return false;
    }

    const double share = determined->values[STATISTIC_MEAN];
    if (share == 0) {
        page_verdict_item(report, TONE_WARNING,
                          "`%s`: The answer is undetermined by these data, and it says so.", name);
    } else if (share < 1) {
        page_verdict_item(report, TONE_WARNING,
                          "`%s`: The answer is undetermined in %.0f of %zu trials, which have no "
                          "error to measure.",
                          name, (1 - share) * (double)determined->count, determined->count);
    }
    return share == 0;
}

/** An estimator may be honest about its error, and still have done little more than guess. */
static void write_guesswork(page *report, const summary *results, size_t which)
{
    const task *owner = results->plan->task;
    const char *name = results->plan->estimators.items[which].name;
    for (size_t i = 0; i < owner->metric_count; i++) {
        const char *figure = owner->metrics[i].name;
        const double mean = summary_metric(results, which, i)->values[STATISTIC_MEAN];
        if (strcmp(figure, "rejected_share") == 0 && mean > MOSTLY_REJECTED) {
            page_verdict_item(report, TONE_WARNING, "`%s` rejected %.0f%% of its observations.",
                              name, 100 * mean);
        } else if (strcmp(figure, "lost_frames") == 0 && mean >= 1) {
            page_verdict_item(report, TONE_WARNING,
                              "`%s` was lost in %.0f frames, whose poses are guesses.", name, mean);
        }
    }
}

static void write_estimator(page *report, const summary *results, size_t which)
{
    const char *name = results->plan->estimators.items[which].name;
    const metric_summary *size = NULL;
    const metric_summary *ratio = NULL;
    const metric *error = first_measured(results, which, METRIC_ERROR, &size);
    const metric *consistency = first_measured(results, which, METRIC_CONSISTENCY, &ratio);
    if (error == NULL) {
        write_unmeasured(report, name, consistency, ratio);
        return;
    }

    const char *unit = option_unit(error->name);
    char *accuracy = format_text("`%s`: %s %.3g%s%s.", name, error->label,
                                 size->values[STATISTIC_MEAN], *unit != '\0' ? " " : "", unit);
    if (consistency == NULL) {
        page_verdict_item(report, TONE_PLAIN, "%s", accuracy);
    } else {
        // The metric compares variances, so its root compares sizes.
        const honesty judged = judge_honesty(ratio);
        page_verdict_item(
            report, judged.tone, "%s By its %s it is %s: errors are %.2f times the size it claims.",
            accuracy, consistency->label, judged.word, sqrt(ratio->values[STATISTIC_MEAN]));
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
        if (!write_undetermined(report, results, which)) {
            write_estimator(report, results, which);
            write_guesswork(report, results, which);
        }
    }
}
