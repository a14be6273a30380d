/** A trajectory in a table's rows, for every format that has one. */
#pragma once

#include "formats/table.h"
#include "formats/trajectory.h"

/** Warns if many different poses share stamps. Each pose came from the row of its index. */
void trajectory_warn_of_shared_stamps(const table *source, const trajectory *poses);

/**
 * Fills an empty trajectory from a table that is sorted, and bound to time, x, y and heading.
 * Warns of shared stamps, and of headings without a unit that seem to be degrees.
 */
bool trajectory_read_planar(const table *source, trajectory *poses, failure *why);
