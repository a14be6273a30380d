/* What in a file speaks against the way its columns were bound. */
#include "formats/table_names.h"
#include "formats/table_parts.h"

#include <string.h>

enum {
    FEWEST_NAMES_OF_A_LIST = 3
};

/* A length whose usual name has an axis in it, as "x", "y2" and "tz" do. */
static bool is_coordinate(const table_column *column)
{
    return column->kind == COLUMN_LENGTH &&
           strcspn(column->names, "xyzXYZ") < strcspn(column->names, "|");
}

/* In "x [mm],y,z" the unit may be meant for one coordinate or for all. */
static bool check_coordinates(const table *source, size_t count, failure *why)
{
    const bound_column *previous = NULL;
    for (const bound_column *next = source->bound; next < source->bound + count; next++) {
        if (!is_coordinate(next->column) || next->place == source->width) {
            continue;
        }
        if (previous != NULL && previous->unit_is_stated != next->unit_is_stated &&
            previous->to_si != next->to_si) {
            return FAIL(why,
                        "%s:%zu: only one of \"%.*s\" and \"%.*s\" has a unit; give each "
                        "coordinate its own",
                        source->path, source->header.line, COLUMN_NAME(previous->column),
                        COLUMN_NAME(next->column));
        }
        previous = next;
    }
    return true;
}

/* Whether a header names all columns but at most one, and some in another place or unit. */
static bool header_differs(const table *source, table_row header, size_t count)
{
    size_t named = 0;
    size_t missing = 0;
    bool differs = false;
    for (const bound_column *bound = source->bound; bound < source->bound + count; bound++) {
        key unit;
        size_t place = 0;
        while (place < header.filled &&
               !heading_names(row_cell(source, header, place), bound->column, &unit)) {
            place++;
        }
        if (place == header.filled) {
            missing += !bound->column->optional;
            continue;
        }
        const double to_si = unit_to_si(bound->column->kind, unit);
        differs |= place != bound->place || (to_si != 0 && to_si != bound->to_si);
        named++;
    }
    return differs && missing <= (named >= FEWEST_NAMES_OF_A_LIST ? 1 : 0);
}

/* Files that were joined keep their headers. */
static bool check_later_headers(const table *source, size_t count, failure *why)
{
    for (size_t i = 0; i < source->later_headers.count; i++) {
        const table_row header = source->later_headers.items[i];
        if (header_differs(source, header, count)) {
            return FAIL(why,
                        "%s:%zu: this comment gives the columns another order or unit than the "
                        "rows above have; write all rows the same way",
                        source->path, header.line);
        }
    }
    return true;
}

/* Where a comment first names the column, or null; `unit` is what it gives there. */
static const char *find_mention(const char *text, const table_column *column, key *unit)
{
    static const char BREAKS[] = " \t,;:=|()[]{}<>\"";
    for (text += strspn(text, BREAKS); *text != '\0'; text += strspn(text, BREAKS)) {
        const char *end = text + strcspn(text, BREAKS);
        const char *next = end + strspn(end, " ");
        const bool has_bracket = *next == '[' || *next == '(';

        char heading[LONGEST_KEY] = "";
        const size_t length = has_bracket ? strnlen(text, LONGEST_KEY) : (size_t)(end - text);
        memcpy(heading, text, length < sizeof heading ? length : sizeof heading - 1);
        if (heading_names(heading, column, unit)) {
            return text;
        }
        text = end;
    }
    return NULL;
}

/* Whether a comment names all columns but at most one, in another order or unit than was bound. */
static bool contradicts(const table *source, const char *remark, size_t count)
{
    const char *previous = remark;
    size_t named = 0;
    size_t missing = 0;
    bool differs = false;
    for (size_t i = 0; i < count; i++) {
        const bound_column *bound = &source->bound[i];
        key unit;
        const char *mention = find_mention(remark, bound->column, &unit);
        if (mention == NULL) {
            missing += !bound->column->optional;
            continue;
        }
        const double to_si = unit_to_si(bound->column->kind, unit);
        differs |= mention < previous || (to_si != 0 && to_si != bound->to_si);
        previous = mention;
        named++;
    }
    return differs && named >= FEWEST_NAMES_OF_A_LIST && missing <= 1;
}

/* Columns that go by their order must not be taken against the file's own word. */
static bool check_order(const table *source, size_t count, failure *why)
{
    bool by_order = false;
    for (size_t i = 0; i < count; i++) {
        by_order |= table_find(source, source->bound[i].column) != source->bound[i].place;
    }
    const size_t first_line = source->rows.items[0].line;
    for (size_t i = 0; by_order && i < source->remarks.count; i++) {
        const table_remark remark = source->remarks.items[i];
        if (remark.line < first_line && contradicts(source, split_comment(remark.text), count)) {
            return FAIL(why,
                        "%s:%zu: this comment gives the columns another order or unit than the "
                        "usual; put a header with just one name for each column right above the "
                        "rows",
                        source->path, remark.line);
        }
    }

    if (source->header.filled == 0 && source->separator == ',' && source->width > count &&
        !source->has_decimal_points && !source->has_decimal_commas) {
        warn_user("%s:%zu: %zu whole numbers where %zu columns are used; if some commas are "
                  "decimal commas, save the file with semicolons",
                  source->path, source->rows.items[0].line, source->width, count);
    }
    return true;
}

bool table_check_binding(const table *source, size_t count, failure *why)
{
    return check_coordinates(source, count, why) && check_order(source, count, why) &&
           check_later_headers(source, count, why);
}
