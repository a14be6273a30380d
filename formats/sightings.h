/** Markers as a depth camera saw them from each pose of a robot; docs/handeye.md has the form. */
#pragma once

#include "support/failure.h"

#include <posekeel/handeye_inputs.h>

#include <stdio.h>

/**
 * Sorts a file's rows into `pose_count` views, leaving their T_base_hand alone. `room` holds
 * `marker_count` sightings for each.
 */
bool sightings_read(const char *path, size_t pose_count, size_t marker_count,
                    pk_handeye_view *views, pk_marker_sighting *room, failure *why);

void sightings_write_header(FILE *stream);
void sightings_write_view(FILE *stream, size_t pose, const pk_handeye_view *view);
