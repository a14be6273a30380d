/** Inside the table reader: the names and units in a header's words. */
#pragma once

#include "formats/table.h"

enum {
    LONGEST_KEY = 64
};

/** A name or unit with only its letters and digits, in lower case: "Speed_m/s" is "speedms". */
typedef struct {
    char text[LONGEST_KEY];
} key;

/** The key of the text up to any of the characters in `stops`. */
key make_key(const char *text, const char *stops);

/** 0 if this kind has no such unit. */
double unit_to_si(column_kind kind, key unit);

/** Whether the heading is a name of the column; `unit` is what it has in brackets or at its end. */
bool heading_names(const char *heading, const table_column *column, key *unit);
