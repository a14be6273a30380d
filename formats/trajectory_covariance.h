/** For the trajectory reader: the covariances that may follow a TUM row. */
#pragma once

#include "formats/table.h"
#include "formats/trajectory.h"

enum {
    COVARIANCE_ROW_WIDTH = 20
};

/**
 * Reads one for each row, or none if the table has none. `pose_columns` are the eight before them.
 * The table must be bound anew before any further reading.
 */
bool trajectory_read_covariances(table *source, const table_column *pose_columns,
                                 covariance_list *covariances, failure *why);
