/** A fingerprint database as JSON; docs/fingerprint.md has the format. */
#pragma once

#include "support/failure.h"

#include <posekeel/fingerprint.h>

/** Null on failure. Release it with free(). */
pk_fingerprint_database *fingerprint_file_read(const char *path, failure *why);

/** Whether the file calls itself a database, of any version. */
bool fingerprint_file_is_database(const char *path);

bool fingerprint_file_write(const pk_fingerprint_database *database, const char *path,
                            failure *why);
