/** The folders that shards leave, and joining them into the results of the whole run. */
#pragma once

#include "harness/run/folder_run.h"

/** In a shard's folder: the scenario that it ran, filled in. `posekeel merge` loads it. */
#define SHARD_SCENARIO_FILE "shard-scenario.json"

/** In a shard's folder, once it has finished: its trials. */
#define SHARD_TRIALS_FILE "trials.shard"

enum {
    MOST_SHARDS = 1000000
};

/** Whether the folder has the `needed` one of those two files; if not, says what to do. */
bool shard_check_folder(const char *folder, const char *needed, failure *why);

/** Writes SHARD_SCENARIO_FILE. A sharded study does so at the top of its folder. */
bool shard_write_scenario(const scenario *plan, const char *folder, failure *why);

/**
 * As run_into_folder(), but takes the trials from the folders of finished shards of `plan`.
 * Refuses missing, repeated and mismatched shards before it writes anything.
 */
summary *merge_into_folder(const scenario *plan, path_list shard_folders,
                           const run_request *request, const char *folder, failure *why);
