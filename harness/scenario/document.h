/** A scenario's JSON: reading it through option tables, and saying where it is wrong. */
#pragma once

#include "harness/scenario/option.h"
#include "support/failure.h"
#include "support/memory.h"

#include <cJSON.h>

typedef struct {
    char *path;
    cJSON *root;
    LIST(void *) owned; /**< What the filled structs point into. */
} document;

bool document_read(document *file, const char *path, failure *why);
void document_release(document *file);

/** Takes memory to free with the document, and returns it. */
void *document_keep(document *file, void *memory);

/**
 * Fills `target` from the object by the table, and adds the defaults to the object.
 * `key` is the object's dotted key, for messages. Keys in the table `also` are left alone.
 */
bool document_bind(document *file, cJSON *object, const char *key, const option *table,
                   const option *also, void *target, failure *why);

/** Sets a dotted key to JSON, or to text that is not JSON. Lists take an index or a name. */
bool document_set(document *file, const char *key, const char *value, failure *why);

/** Sets a message that starts with where the value came from: its file and line. */
void document_complain(const document *file, const cJSON *value, failure *why, const char *format,
                       ...) __attribute__((format(printf, 4, 5)));

/** As FAIL, for a value in a document. */
#define FAIL_AT(file, value, why, ...) (document_complain(file, value, why, __VA_ARGS__), false)

/** The value at a dotted key, or else the nearest object on the way to it. */
const cJSON *document_find(const document *file, const char *key);
