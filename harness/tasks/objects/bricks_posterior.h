/** Exact posteriors of two bricks on a row of studs: Grundmann et al., sections II and III-E. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    BLUE_BRICK,
    RED_BRICK,
    BRICKS
};

enum {
    MOST_BRICK_PLACES = 32,
    BRICK_READINGS = 3 /**< Of each brick in a run. */
};

/** Lengths are in studs, and places count from 0. */
typedef struct {
    size_t places;
    size_t least_distance; /**< Between the bricks' centres. */
    double sigma[BRICKS];  /**< Of each brick's sensor. */
} brick_plate;

typedef struct {
    double readings[BRICK_READINGS][BRICKS];
} brick_run;

/** A value for each pair of places: blue's, then red's. */
typedef struct {
    double at[MOST_BRICK_PLACES][MOST_BRICK_PLACES];
} brick_table;

/** The rule: the bricks do not overlap. */
bool bricks_fit(const brick_plate *plate, size_t blue, size_t red);

/** A Bayes filter over both places, equation (1), from a prior that excludes overlaps. */
void bricks_joint_posterior(const brick_plate *plate, const brick_run *run, brick_table *belief);

/** The product of a Bayes filter for each brick: equations (2) and (3). */
void bricks_independent_posterior(const brick_plate *plate, const brick_run *run,
                                  brick_table *belief);

/** The rule set joint state update, equation (8). */
void bricks_apply_rule(const brick_plate *plate, brick_table *belief);

/** One brick's probability of each place, equation (10). */
void bricks_marginal(const brick_plate *plate, const brick_table *belief, size_t brick,
                     double marginal[MOST_BRICK_PLACES]);

/** The Kullback-Leibler divergence KL(exact || approximate), in nats. */
double bricks_divergence(const brick_plate *plate, const brick_table *exact,
                         const brick_table *approximate);
