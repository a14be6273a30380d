/** The names of scenarios and estimators, which become folders, and the file behind a name. */
#pragma once

#include "harness/scenario/document.h"

/** The file of a path, of a folder's scenario.json, or of a bundled name. The caller frees it. */
char *scenario_file_for(const char *word, failure *why);

/** The file's stem, or the name of its folder if that is "scenario". The caller frees it. */
char *scenario_name_for(const char *path);

/** Refuses a name that is not safe as a folder among the results. */
bool check_folder_name(const document *file, const cJSON *name, failure *why);
