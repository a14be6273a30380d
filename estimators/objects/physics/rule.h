/**
 * The rule p(r | x) of Grundmann et al., "Probabilistic Rule Set Joint State Update": objects
 * neither intersect nor hover. A particle is a few bodies, one or two in the paper, on a table.
 */
#pragma once

#include "objects/physics/physics.h"

typedef struct {
    double penetration_m; /**< d_c: the deepest, into the table or between bodies. */
    double hover_m;       /**< d_f: the farthest that a body can fall. */
} pk_violation;

pk_violation pk_rule_violation(const pk_body *bodies, size_t count, pk_table table);

/** The logarithm of equation (13), with d from equation (12). */
double pk_rule_log_likelihood(pk_violation violation, double sigma_m);

/**
 * Gives each particle's log likelihood, on all cores and with the same result on any number.
 * Particle n is the `bodies_each` bodies that start at bodies[n * bodies_each].
 */
void pk_rule_weigh(const pk_body *bodies, size_t bodies_each, size_t particle_count, pk_table table,
                   double sigma_m, double *log_likelihoods);
