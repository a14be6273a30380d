/** Writing CSV that a spreadsheet opens safely. */
#pragma once

#include <stdio.h>

/** Writes one cell, quoted if need be. A formula, but not a signed number, gets a leading '. */
void csv_write_text(FILE *stream, const char *text);
