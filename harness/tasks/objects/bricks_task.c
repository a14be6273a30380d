/* Each approximation, compared run by run with the joint filter. Neither needs the truth. */
#include "harness/tasks/objects/bricks.h"
#include "support/output.h"

#include <stdlib.h>

enum {
    WITHOUT_RULE,
    WITH_RULE
};

enum {
    GREATEST_MEAN_KL,
    MEAN_KL,
    METRIC_COUNT
};

static const metric METRICS[METRIC_COUNT] = {
    [GREATEST_MEAN_KL] = {"greatest_mean_kl", "Greatest mean KL", METRIC_ERROR, 0,
                          "The Kullback-Leibler divergence from the joint posterior, in nats, "
                          "averaged over the runs at the worst pair of places."},
    [MEAN_KL] = {"mean_kl", "Mean KL", METRIC_ERROR, 0,
                 "The same, averaged over all pairs of places."},
};

static bool create(const method *self, const void *settings, const void *briefing,
                   estimator *created, failure *why)
{
    (void)settings;
    (void)why;
    bricks_estimates *estimates = allocate(1, sizeof *estimates);
    estimates->plate = briefing;
    estimates->applies_rule = self->variant == WITH_RULE;
    *created = (estimator){estimates, estimates};
    return true;
}

static void destroy(void *state)
{
    bricks_estimates *estimates = state;
    free(estimates->mean_divergences.items);
    free(estimates);
}

static bool feed(void *state, const measurement *next, failure *why)
{
    (void)why;
    bricks_estimates *estimates = state;
    const brick_batch *batch = next->data;
    const brick_plate *plate = estimates->plate;
    double sum = 0;

    for (size_t run = 0; run < batch->count; run++) {
        brick_table exact;
        bricks_joint_posterior(plate, &batch->runs[run], &exact);

        brick_table approximate;
        bricks_independent_posterior(plate, &batch->runs[run], &approximate);
        if (estimates->applies_rule) {
            bricks_apply_rule(plate, &approximate);
        }
        sum += bricks_divergence(plate, &exact, &approximate);
    }
    LIST_APPEND(&estimates->mean_divergences, sum / (double)batch->count);
    return true;
}

double bricks_greatest_divergence(const trial *run, size_t which)
{
    const bricks_estimates *estimates = run->estimators[which].instance.estimates;
    double greatest = NAN;
    for (size_t visit = 0; visit < estimates->mean_divergences.count; visit++) {
        greatest = fmax(greatest, estimates->mean_divergences.items[visit]);
    }
    return greatest;
}

static void score(const trial *finished, size_t which, double *values)
{
    const bricks_estimates *estimates = finished->estimators[which].instance.estimates;
    const size_t count = estimates->mean_divergences.count;

    values[GREATEST_MEAN_KL] = bricks_greatest_divergence(finished, which);
    values[MEAN_KL] = 0;
    for (size_t visit = 0; visit < count; visit++) {
        values[MEAN_KL] += estimates->mean_divergences.items[visit] / (double)count;
    }
}

static bool write_divergences(const trial *finished, size_t which, const char *folder, failure *why)
{
    const bricks_truth *truth = finished->source.truth;
    const bricks_estimates *estimates = finished->estimators[which].instance.estimates;
    output_file file;
    if (!output_open_in(&file, folder, "divergence.csv", why)) {
        return false;
    }

    fputs("# posekeel bricks, version 1\nblue_place,red_place,mean_kl\n", file.stream);
    for (size_t visit = 0; visit < estimates->mean_divergences.count; visit++) {
        const size_t *place = truth->visits.items[visit].place;
        fprintf(file.stream, "%zu,%zu,%.6g\n", place[BLUE_BRICK] + 1, place[RED_BRICK] + 1,
                estimates->mean_divergences.items[visit]);
    }
    return output_close(&file, why);
}

#define COMPARED(which) .variant = (which), .create = create, .feed = feed, .destroy = destroy

static const method METHODS[] = {
    {"default", "The same as paper, which is exact here.", COMPARED(WITH_RULE)},
    {"independent", "A Bayes filter for each brick.", COMPARED(WITHOUT_RULE)},
    {"paper", "Those filters, and then the rule.", COMPARED(WITH_RULE)},
    {0},
};

const task BRICKS_TASK = {
    .name = "objects",
    .world = &BRICKS_WORLD,
    .methods = METHODS,
    .metrics = METRICS,
    .metric_count = METRIC_COUNT,
    .score = score,
    .write = write_divergences,
    .presentation = &BRICKS_PRESENTATION,
};
