/* A study as text: a row for each point, the best, and the verdicts. */
#include "harness/study/study.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    NARROWEST_COLUMN = 10
};

static int width_of(const char *heading)
{
    const int length = (int)strlen(heading);
    return length > NARROWEST_COLUMN ? length : NARROWEST_COLUMN;
}

static void print_point(const study *results, size_t point, FILE *stream)
{
    const scenario *plan = results->plan;
    fprintf(stream, "%5zu", point + 1);
    for (size_t i = 0; i < plan->sweep.options.count; i++) {
        char *value = sweep_value_text(&plan->sweep, point, i);
        fprintf(stream, "  %*s", width_of(plan->sweep.options.items[i]->string), value);
        free(value);
    }

    for (size_t which = 0; which < plan->estimators.count; which++) {
        const int width = width_of(plan->estimators.items[which].name);
        const metric_summary *figure =
            summary_metric(results->points[point], which, results->headline);
        if (figure->count == 0) {
            fprintf(stream, "  %*s", width, "-");
        } else {
            fprintf(stream, "  %*.4g", width, figure->values[STATISTIC_MEAN]);
        }
    }

    const paired_difference difference = study_against_best(results, point);
    if (point == results->best) {
        fputs("  best", stream);
    } else if (difference.count > 1) {
        fprintf(stream, "  %s", paired_word(difference));
    }
    fputc('\n', stream);
}

static void print_table(const study *results, FILE *stream)
{
    const scenario *plan = results->plan;
    fprintf(stream, "Mean %s:\npoint", plan->task->metrics[results->headline].name);
    for (size_t i = 0; i < plan->sweep.options.count; i++) {
        fprintf(stream, "  %*s", NARROWEST_COLUMN, plan->sweep.options.items[i]->string);
    }
    for (size_t which = 0; which < plan->estimators.count; which++) {
        fprintf(stream, "  %*s", NARROWEST_COLUMN, plan->estimators.items[which].name);
    }
    if (plan->trials > 1) {
        fprintf(stream, "  %s against its best", plan->estimators.items[results->subject].name);
    }
    fputc('\n', stream);
    for (size_t point = 0; point < plan->sweep.point_count; point++) {
        print_point(results, point, stream);
    }

    char *best = sweep_point_text(&plan->sweep, results->best, ", ");
    fprintf(stream, "\nBest for %s: %s\n", plan->estimators.items[results->subject].name, best);
    free(best);
}

static void print_verdict(const expectation *wanted, study_verdict found, FILE *stream)
{
    char *limits = expectation_limits(wanted);
    fprintf(stream, "%-8s %s ", found.outcome.met ? "met" : "NOT MET", wanted->key);
    if (isnan(found.outcome.value)) {
        fputs("has no value", stream);
    } else {
        fprintf(stream, "= %.4g", found.outcome.value);
    }
    fprintf(stream, " at point %zu, expected %s at %s point\n", found.point + 1, limits,
            wanted->at == EXPECT_AT_BEST ? "the best" : "every");
    free(limits);
}

void study_print(const study *results, FILE *stream)
{
    const scenario *plan = results->plan;
    fprintf(stream, "%s: %s, a study of %zu point%s, %s\n\n", plan->name, plan->task->name,
            plan->sweep.point_count, plan->sweep.point_count == 1 ? "" : "s",
            plan->simulated ? "simulated" : "on a recording");
    if (results->has_best) {
        print_table(results, stream);
    } else {
        fputs("No point is best: no error or misfit could be measured.\n", stream);
    }

    for (size_t point = 0; point < plan->sweep.point_count; point++) {
        for (size_t which = 0; which < plan->estimators.count; which++) {
            const size_t failed = summary_failed_trials(results->points[point], which);
            if (failed > 0) {
                fprintf(stream, "FAILED   %s, in %zu trials of point %zu; trials.csv says why\n",
                        plan->estimators.items[which].name, failed, point + 1);
            }
        }
    }
    for (size_t i = 0; i < plan->expectations.count; i++) {
        print_verdict(&plan->expectations.items[i], results->verdicts[i], stream);
    }
}
