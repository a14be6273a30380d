#include "harness/study/paired.h"

#include "harness/figures/ranks.h"
#include "math/scalar.h"
#include "math/statistics.h"

#include <stdlib.h>
#include <string.h>

static const double CONFIDENCE = 0.95;

/* A difference below this share of the values is rounding, however steady it is. */
static const double ROUNDING_SHARE = 1e-9;

paired_difference paired_compare(contender first, contender second, size_t metric_index)
{
    size_t count = 0;
    double mean = 0;
    double squares = 0;
    double largest = 0;
    for (size_t i = 0; i < first.results->plan->trials && i < second.results->plan->trials; i++) {
        const double value = summary_scores(first.results, i, first.which)[metric_index];
        const double gap = value - summary_scores(second.results, i, second.which)[metric_index];
        if (isfinite(gap)) {
            // Welford's update.
            const double surprise = gap - mean;
            mean += surprise / (double)++count;
            squares += surprise * (gap - mean);
            largest = fmax(largest, fabs(value));
        }
    }
    if (count < 2) {
        return (paired_difference){count, count > 0 ? mean : NAN, NAN, false};
    }

    const double standard_error = sqrt(squares / (double)(count - 1) / (double)count);
    const double ci95 = pk_student_interval(CONFIDENCE, count - 1) * standard_error;
    return (paired_difference){count, mean, ci95,
                               fabs(mean) > fmax(ci95, ROUNDING_SHARE * largest)};
}

const char *paired_word(paired_difference difference)
{
    if (difference.count < 2) {
        return "too few trials to tell";
    }
    if (!difference.real) {
        return "no clear difference";
    }
    return difference.mean < 0 ? "better" : "worse";
}

/* The caller frees it. */
static char *difference_text(paired_difference difference)
{
    if (difference.count < 2) {
        return difference.count == 0 ? copy_text("-") : format_text("%+.3g", difference.mean);
    }
    return format_text("%+.3g ± %.2g", difference.mean, difference.ci95);
}

void paired_write_cell(page *report, paired_difference difference)
{
    char *text = difference_text(difference);
    page_cell(report, TONE_PLAIN, "%s\n%s", text, paired_word(difference));
    free(text);
}

size_t headline_metric(const summary *results)
{
    const task *solved = results->plan->task;
    for (size_t i = 0; i < solved->metric_count; i++) {
        const metric_kind kind = solved->metrics[i].kind;
        if ((kind == METRIC_ERROR || kind == METRIC_MISFIT) && summary_has_metric(results, i)) {
            return i;
        }
    }
    return solved->metric_count;
}

size_t reference_estimator(const scenario *plan)
{
    for (size_t which = 0; which < plan->estimators.count; which++) {
        if (strcmp(plan->estimators.items[which].name, "default") == 0) {
            return which;
        }
    }
    return 0;
}

static bool has_pairs(const summary *results)
{
    return results->plan->estimators.count > 1 &&
           headline_metric(results) < results->plan->task->metric_count;
}

static paired_difference compare_within(const summary *results, size_t first, size_t second)
{
    return paired_compare((contender){results, first}, (contender){results, second},
                          headline_metric(results));
}

void paired_add_json(cJSON *root, const summary *results)
{
    if (!has_pairs(results)) {
        return;
    }
    const scenario *plan = results->plan;
    cJSON *paired = cJSON_AddObjectToObject(root, "paired");
    cJSON_AddStringToObject(paired, "metric", plan->task->metrics[headline_metric(results)].name);
    cJSON *differences = cJSON_AddArrayToObject(paired, "differences");

    for (size_t first = 0; first < plan->estimators.count; first++) {
        for (size_t second = first + 1; second < plan->estimators.count; second++) {
            const paired_difference difference = compare_within(results, first, second);
            cJSON *entry = cJSON_CreateObject();
            cJSON_AddStringToObject(entry, "estimator", plan->estimators.items[first].name);
            cJSON_AddStringToObject(entry, "minus", plan->estimators.items[second].name);
            cJSON_AddNumberToObject(entry, "trials", (double)difference.count);
            cJSON_AddNumberToObject(entry, "mean", difference.mean);
            cJSON_AddNumberToObject(entry, "ci95", difference.ci95);
            cJSON_AddBoolToObject(entry, "real", difference.real);
            cJSON_AddItemToArray(differences, entry);
        }
    }
}

void paired_print(const summary *results, FILE *stream)
{
    const scenario *plan = results->plan;
    if (!has_pairs(results) || plan->trials < 2) {
        return;
    }

    const size_t reference = reference_estimator(plan);
    fprintf(stream, "\n%s minus that of %s, on the same noise, with its 95%% interval:\n",
            plan->task->metrics[headline_metric(results)].name,
            plan->estimators.items[reference].name);
    for (size_t which = 0; which < plan->estimators.count; which++) {
        if (which != reference) {
            const paired_difference difference = compare_within(results, which, reference);
            char *text = difference_text(difference);
            fprintf(stream, "  %-18s %-22s %s\n", plan->estimators.items[which].name, text,
                    paired_word(difference));
            free(text);
        }
    }
}

void paired_write_section(page *report, const summary *results)
{
    const scenario *plan = results->plan;
    if (!has_pairs(results) || plan->trials < 2) {
        return;
    }

    const size_t reference = reference_estimator(plan);
    const metric *headline = &plan->task->metrics[headline_metric(results)];
    page_section(report, "Is the difference real?");
    page_paragraph(report,
                   "Each estimator's `%s` minus that of `%s`, trial by trial on the same noise, ± "
                   "its 95%% interval. A difference is real if its interval leaves out zero.",
                   headline->name, plan->estimators.items[reference].name);

    const char *const headings[] = {"Estimator", "Paired trials", "Difference", "Verdict"};
    page_table(report, COUNT_OF(headings), headings);
    for (size_t which = 0; which < plan->estimators.count; which++) {
        if (which != reference) {
            const paired_difference difference = compare_within(results, which, reference);
            char *text = difference_text(difference);
            page_series_cell(report, estimator_colour(plan, which),
                             plan->estimators.items[which].name);
            page_cell(report, TONE_PLAIN, "%zu", difference.count);
            page_cell(report, TONE_PLAIN, "%s", text);
            page_cell(report, TONE_PLAIN, "%s", paired_word(difference));
            free(text);
        }
    }
}
