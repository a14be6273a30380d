/** Writing tables of numbers that table.h reads back. */
#pragma once

#include "support/output.h"
#include "support/stamp.h"

/** Opens the file `name` in `folder`, and writes its header. End it with output_close. */
bool table_create(output_file *file, const char *folder, const char *name, const char *header,
                  failure *why);

/** A row of numbers, each to 15 digits. NaN leaves its cell empty. */
void table_write_row(FILE *stream, size_t count, const double *values);

/** The same after a first cell with the stamp. */
void table_write_stamped_row(FILE *stream, nanoseconds stamp, size_t count, const double *values);

/** Only the stamp, in seconds and exactly, for a row that the caller goes on with. */
void table_write_stamp(FILE *stream, nanoseconds stamp);
