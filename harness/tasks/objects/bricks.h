/**
 * The two bricks of Grundmann et al.: a variant of the objects task whose posteriors are exact.
 *
 * A trial visits every pair of places. The briefing is a brick_plate, and a measurement is a
 * brick_batch: all runs at one pair.
 */
#pragma once

#include "harness/presentation.h"
#include "harness/tasks/objects/bricks_posterior.h"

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

typedef struct {
    LIST(brick_visit) visits; /**< One for each batch so far. */
} bricks_truth;

typedef struct {
    const brick_plate *plate;
    bool applies_rule;
    LIST(double) mean_divergences; /**< From the joint posterior, for each batch so far. */
} bricks_estimates;

extern const option BRICKS_OPTIONS[];
extern const source_kind BRICKS_WORLD;
extern const presentation BRICKS_PRESENTATION;
extern const task BRICKS_TASK;

/** From the settings of the objects task's world; null unless that is the bricks. */
const bricks_settings *objects_world_bricks(const void *world_settings);

/** The greatest of an estimator's mean divergences so far; NaN if it has none. */
double bricks_greatest_divergence(const trial *run, size_t which);
