/* Rows that pass for comments, because their first cell starts with a comment's mark. */
#include "formats/number.h"
#include "formats/table_parts.h"

#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_HASHES_OF_AN_OVERFLOW = 3
};

/* The length of a first cell such as "#WERT!", "#NOM?", "#N/D", "#NV" or "####"; otherwise 0. */
static size_t spreadsheet_error_length(const char *cell)
{
    const size_t length = strcspn(cell, " \t,;\"");
    const size_t hashes = strspn(cell, "#");
    if (hashes == length) {
        return hashes >= FEWEST_HASHES_OF_AN_OVERFLOW ? length : 0;
    }

    const bool in_capitals = strcspn(cell, "abcdefghijklmnopqrstuvwxyz") >= length;
    const bool is_error = strchr("!?", cell[length - 1]) != NULL || strncmp(cell, "#N/", 3) == 0 ||
                          (length == strlen("#NV") && strncmp(cell, "#NV", length) == 0);
    return hashes == 1 && in_capitals && is_error ? length : 0;
}

static bool is_number(const char *cell)
{
    return number_is_valid(cell, strlen(cell));
}

/* Whether most cells after the first are numbers, and none is text where the rows have a number. */
static bool cells_fit(const table *source, cell_list cells, bool first_may_be_text)
{
    size_t numbers = 0;
    for (size_t place = 0; place < cells.count; place++) {
        const char *cell = cells.items[place];
        if (is_number(cell) || *cell == '#') {
            numbers += place > 0;
        } else if ((place > 0 || !first_may_be_text) && source->rows.count > 0 &&
                   is_number(table_cell(source, 0, place))) {
            return false;
        }
    }
    return 2 * numbers >= cells.count;
}

/* Cuts the line in place. */
static bool looks_like_a_row(const table *source, char *line, bool first_may_be_text)
{
    const bool has_rows = source->rows.count > 0;
    char separator = source->separator;
    if (!has_rows) {
        separator = split_find_separator(line);
    }
    cell_list cells = {0};
    bool fits = split_line(line, separator, &cells);

    const size_t written = cells.count;
    while (cells.count > 0 && *cells.items[cells.count - 1] == '\0') {
        cells.count--;
    }
    fits = fits && cells.count > 0 &&
           (!has_rows || (cells.count <= source->width && source->width <= written)) &&
           cells_fit(source, cells, first_may_be_text);
    free(cells.items);
    return fits;
}

/* Whether the comment is a row once `length` characters from its mark on are `filler` instead. */
static bool hides_a_row(const table *source, const char *comment, size_t length, char filler)
{
    char *line = copy_text(comment);
    char *mark = line + strcspn(line, "#%/");
    memset(mark, filler, length);

    /* "#A7" may be an id, but "# version" starts a sentence. */
    const bool hides = looks_like_a_row(source, line, mark[length] != ' ');
    free(line);
    return hides;
}

bool table_check_hidden_rows(const table *source, failure *why)
{
    size_t count = 0;
    size_t first_line = 0;
    for (size_t i = 0; i < source->remarks.count; i++) {
        const table_remark remark = source->remarks.items[i];
        if (remark.line < source->header.line) {
            continue;
        }

        const char *mark = strpbrk(remark.text, "#%/");
        const size_t error_length = spreadsheet_error_length(mark);
        if (error_length > 0 && hides_a_row(source, remark.text, error_length, '0')) {
            return FAIL(why,
                        "%s:%zu: the row starts with \"%.*s\", which a spreadsheet writes for a "
                        "failed formula or too narrow a column; mend or remove the row",
                        source->path, remark.line, (int)error_length, mark);
        }
        if (hides_a_row(source, remark.text, (size_t)(split_comment(mark) - mark), ' ')) {
            first_line = count == 0 ? remark.line : first_line;
            count++;
        }
    }

    if (count > 0) {
        warn_user("%s:%zu: skipped as a comment, but looks like a row (%zu in all); if it is one, "
                  "remove the mark that it starts with",
                  source->path, first_line, count);
    }
    return true;
}
