/** Writing files so that a reader finds either the old content or all of the new. */
#pragma once

#include "support/failure.h"

#include <stdio.h>

typedef struct {
    FILE *stream; /**< Write here; errors are found on closing. */
    char *path;
    char *temporary_path;
} output_file;

/** Creates the folder and any missing parents. */
bool make_folder(const char *path, failure *why);

bool output_open(output_file *file, const char *path, failure *why);

/** Opens the file `name` in `folder`. */
bool output_open_in(output_file *file, const char *folder, const char *name, failure *why);

/** Puts the new content in place. Either way the file is closed and nothing temporary is left. */
bool output_close(output_file *file, failure *why);

/** Closes the files, and puts them in place if they are `complete`. False unless all then are. */
bool output_close_all(output_file *files, size_t count, bool complete, failure *why);

/** Closes the file and leaves the old content. */
void output_abandon(output_file *file);
