#include "harness/scenario/scenario.h"

#include "harness/scenario/bind.h"
#include "harness/scenario/estimators.h"
#include "harness/scenario/names.h"
#include "support/suggest.h"

#include <stdlib.h>
#include <string.h>

/* Every whole number up to this is exact in JSON's doubles. */
#define LARGEST_SEED 9007199254740991.0

const option SCENARIO_OPTIONS[] = {
    {"version", COUNT(scenario, version, 1, SCENARIO_VERSION),
     .help = "The version of the scenario format."},
    {"task", TEXT(scenario, task_name), .help = "The problem to solve; posekeel list names them."},
    {"name", TEXT(scenario, name), OPTIONAL,
     .help = "Names the results. The default is the file's name, or for a scenario.json its "
             "folder's."},
    {"description", TEXT(scenario, description), OPTIONAL,
     .help = "A line for the report and for posekeel list."},
    {"$schema", TEXT(scenario, schema), OPTIONAL, .help = "Where an editor finds the JSON Schema."},
    {"trials", COUNT(scenario, trials, 1, 1e6), DEFAULT(1),
     .help = "How often to run a world, with fresh noise each time. A recording runs once."},
    {"seed", COUNT(scenario, seed, 0, LARGEST_SEED), DEFAULT(1),
     .help = "All noise follows from it."},
    {"world", CUSTOM, .help = "A simulation. Give either this or a recording."},
    {"recording", CUSTOM, .help = "Data from a robot."},
    {"sensors", CUSTOM, .help = "The sensors, as the estimators are told of them."},
    {"estimators", CUSTOM, .help = "A list of methods to run. Without it, default runs alone."},
    {"expect", CUSTOM, .help = "Limits on the results, which decide the exit status."},
    {0},
};

static cJSON *member(const scenario *plan, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(plan->document.root, key);
}

static bool apply_changes(scenario *plan, const scenario_change *changes, size_t count,
                          failure *why)
{
    /* First, so that a change can reach the default estimator. */
    if (member(plan, "estimators") == NULL) {
        cJSON *entry = cJSON_CreateObject();
        cJSON_AddStringToObject(entry, "method", "default");
        cJSON_AddItemToArray(cJSON_AddArrayToObject(plan->document.root, "estimators"), entry);
    }

    for (size_t i = 0; i < count; i++) {
        if (!document_set(&plan->document, changes[i].key, changes[i].value, why)) {
            return false;
        }
    }
    return true;
}

static bool read_top(scenario *plan, failure *why)
{
    document *file = &plan->document;
    const cJSON *version = member(plan, "version");
    if (cJSON_IsNumber(version) && version->valuedouble > SCENARIO_VERSION) {
        return FAIL_AT(file, version, why,
                       "\"version\" is %g, and this release reads version %d; upgrade Posekeel",
                       version->valuedouble, SCENARIO_VERSION);
    }

    if (member(plan, "name") == NULL) {
        cJSON_AddStringToObject(file->root, "name",
                                document_keep(file, scenario_name_for(file->path)));
    } else if (cJSON_IsString(member(plan, "name")) &&
               !check_folder_name(file, member(plan, "name"), why)) {
        return false;
    }
    return bind_object(file, file->root, "", SCENARIO_OPTIONS, NULL, plan, why);
}

static bool read_task(scenario *plan, failure *why)
{
    suggestion nearest = suggestion_for(plan->task_name);
    for (const task *const *known = TASKS; *known != NULL; known++) {
        if (strcmp((*known)->name, plan->task_name) == 0) {
            plan->task = *known;
            return true;
        }
        suggestion_offer(&nearest, (*known)->name);
    }
    return FAIL_AT(&plan->document, member(plan, "task"), why, "\"task\" cannot be \"%s\"; %s",
                   plan->task_name, suggestion_text(&nearest));
}

static const void *read_settings(scenario *plan, const char *key, option_table table, failure *why)
{
    document *file = &plan->document;
    cJSON *object = member(plan, key);
    object = object != NULL ? object : cJSON_AddObjectToObject(file->root, key);

    void *settings = document_keep(file, allocate(1, table.size));
    return bind_object(file, object, key, table.options, NULL, settings, why) ? settings : NULL;
}

static bool read_source(scenario *plan, failure *why)
{
    const cJSON *recording = member(plan, "recording");
    plan->simulated = member(plan, "world") != NULL;
    if (plan->simulated == (recording != NULL)) {
        return FAIL_AT(&plan->document, plan->simulated ? recording : plan->document.root, why,
                       "give either a \"world\" to simulate or a \"recording\" to read%s",
                       plan->simulated ? ", not both" : "");
    }

    plan->source = plan->simulated ? plan->task->world : plan->task->recording;
    plan->source_settings =
        read_settings(plan, plan->simulated ? "world" : "recording", plan->source->settings, why);
    if (plan->source_settings == NULL) {
        return false;
    }
    plan->sensor_settings = read_settings(plan, "sensors", plan->task->sensors, why);

    if (plan->simulated && plan->task->variant != NULL) {
        const task *variant = plan->task->variant(plan->source_settings);
        plan->task = variant != NULL ? variant : plan->task;
        plan->source = plan->task->world;
    }

    /* Repeating the same data would only make its intervals look narrower than they are. */
    if (!plan->simulated && plan->trials > 1) {
        warn_user("a recording is the same in every trial, so it runs once");
        plan->trials = 1;
        cJSON_SetNumberValue(member(plan, "trials"), 1);
    }
    return plan->sensor_settings != NULL;
}

scenario *scenario_load(const char *path, const scenario_change *changes, size_t change_count,
                        failure *why)
{
    char *file = scenario_file_for(path, why);
    if (file == NULL) {
        return NULL;
    }

    scenario *plan = allocate(1, sizeof *plan);
    const bool loaded = document_read(&plan->document, file, why) &&
                        apply_changes(plan, changes, change_count, why) && read_top(plan, why) &&
                        read_task(plan, why) && read_source(plan, why) &&
                        estimators_read(plan, why) && expectations_read(plan, why) &&
                        plan->source->prepare(plan, &plan->setup, why);
    free(file);

    if (!loaded) {
        scenario_destroy(plan);
        return NULL;
    }
    return plan;
}

void scenario_destroy(scenario *plan)
{
    if (plan == NULL) {
        return;
    }
    if (plan->setup != NULL) {
        plan->source->release(plan->setup);
    }
    free(plan->estimators.items);
    free(plan->expectations.items);
    document_release(&plan->document);
    free(plan);
}
