/** The pieces of which HANDEYE_TASK is made. */
#pragma once

#include "harness/tasks/handeye/handeye.h"

extern const source_kind HANDEYE_WORLD;
extern const source_kind HANDEYE_RECORDING;
extern const method HANDEYE_METHODS[];

/** Writes calibration.json and trajectory.tum. */
bool handeye_write_estimate(const struct trial *finished, size_t which, const char *folder,
                            failure *why);
