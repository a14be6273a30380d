/** Pictures of the bricks, for the live view and the report. They number the places from 1. */
#pragma once

#include "harness/tasks/objects/bricks.h"

colour brick_colour(size_t brick);

/** A heat map from 0 to the table's greatest value, with its scale. The true state is ringed. */
void draw_joint_posterior(const brick_plate *plate, const brick_visit *visit, draw_list *list,
                          draw_rect area);

/** Each brick's probability of each place, on an axis that reaches `highest`. */
void draw_brick_marginals(const brick_plate *plate, const brick_table *belief, double highest,
                          draw_list *list, draw_rect area);

/** An estimator's mean divergence at each pair so far. All estimators share one scale. */
void draw_divergence_map(const trial *run, size_t which, draw_list *list, draw_rect area);
