/** Runs one loaded scenario into one folder: whole or as a shard, resuming if it can. */
#pragma once

#include "harness/run/summary.h"

#include <stdio.h>

/** Shard `number` of `count`, from 1, has every count-th trial. All zero stands for a whole run. */
typedef struct {
    size_t number, count;
} shard;

static inline bool shard_has_trial(shard part, size_t index)
{
    return part.count == 0 || index % part.count + 1 == part.number;
}

typedef struct {
    size_t jobs;
    shard part;
    FILE *console; /**< Gets the table of means before any file is written; may be null. */

    /**
     * For a run that is one of several: its finished trials stay resumable until the caller, once
     * all are done, calls run_forget_journal().
     */
    bool keep_journal;
} run_request;

/**
 * Writes a results folder and returns its concluded summary, or null on failure. A shard writes
 * only what merging needs, and its summary is good for nothing but summary_destroy().
 */
summary *run_into_folder(const scenario *plan, const run_request *request, const char *folder,
                         failure *why);

void run_forget_journal(const char *folder);
