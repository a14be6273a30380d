#include "harness/compare/stored_run.h"

#include "formats/table.h"
#include "harness/run/results_json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

stored_estimator *stored_run_estimator(const stored_run *run, const char *name)
{
    for (size_t i = 0; i < run->estimators.count; i++) {
        if (strcmp(run->estimators.items[i].name, name) == 0) {
            return &run->estimators.items[i];
        }
    }
    return NULL;
}

const stored_metric *stored_estimator_metric(const stored_estimator *owner, const char *name)
{
    for (size_t i = 0; i < owner->metrics.count; i++) {
        if (strcmp(owner->metrics.items[i].name, name) == 0) {
            return &owner->metrics.items[i];
        }
    }
    return NULL;
}

static cJSON *read_json(const char *folder, const char *name, failure *why)
{
    char *path = format_text("%s/%s", folder, name);
    cJSON *root = json_read(path, why);
    free(path);
    return root;
}

cJSON *stored_summary_read(const char *folder, failure *why)
{
    cJSON *root = read_json(folder, "summary.json", why);
    const double version = cJSON_GetNumberValue(cJSON_GetObjectItem(root, "version"));
    if (root != NULL && !(version >= 1 && version <= RESULTS_VERSION &&
                          cJSON_IsString(cJSON_GetObjectItem(root, "task")))) {
        failure_set(why, "%s/summary.json: not a summary of version %d; run the scenario again",
                    folder, RESULTS_VERSION);
        cJSON_Delete(root);
        return NULL;
    }
    return root;
}

/** The summary names each estimator, and the metrics that applied to it. */
static void list_estimators(stored_run *run)
{
    const cJSON *all = cJSON_GetObjectItem(run->summary, "estimators");
    for (const cJSON *entry = cJSON_IsObject(all) ? all->child : NULL; entry; entry = entry->next) {
        stored_estimator one = {.name = copy_text(entry->string)};
        for (const cJSON *figure = cJSON_IsObject(entry) ? entry->child : NULL; figure;
             figure = figure->next) {
            LIST_APPEND(&one.metrics, (stored_metric){.name = copy_text(figure->string)});
        }
        LIST_APPEND(&run->estimators, one);
    }
}

/** By its exact heading: a metric's unit is part of its name here, and is not converted. */
static bool find_cell(const table *trials, size_t row, const char *heading, const char **cell,
                      failure *why)
{
    for (size_t place = 0; place < table_width(trials); place++) {
        const char *found = table_heading(trials, place);
        if (found != NULL && strcmp(found, heading) == 0) {
            *cell = table_cell(trials, row, place);
            return true;
        }
    }
    return TABLE_FAIL(trials, row, why, "no column \"%s\"; run the scenario again", heading);
}

static bool read_score(const table *trials, size_t row, stored_metric *scores, failure *why)
{
    const char *cell = NULL;
    if (!find_cell(trials, row, scores->name, &cell, why)) {
        return false;
    }

    char *end = NULL;
    const double value = strtod(cell, &end);
    if (*end != '\0') {
        return TABLE_FAIL(trials, row, why, "%s is \"%s\", not a number; run the scenario again",
                          scores->name, cell);
    }
    LIST_APPEND(&scores->values, end != cell && isfinite(value) ? value : NAN);
    return true;
}

static bool read_row(const table *trials, size_t row, stored_run *run, failure *why)
{
    const char *number = NULL;
    const char *name = NULL;
    const char *cause = NULL;
    if (!find_cell(trials, row, "trial", &number, why) ||
        !find_cell(trials, row, "estimator", &name, why) ||
        !find_cell(trials, row, "failure", &cause, why)) {
        return false;
    }

    /* A name that looks like a formula was written after an apostrophe. */
    stored_estimator *owner = stored_run_estimator(run, name);
    if (owner == NULL && *name == '\'') {
        owner = stored_run_estimator(run, name + 1);
    }
    if (owner == NULL || strtoul(number, NULL, 10) != owner->failed.count + 1) {
        return TABLE_FAIL(trials, row, why,
                          "trial %s of \"%s\" is out of order or not in summary.json; run the "
                          "scenario again",
                          number, name);
    }

    LIST_APPEND(&owner->failed, *cause != '\0');
    bool read = true;
    for (size_t i = 0; read && i < owner->metrics.count; i++) {
        read = read_score(trials, row, &owner->metrics.items[i], why);
    }
    return read;
}

static bool read_trials(const char *path, stored_run *run, failure *why)
{
    table *trials = table_open(path, why);
    if (trials == NULL) {
        return false;
    }

    bool read = true;
    for (size_t row = 0; read && row < table_rows(trials); row++) {
        read = read_row(trials, row, run, why);
    }
    table_close(trials);

    const double expected = cJSON_GetNumberValue(cJSON_GetObjectItem(run->summary, "trials"));
    bool whole = run->estimators.count > 0 && expected >= 1;
    for (size_t i = 0; i < run->estimators.count; i++) {
        whole = whole && (double)run->estimators.items[i].failed.count == expected;
    }
    return read && (whole || FAIL(why,
                                  "%s: the trials are not those that summary.json counts; run the "
                                  "scenario again",
                                  path));
}

bool stored_run_read(const char *folder, stored_run *run, failure *why)
{
    *run = (stored_run){.summary = stored_summary_read(folder, why)};
    run->scenario = run->summary != NULL ? read_json(folder, "scenario.json", why) : NULL;
    if (run->scenario == NULL) {
        return false;
    }

    list_estimators(run);
    char *path = format_text("%s/trials.csv", folder);
    const bool read = read_trials(path, run, why);
    free(path);
    return read;
}

void stored_run_release(stored_run *run)
{
    for (size_t i = 0; i < run->estimators.count; i++) {
        stored_estimator *one = &run->estimators.items[i];
        for (size_t j = 0; j < one->metrics.count; j++) {
            free(one->metrics.items[j].name);
            free(one->metrics.items[j].values.items);
        }
        free(one->metrics.items);
        free(one->failed.items);
        free(one->name);
    }
    free(run->estimators.items);
    cJSON_Delete(run->summary);
    cJSON_Delete(run->scenario);
}
