/** The JSON Schema of scenarios, from the option tables. */
#pragma once

#include <cJSON.h>

/** The caller deletes it. */
cJSON *scenario_schema(void);
