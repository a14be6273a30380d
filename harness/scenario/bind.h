/** Reading a scenario's objects through option tables. */
#pragma once

#include "harness/scenario/document.h"

/**
 * Fills `target` from the object by the table, and adds the defaults to the object.
 * `key` is the object's dotted key, for messages. Keys in the table `also` are left alone.
 */
bool bind_object(document *file, cJSON *object, const char *key, const option *table,
                 const option *also, void *target, failure *why);

/** Fills one member of `target` from the object, whatever other keys that has. */
bool bind_option(document *file, cJSON *object, const char *key, const option *entry, void *target,
                 failure *why);
