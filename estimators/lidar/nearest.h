/**
 * Exact nearest neighbours between two outlines, with no tree. Consecutive beams hit neighbouring
 * places, so a vector of consecutive points need only visit the few runs whose boxes it comes near.
 */
#pragma once

#include "lidar/outline.h"
#include "math/cpu.h"

#include <stdint.h>

/** Readies an outline to be searched. Call it whenever the pieces have changed. */
void pk_outline_index(pk_outline *outline);

/**
 * For each moving piece, the index of the nearest fixed one within reach, or -1. `nearest` has room
 * for the moving outline and its padding. The moving outline is left with no usable index.
 */
void pk_outline_nearest(pk_vectors vectors, const pk_outline *fixed, pk_outline *moving,
                        pk_pose2 T_fixed_moving, double reach_m, int32_t *nearest);
