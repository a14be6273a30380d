/** A standard Gaussian, cut by walls: normal . point + offset >= 0 with normals of unit length. */
#pragma once

#include "math/random.h"

#include <stdbool.h>

typedef struct {
    size_t dimension;
    size_t count;
    double *normals; /**< A row for each wall. */
    double *offsets;
    double *pushes;   /**< Working memory, a number for each wall. */
    double *velocity; /**< Working memory, a number for each dimension. */
    double *trial;    /**< Likewise. */
} pk_walls;

/** The most probable point, by Hildreth's method ("A Quadratic Programming Procedure"). */
void pk_walls_mode(const pk_walls *walls, double *point);

/**
 * One step of a Markov chain: Pakman and Paninski, "Exact Hamiltonian Monte Carlo for Truncated
 * Multivariate Gaussians". Steps that meet no wall are independent of each other.
 */
void pk_walls_step(const pk_walls *walls, pk_random *random, double *point);
