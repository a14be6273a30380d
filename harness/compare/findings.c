#include "harness/compare/findings.h"

#include "math/scalar.h"
#include "math/statistics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/*
 * The chance that noise alone makes any figure of a comparison stand out. Unchanged code repeats
 * its paired trials exactly, but would run the other risk every time that a gate is passed.
 */
static const double PAIRED_FALSE_ALARM_RATE = 0.05;
static const double UNPAIRED_FALSE_ALARM_RATE = 0.01;

static double mean_of(const sample_list *samples)
{
    double sum = 0;
    for (size_t i = 0; i < samples->count; i++) {
        sum += samples->items[i];
    }
    return sum / (double)samples->count;
}

/** The squared standard error of the mean. */
static double variance_of_mean(const sample_list *samples)
{
    const double mean = mean_of(samples);
    double squares = 0;
    for (size_t i = 0; i < samples->count; i++) {
        squares += pk_square(samples->items[i] - mean);
    }
    return squares / (double)(samples->count - 1) / (double)samples->count;
}

static bool all_positive(const sample_list *samples)
{
    bool positive = true;
    for (size_t i = 0; i < samples->count; i++) {
        positive = positive && samples->items[i] > 0;
    }
    return positive;
}

static void take_logarithms(sample_list *samples)
{
    for (size_t i = 0; i < samples->count; i++) {
        samples->items[i] = log(samples->items[i]);
    }
}

/** Student's test on pairs, or else Welch's. Spoils the samples. */
static void test_difference(figure_samples *samples, finding *found)
{
    sample_list *old = &samples->old;
    sample_list *new = &samples->new;

    // Errors and times are skewed and change by factors; their logarithms are nearer to normal.
    if (all_positive(old) && all_positive(new)) {
        take_logarithms(old);
        take_logarithms(new);
    }

    const double shift = mean_of(new) - mean_of(old);
    double variance = 0;
    double freedom = (double)(new->count - 1);
    if (samples->paired) {
        for (size_t i = 0; i < new->count; i++) {
            new->items[i] -= old->items[i];
        }
        variance = variance_of_mean(new);
    } else {
        const double old_variance = variance_of_mean(old);
        const double new_variance = variance_of_mean(new);
        variance = old_variance + new_variance;
        if (variance > 0) {
            freedom = 1 / (pk_square(old_variance / variance) / (double)(old->count - 1) +
                           pk_square(new_variance / variance) / (double)(new->count - 1));
        }
    }

    // A shift that goes against the means' is no evidence for theirs.
    const bool agrees = shift * (found->new - found->old) > 0;
    found->t = !agrees ? 0 : variance > 0 ? fabs(shift) / sqrt(variance) : INFINITY;
    found->freedom = shift == 0 && variance == 0 ? 0 : (size_t)fmax(1, round(freedom));
}

static outcome judge_means(const figure_samples *samples, double old, double new)
{
    if (fabs(new - old) <= fmax(samples->floor, samples->tolerance * fmin(fabs(old), fabs(new)))) {
        return OUTCOME_SAME;
    }
    if (samples->better == BETTER_NEITHER) {
        return OUTCOME_CHANGE;
    }

    double loss = samples->better == BETTER_HIGHER ? old - new : new - old;
    if (samples->better == BETTER_NEAR_ONE) {
        // Twice the honest value is as far off as half of it.
        loss = fabs(log(new)) - fabs(log(old));
        if (fabs(loss) <= log1p(samples->tolerance)) {
            return OUTCOME_CHANGE;
        }
    }
    return loss > 0 ? OUTCOME_REGRESSION : OUTCOME_IMPROVEMENT;
}

void findings_add_figure(finding_list *all, char *name, figure_samples *samples)
{
    finding found = {.old = mean_of(&samples->old), .new = mean_of(&samples->new), .t = INFINITY};
    found.name = name;
    found.paired = samples->paired;
    found.result = judge_means(samples, found.old, found.new);
    if (samples->old.count > 1 && samples->new.count > 1) {
        test_difference(samples, &found);
    }

    LIST_APPEND(all, found);
    free(samples->old.items);
    free(samples->new.items);
}

void findings_add_event(finding_list *all, char *name, outcome result, const char *event)
{
    finding found = {.result = result, .event = event};
    found.name = name;
    LIST_APPEND(all, found);
}

/** Bonferroni's rule shares the false alarms out among the tests. */
static bool stands_out(const finding *one, size_t tests)
{
    const double rate = one->paired ? PAIRED_FALSE_ALARM_RATE : UNPAIRED_FALSE_ALARM_RATE;
    return one->freedom == 0 ||
           one->t > pk_student_interval(1 - rate / (double)tests, one->freedom);
}

static void print_finding(const finding *one, int name_width, FILE *stream)
{
    static const char *const LABELS[] = {"REGRESSION", "improved", "changed"};
    fprintf(stream, "%-10s  %-*s  ", LABELS[one->result], name_width, one->name);
    if (one->event != NULL) {
        fprintf(stream, "%s\n", one->event);
        return;
    }

    fprintf(stream, "%.4g -> %.4g", one->old, one->new);
    if (one->old != 0) {
        fprintf(stream, " (%+.1f%%)", 100 * (one->new - one->old) / fabs(one->old));
    }
    fputc('\n', stream);
}

size_t findings_print(const finding_list *all, FILE *stream)
{
    size_t tests = 0;
    size_t name_width = 0;
    for (size_t i = 0; i < all->count; i++) {
        const finding *one = &all->items[i];
        tests += one->freedom > 0;
        if (one->result != OUTCOME_SAME && strlen(one->name) > name_width) {
            name_width = strlen(one->name);
        }
    }

    size_t counts[OUTCOME_SAME] = {0};
    size_t unchanged = all->count;
    for (outcome kind = OUTCOME_REGRESSION; kind < OUTCOME_SAME; kind++) {
        for (size_t i = 0; i < all->count; i++) {
            if (all->items[i].result == kind && stands_out(&all->items[i], tests)) {
                print_finding(&all->items[i], (int)name_width, stream);
                counts[kind]++;
                unchanged--;
            }
        }
    }

    fprintf(stream, "%s: %zu worse, %zu better, %zu otherwise changed, %zu within noise.\n",
            counts[OUTCOME_REGRESSION] > 0 ? "Failed" : "Passed", counts[OUTCOME_REGRESSION],
            counts[OUTCOME_IMPROVEMENT], counts[OUTCOME_CHANGE], unchanged);
    return counts[OUTCOME_REGRESSION];
}

void findings_release(finding_list *all)
{
    for (size_t i = 0; i < all->count; i++) {
        free(all->items[i].name);
    }
    free(all->items);
}
