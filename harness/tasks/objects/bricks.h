/**
 * The two bricks of Grundmann et al., a world whose posteriors are exact. The task's descriptor
 * and presentation hand over to these parts, whose structs replace those of objects.h.
 *
 * A trial visits every pair of places. A measurement is a brick_batch: all runs at one pair.
 */
#pragma once

#include "harness/presentation.h"
#include "harness/tasks/objects/bricks_posterior.h"
#include "harness/tasks/objects/objects.h"

typedef struct {
    brick_plate plate;
    size_t runs;
} bricks_settings;

typedef struct {
    const brick_run *runs;
    size_t count;
} brick_batch;

typedef struct {
    size_t place[BRICKS];
    brick_run first_run;
} brick_visit;

typedef struct bricks_truth {
    LIST(brick_visit) visits; /**< One for each batch so far. */
} bricks_truth;

typedef struct {
    const brick_plate *plate; /**< Null in any other world. */
    bool applies_rule;
    LIST(double) mean_divergences; /**< From the joint posterior, for each batch so far. */
} bricks_estimates;

extern const option BRICKS_OPTIONS[];

extern const presentation BRICKS_PRESENTATION;

bool bricks_check(const scenario *plan, const bricks_settings *settings, failure *why);
source bricks_open(const bricks_settings *settings, pk_random random);
source_step bricks_next(void *state, measurement *next);
void bricks_close(void *state);

/** Null unless the trial's world is the bricks. */
const brick_plate *bricks_plate_of(const trial *run);

/** Appends the mean divergence of a batch. Free the list's items at the end. */
void bricks_feed(bricks_estimates *estimates, const brick_batch *batch);

/** The greatest of an estimator's mean divergences so far, and their mean; NaN if it has none. */
double bricks_greatest_divergence(const trial *run, size_t which);
double bricks_mean_divergence(const trial *run, size_t which);

/** Writes divergence.csv: the mean divergence at each pair of places. */
bool bricks_write(const trial *finished, size_t which, const char *folder, failure *why);
