/**
 * The normal equations of the whole graph: the mounting, the target, and an error in each of the
 * robot's poses. The views' errors are eliminated one by one, which leaves a dense system in the
 * shared unknowns: six for the mounting, then six for a board or three for each loose marker.
 */
#pragma once

#include "handeye/graph.h"

/** The number of doubles that pk_graph_joint_in needs. */
size_t pk_graph_joint_size(size_t markers);
pk_graph_joint pk_graph_joint_in(double *memory, size_t markers);

/** Linearises every sighting at the present estimate and noise levels. */
void pk_graph_linearize_all(pk_handeye_graph *graph);

/**
 * One step of Gauss-Newton from the linearised sightings. Also sets the covariances, each
 * sighting's leverage and each view's redundancy. Returns the length of the mounting's step.
 */
double pk_graph_joint_step(pk_handeye_graph *graph);
