/**
 * The changes to the disk that are begun and not yet in place, for output.c alone. Any thread may
 * call, and a signal that ends the process waits until a call has returned.
 */
#pragma once

#include "support/failure.h"

#include <stdio.h>

/** A temporary file that is to replace `path`, or null with errno set. */
FILE *staging_open(const char *path);

/** Notes that `path` is to be removed. */
void staging_remove(const char *path);

/** Notes a folder just made, which goes again if the changes are discarded and it is empty. */
void staging_note_folder(const char *path);

/** Makes all the changes to `path`, or with null to every path; or else none, and discards them. */
bool staging_commit(const char *path, failure *why);

/** Drops the changes to `path`, or with null to every path. */
void staging_discard(const char *path);

/** Discards every change, and ends the process as that signal would. Safe in a signal handler. */
void staging_end_by_signal(int number);
