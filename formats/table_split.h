/** Inside the table reader: from a line to its cells. */
#pragma once

#include "support/memory.h"

#include <stdbool.h>

typedef LIST(char *) cell_list;

/** ';', '\t', ',' or ' ' for any run of blanks: whichever makes most sense of the first rows. */
char split_find_separator(const char *text);

/** The text of a comment line after its mark, or null if the line is not one. */
const char *split_comment(const char *line);

/** Cuts the line in place and appends its cells, trimmed and unquoted. False for a bad quote. */
bool split_line(char *line, char separator, cell_list *cells);

/** Moves `*text` to its next blank-separated word, and gives that word's length; 0 at the end. */
size_t split_next_word(const char **text);
