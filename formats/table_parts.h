/** Inside the table reader: what its files share. */
#pragma once

#include "formats/table.h"
#include "formats/table_split.h"

typedef struct {
    size_t line;
    size_t first_cell;
    size_t filled;  /**< Cells up to the last that is not empty. */
    size_t written; /**< With the empty ones that trailing separators make. */
} table_row;

typedef struct {
    const table_column *column;
    size_t place; /**< In the file; the table's width if it is absent. */
    double to_si;
} bound_column;

struct table {
    char *path;
    char *text;
    cell_list cells;
    LIST(table_row) rows;
    size_t width;
    bool has_decimal_points;

    table_row header; /**< Has no cells if there is none. */
    bool header_is_comment;
    bound_column *bound;
};

/** Empty past the end of the row. */
static inline const char *row_cell(const table *source, table_row row, size_t place)
{
    return place < row.filled ? source->cells.items[row.first_cell + place] : "";
}

/** With "%.*s", prints a column's usual name. */
#define COLUMN_NAME(column) (int)strcspn((column)->names, "|"), (column)->names
