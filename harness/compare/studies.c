#include "harness/compare/compare.h"
#include "harness/compare/stored_run.h"

#include <stdlib.h>
#include <string.h>

static const char *task_of(const cJSON *summary)
{
    return cJSON_GetStringValue(cJSON_GetObjectItem(summary, "task"));
}

/** The number, from 1, of the study's point with the same values as `wanted`; 0 if none. */
static size_t find_point(const cJSON *points, const cJSON *wanted)
{
    size_t number = 1;
    for (const cJSON *point = points->child; point != NULL; point = point->next, number++) {
        if (cJSON_Compare(cJSON_GetObjectItem(point, "values"),
                          cJSON_GetObjectItem(wanted, "values"), true)) {
            return number;
        }
    }
    return 0;
}

static char *point_name(const cJSON *point)
{
    char *values = cJSON_PrintUnformatted(cJSON_GetObjectItem(point, "values"));
    char *name = format_text("%s ", values != NULL ? values : "{}");
    cJSON_free(values);
    return name;
}

static bool compare_point(comparison *job, const cJSON *point, size_t old_number, size_t new_number,
                          failure *why)
{
    char *old_folder = format_text("%s/points/%zu", job->old_folder, old_number);
    char *new_folder = format_text("%s/points/%zu", job->new_folder, new_number);
    char *name = point_name(point);
    const bool comparable = compare_trials(job, old_folder, new_folder, name, why);
    free(name);
    free(new_folder);
    free(old_folder);
    return comparable;
}

/** Points are matched by their values, so a sweep may gain some or change its order. */
static bool compare_studies(comparison *job, const cJSON *old, const cJSON *new, failure *why)
{
    size_t shared = 0;
    size_t number = 1;
    for (const cJSON *point = old->child; point != NULL; point = point->next, number++) {
        const size_t match = find_point(new, point);
        if (match == 0) {
            findings_add_event(&job->findings, point_name(point), OUTCOME_REGRESSION, "vanished");
        } else if (!compare_point(job, point, number, match, why)) {
            return false;
        }
        shared += match > 0;
    }

    for (const cJSON *point = new->child; point != NULL; point = point->next) {
        if (find_point(old, point) == 0) {
            findings_add_event(&job->findings, point_name(point), OUTCOME_CHANGE, "new");
        }
    }
    return shared > 0 || FAIL(why, "%s and %s share no point; run both with the same \"sweep\"",
                              job->old_folder, job->new_folder);
}

static bool compare_summaries(comparison *job, const cJSON *old, const cJSON *new, failure *why)
{
    if (strcmp(task_of(old), task_of(new)) != 0) {
        return FAIL(why, "%s holds the task %s and %s the task %s; name two runs of one task",
                    job->old_folder, task_of(old), job->new_folder, task_of(new));
    }

    const cJSON *old_points = cJSON_GetObjectItem(old, "points");
    const cJSON *new_points = cJSON_GetObjectItem(new, "points");
    if (old_points == NULL && new_points == NULL) {
        return compare_trials(job, job->old_folder, job->new_folder, "", why);
    }
    if (old_points == NULL || new_points == NULL) {
        return FAIL(why,
                    "of %s and %s, only one is a study; name two of a kind, or one of its points/N",
                    job->old_folder, job->new_folder);
    }
    return compare_studies(job, old_points, new_points, why);
}

bool compare_runs(comparison *job, failure *why)
{
    cJSON *old = stored_summary_read(job->old_folder, why);
    cJSON *new = old != NULL ? stored_summary_read(job->new_folder, why) : NULL;
    const bool comparable = new != NULL &&compare_summaries(job, old, new, why);
    cJSON_Delete(old);
    cJSON_Delete(new);
    return comparable;
}
