/* A study's report.html: the verdict and the best point, the plots, and a row for each point. */
#include "harness/report/verdict.h"
#include "harness/study/study.h"

#include <math.h>
#include <stdlib.h>

static void write_expectation(page *report, const expectation *wanted, study_verdict found)
{
    char *limits = expectation_limits(wanted);
    char *value = isnan(found.outcome.value) ? copy_text("has no value")
                                             : format_text("is %.4g", found.outcome.value);
    page_verdict_item(report, found.outcome.met ? TONE_GOOD : TONE_BAD,
                      "`%s` %s at point %zu; expected %s at %s point", wanted->key, value,
                      found.point + 1, limits, wanted->at == EXPECT_AT_BEST ? "the best" : "every");
    free(value);
    free(limits);
}

static void write_outcome(page *report, const study *results)
{
    const scenario *plan = results->plan;
    if (!results->passed) {
        page_verdict(report, TONE_BAD, "Failed: an expectation is not met, or a trial failed");
    } else if (plan->expectations.count > 0) {
        page_verdict(report, TONE_GOOD, "Passed: every expectation is met");
    } else {
        page_verdict(report, TONE_PLAIN, "Finished: the scenario sets no expectations");
    }

    for (size_t i = 0; i < plan->expectations.count; i++) {
        write_expectation(report, &plan->expectations.items[i], results->verdicts[i]);
    }
    for (size_t point = 0; point < plan->sweep.point_count; point++) {
        for (size_t which = 0; which < plan->estimators.count; which++) {
            const size_t failed = summary_failed_trials(results->points[point], which);
            if (failed > 0) {
                page_verdict_item(report, TONE_BAD, "`%s` failed in %zu trials of point %zu",
                                  plan->estimators.items[which].name, failed, point + 1);
            }
        }
    }
}

static void write_best(page *report, const study *results)
{
    const scenario *plan = results->plan;
    const summary *best = results->points[results->best];
    const metric *headline = &plan->task->metrics[results->headline];
    const char *unit = option_unit(headline->name);
    char *values = sweep_point_text(&plan->sweep, results->best, "`, `");
    page_verdict(report, TONE_PLAIN, "Best for `%s`: point %zu",
                 plan->estimators.items[results->subject].name, results->best + 1);
    page_verdict_item(
        report, TONE_PLAIN, "`%s`: %s %.4g%s%s.", values, headline->label,
        summary_metric(best, results->subject, results->headline)->values[STATISTIC_MEAN],
        *unit != '\0' ? " " : "", unit);
    free(values);

    size_t worse = 0;
    for (size_t point = 0; point < plan->sweep.point_count; point++) {
        const paired_difference difference = study_against_best(results, point);
        worse += difference.real && difference.mean > 0;
    }
    if (best->plan->trials > 1) {
        page_verdict_item(report, TONE_PLAIN,
                          "By their paired intervals, %zu of the other %zu points are worse.",
                          worse, plan->sweep.point_count - 1);
    } else {
        page_verdict_item(report, TONE_PLAIN,
                          "One trial gives no interval. Confirm the choice on other data.");
    }
}

static void write_figure_cell(page *report, const metric_summary *figure, page_tone tone)
{
    const double mean = figure->values[STATISTIC_MEAN];
    if (figure->count == 0) {
        page_cell(report, TONE_PLAIN, "–");
    } else if (figure->count == 1) {
        page_cell(report, tone, "%.4g", mean);
    } else {
        page_cell(report, tone, "%.3g\n± %.2g", mean, figure->values[STATISTIC_CI95]);
    }
}

/* Which columns an estimator's table has, beside the point and the headline metric. */
typedef struct {
    size_t which;
    size_t consistency;
    bool has_consistency, has_difference;
} table_layout;

static void write_row(page *report, const study *results, table_layout layout, size_t point)
{
    const sweep *grid = &results->plan->sweep;
    const summary *own = results->points[point];
    const bool is_subject = layout.which == results->subject;
    const bool is_best = is_subject && point == results->best;
    page_cell(report, TONE_PLAIN, "%zu%s", point + 1, is_best ? " (best)" : "");
    for (size_t i = 0; i < grid->options.count; i++) {
        char *value = sweep_value_text(grid, point, i);
        page_cell(report, TONE_PLAIN, "%s", value);
        free(value);
    }

    write_figure_cell(report, summary_metric(own, layout.which, results->headline), TONE_PLAIN);
    if (layout.has_consistency) {
        const metric_summary *figure = summary_metric(own, layout.which, layout.consistency);
        write_figure_cell(report, figure,
                          isnan(figure->band_low) ? TONE_PLAIN : judge_honesty(figure).tone);
    }
    if (layout.has_difference && is_best) {
        page_cell(report, TONE_PLAIN, "–");
    } else if (layout.has_difference) {
        const contender other = {is_subject ? results->points[results->best] : own,
                                 results->subject};
        paired_write_cell(report,
                          paired_compare((contender){own, layout.which}, other, results->headline));
    }
}

static void write_table(page *report, const study *results, size_t which)
{
    const scenario *plan = results->plan;
    const size_t consistency = study_first_metric(results, METRIC_CONSISTENCY);
    const table_layout layout = {
        which, consistency,
        consistency<plan->task->metric_count, results->points[results->best]->plan->trials> 1};
    char *difference = format_text("Minus %s", which == results->subject
                                                   ? "the best point"
                                                   : plan->estimators.items[results->subject].name);

    LIST(const char *) headings = {0};
    LIST_APPEND(&headings, "Point");
    for (size_t i = 0; i < plan->sweep.options.count; i++) {
        LIST_APPEND(&headings, plan->sweep.options.items[i]->string);
    }
    LIST_APPEND(&headings, plan->task->metrics[results->headline].name);
    if (layout.has_consistency) {
        LIST_APPEND(&headings, plan->task->metrics[consistency].name);
    }
    if (layout.has_difference) {
        LIST_APPEND(&headings, difference);
    }

    char *title = format_text("%s, point by point", plan->estimators.items[which].name);
    page_section(report, title);
    page_table(report, headings.count, headings.items);
    for (size_t point = 0; point < plan->sweep.point_count; point++) {
        write_row(report, results, layout, point);
    }
    free(title);
    free(headings.items);
    free(difference);
}

static void write_tables(page *report, const study *results)
{
    write_table(report, results, results->subject);
    if (results->points[results->best]->plan->trials > 1) {
        page_note(report, "Means over the trials, ± their 95%% interval. Differences are paired "
                          "trial by trial. ✓ is honest, ✗ overconfident and ! too cautious.");
    }
    for (size_t which = 0; which < results->plan->estimators.count; which++) {
        if (which != results->subject) {
            write_table(report, results, which);
        }
    }
}

void study_write_report(const study *results, FILE *stream)
{
    const scenario *plan = results->plan;
    char *subtitle = format_text("Posekeel · %s · a study of %zu point%s · %s", plan->task->name,
                                 plan->sweep.point_count, plan->sweep.point_count == 1 ? "" : "s",
                                 plan->simulated ? "simulated" : "on a recording");
    page *report = page_begin(stream, plan->name, subtitle);
    free(subtitle);

    write_outcome(report, results);
    if (results->has_best) {
        write_best(report, results);
    }
    page_section(report, "Against the swept options");
    if (plan->description != NULL) {
        page_paragraph(report, "%s", plan->description);
    }
    study_write_plots(report, results);
    if (results->has_best) {
        write_tables(report, results);
    }

    page_section(report, "Look closer");
    page_paragraph(report, "Each point is a run with a report of its own, in `points/N/`. In this "
                           "folder, these replay a point and repeat the study:");
    page_code(report, "posekeel view points/%zu\nposekeel run scenario.json --out again",
              results->best + 1);
    page_end(report);
}
