#include "harness/run/shards.h"

#include "formats/json.h"
#include "harness/run/identity.h"
#include "harness/run/journal.h"
#include "harness/run/results_json.h"
#include "harness/run/runner.h"

#include <stdlib.h>
#include <unistd.h>

typedef struct {
    summary *results;
    cJSON *identity;
    bool *held; /* For each trial. */
    size_t shard_count;
    const char **folders; /* For each shard, or null while it is missing. */
    const char *first_folder;
    run_timing timing; /* As if the shards had run side by side. */
} merger;

bool shard_write_scenario(const scenario *plan, const char *folder, failure *why)
{
    cJSON *filled = filled_scenario_json(plan);
    char *path = format_text("%s/%s", folder, SHARD_SCENARIO_FILE);
    const bool written = json_write(filled, path, why);
    free(path);
    cJSON_Delete(filled);
    return written;
}

static bool holds(const char *folder, const char *name)
{
    char *path = format_text("%s/%s", folder, name);
    const bool exists = access(path, F_OK) == 0;
    free(path);
    return exists;
}

bool shard_check_folder(const char *folder, const char *needed, failure *why)
{
    if (holds(folder, needed)) {
        return true;
    }
    if (holds(folder, JOURNAL_FILE)) {
        return FAIL(why, "%s: this shard has not finished; run its command again to resume it",
                    folder);
    }
    return FAIL(why, "%s: no finished shard is here; give the folders of posekeel run --shard K/N",
                folder);
}

static bool admit(merger *merging, const journal_heading *heading, const char *folder, failure *why)
{
    const shard part = heading->part;
    if (part.number < 1 || part.number > part.count || part.count > MOST_SHARDS) {
        return FAIL(why, "%s: its %s is not of a shard; run the shard again", folder,
                    SHARD_TRIALS_FILE);
    }

    const char *difference = identity_difference(heading->identity, merging->identity);
    if (difference != NULL) {
        return FAIL(
            why,
            "%s: mismatched shard: it differs in %s from %s as loaded here.\n"
            "  Run all shards and the merge with one scenario, the same data and one build.",
            folder, difference, merging->results->plan->document.path);
    }

    if (merging->folders == NULL) {
        merging->shard_count = part.count;
        merging->folders = allocate(part.count, sizeof *merging->folders);
        merging->first_folder = folder;
    }
    if (part.count != merging->shard_count) {
        return FAIL(why,
                    "%s: mismatched shard: it is one of %zu, and %s is one of %zu; give the shards "
                    "of one run",
                    folder, part.count, merging->first_folder, merging->shard_count);
    }
    if (merging->folders[part.number - 1] != NULL) {
        return FAIL(why, "%s: shard %zu/%zu is repeated: %s holds it too; give each shard once",
                    folder, part.number, part.count, merging->folders[part.number - 1]);
    }

    merging->folders[part.number - 1] = folder;
    merging->timing.jobs += heading->timing.jobs;
    merging->timing.wall_s = fmax(merging->timing.wall_s, heading->timing.wall_s);
    return true;
}

static bool take_trials(merger *merging, journal_reader *reader, const char *path, failure *why)
{
    const shard part = reader->heading.part;
    bool whole = journal_read_trials(reader, merging->results, merging->held) == 0;
    for (size_t i = part.number - 1; i < merging->results->plan->trials; i += part.count) {
        whole = whole && merging->held[i];
    }
    return whole || FAIL(why,
                         "%s: trials are damaged or missing; copy the file again, or run shard "
                         "%zu/%zu again to repair it",
                         path, part.number, part.count);
}

static bool take_shard(merger *merging, const char *folder, failure *why)
{
    char *path = format_text("%s/%s", folder, SHARD_TRIALS_FILE);
    journal_reader reader;
    bool taken =
        shard_check_folder(folder, SHARD_TRIALS_FILE, why) && journal_open(&reader, path, why);
    if (taken) {
        taken = admit(merging, &reader.heading, folder, why) &&
                take_trials(merging, &reader, path, why);
        journal_close(&reader);
    }
    free(path);
    return taken;
}

static bool check_none_missing(const merger *merging, failure *why)
{
    enum {
        MOST_NAMED = 20
    };

    size_t missing = 0;
    for (size_t i = 0; i < merging->shard_count; i++) {
        if (merging->folders[i] == NULL && ++missing <= MOST_NAMED) {
            failure_set(why, "%s %zu/%zu", missing == 1 ? "missing shards:" : why->message, i + 1,
                        merging->shard_count);
        }
    }
    return missing == 0 ||
           FAIL(why, "%s%s; run what is missing, and give merge all %zu folders", why->message,
                missing > MOST_NAMED ? " and more" : "", merging->shard_count);
}

static bool write_merged(const merger *merging, const run_request *request, const char *folder,
                         failure *why)
{
    const scenario *plan = merging->results->plan;
    if (!results_prepare_folder(plan, folder, why)) {
        return false;
    }
    summary_conclude(merging->results);

    trial *first = repeat_first_trial(merging->results, request->jobs, why);
    const bool written = first != NULL && results_write(merging->results, first, merging->timing,
                                                        request->console, folder, why);
    trial_close(first);
    return written;
}

summary *merge_into_folder(const scenario *plan, path_list shard_folders,
                           const run_request *request, const char *folder, failure *why)
{
    merger merging = {
        .results = summary_create(plan),
        .identity = identity_of(plan),
        .held = allocate(plan->trials, sizeof(bool)),
    };

    bool merged = true;
    for (size_t i = 0; merged && i < shard_folders.count; i++) {
        merged = take_shard(&merging, shard_folders.items[i], why);
    }
    merged =
        merged && check_none_missing(&merging, why) && write_merged(&merging, request, folder, why);

    cJSON_Delete(merging.identity);
    free(merging.folders);
    free(merging.held);
    if (!merged) {
        summary_destroy(merging.results);
        return NULL;
    }
    return merging.results;
}
