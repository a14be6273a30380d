/** Text files as people save them: the decoding under every text format. */
#pragma once

#include "support/failure.h"

#include <stddef.h>

/**
 * The whole file as UTF-8, each line ending in '\n' except perhaps the last; null on failure.
 *
 * Takes gzip, UTF-8, UTF-16, Windows-1252 and any line ending. Refuses a file of more than
 * `max_mebibytes` after decompression. Free the result.
 */
char *text_read(const char *path, size_t max_mebibytes, failure *why);

/** The path of a file in a folder, or of its ".gz" if only that exists. Free the result. */
char *text_find(const char *folder, const char *name);

/** The number of line ends from `start` up to but not including `end`. */
size_t text_count_lines(const char *start, const char *end);
