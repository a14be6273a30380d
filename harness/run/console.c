#include "harness/run/console.h"

#include "harness/presentation.h"
#include "harness/study/paired.h"

#include <stdlib.h>
#include <string.h>

enum {
    NARROWEST_COLUMN = 9
};

static int wider(int width, const char *text)
{
    const int length = (int)strlen(text);
    return length > width ? length : width;
}

static void print_means(const summary *results, FILE *stream)
{
    const scenario *plan = results->plan;
    int first_width = 0;
    for (size_t i = 0; i < plan->task->metric_count; i++) {
        first_width = wider(first_width, plan->task->metrics[i].name);
    }

    fprintf(stream, "%-*s", first_width, plan->trials > 1 ? "mean of trials" : "");
    for (size_t which = 0; which < plan->estimators.count; which++) {
        fprintf(stream, "  %*s", NARROWEST_COLUMN, plan->estimators.items[which].name);
    }
    fputc('\n', stream);

    for (size_t i = 0; i < plan->task->metric_count; i++) {
        if (!summary_lists_metric(results, i)) {
            continue;
        }
        fprintf(stream, "%-*s", first_width, plan->task->metrics[i].name);
        for (size_t which = 0; which < plan->estimators.count; which++) {
            const int width = wider(NARROWEST_COLUMN, plan->estimators.items[which].name);
            const double mean = summary_metric(results, which, i)->values[STATISTIC_MEAN];
            if (isnan(mean)) {
                fprintf(stream, "  %*s", width, "-");
            } else {
                fprintf(stream, "  %*.*g", width, mean < 1000 ? 3 : 6, mean);
            }
        }
        fputc('\n', stream);
    }
}

static void print_failures(const summary *results, size_t which, FILE *stream)
{
    const scenario *plan = results->plan;
    for (size_t i = 0; i < plan->trials; i++) {
        const char *cause = summary_attempt(results, i, which)->failure;
        if (cause != NULL) {
            fprintf(stream, "FAILED   %s, in %zu of %zu trials; first in trial %zu: %s\n",
                    plan->estimators.items[which].name, summary_failed_trials(results, which),
                    plan->trials, i + 1, cause);
            return;
        }
    }
}

static void print_verdict(const expectation *wanted, verdict found, FILE *stream)
{
    char *limits = expectation_limits(wanted);
    fprintf(stream, "%-8s %s ", found.met ? "met" : "NOT MET", wanted->key);
    if (isnan(found.value)) {
        fputs("has no value in this run", stream);
    } else {
        fprintf(stream, "= %.4g", found.value);
    }
    fprintf(stream, ", expected %s\n", limits);
    free(limits);
}

void console_print(const summary *results, FILE *stream)
{
    const scenario *plan = results->plan;
    if (plan->simulated) {
        fprintf(stream, "%s: %s, simulated, %zu trial%s, seed %zu\n\n", plan->name,
                plan->task->name, plan->trials, plan->trials == 1 ? "" : "s", plan->seed);
    } else {
        fprintf(stream, "%s: %s, a recording\n\n", plan->name, plan->task->name);
    }

    print_means(results, stream);
    if (plan->task->presentation->print_summary != NULL) {
        plan->task->presentation->print_summary(results, stream);
    }
    paired_print(results, stream);
    if (!results->passed || plan->expectations.count > 0) {
        fputc('\n', stream);
    }
    for (size_t which = 0; which < plan->estimators.count; which++) {
        print_failures(results, which, stream);
    }
    for (size_t i = 0; i < plan->expectations.count; i++) {
        print_verdict(&plan->expectations.items[i], results->verdicts[i], stream);
    }
}
