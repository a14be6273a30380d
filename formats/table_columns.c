/* From a header's words to columns and their units. */
#include "formats/table_parts.h"
#include "math/scalar.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_KEY = 64,
    FEWEST_NAMES_OF_A_LIST = 3,
};

/* A name or unit with only its letters and digits, in lower case: "Speed_m/s" is "speedms". */
typedef struct {
    char text[LONGEST_KEY];
} key;

static const struct {
    column_kind kind;
    const char *spellings;
    double to_si;
} UNITS[] = {
    {COLUMN_TIME, "s|sec|secs|seconds", 1},
    {COLUMN_TIME, "ms|msec|millis|milliseconds", 1e-3},
    {COLUMN_TIME, "us|usec|micros|microseconds", 1e-6},
    {COLUMN_TIME, "ns|nsec|nanos|nanoseconds", 1e-9},
    {COLUMN_LENGTH, "m|metres|meters", 1},
    {COLUMN_LENGTH, "cm", 1e-2},
    {COLUMN_LENGTH, "mm", 1e-3},
    {COLUMN_LENGTH, "km", 1e3},
    {COLUMN_LENGTH, "in|inches", 0.0254},
    {COLUMN_LENGTH, "ft|feet", 0.3048},
    {COLUMN_ANGLE, "rad|radians", 1},
    {COLUMN_ANGLE, "deg|degrees", PK_PI / 180},
    {COLUMN_SPEED, "m/s|mps|m s^-1", 1},
    {COLUMN_SPEED, "cm/s", 1e-2},
    {COLUMN_SPEED, "mm/s", 1e-3},
    {COLUMN_SPEED, "km/h|kph", 1 / 3.6},
    {COLUMN_TURN_RATE, "rad/s|radps|rad s^-1", 1},
    {COLUMN_TURN_RATE, "deg/s|dps", PK_PI / 180},
};

/* The key of the text up to any of the characters in `stops`. */
static key make_key(const char *text, const char *stops)
{
    key result = {""};
    char *output = result.text;
    const char *limit = result.text + sizeof result.text - sizeof "deg";
    for (; strchr(stops, *text) == NULL && output < limit; text++) {
        if (strncmp(text, "°", strlen("°")) == 0) {
            output = stpcpy(output, "deg");
        } else if (strncmp(text, "µ", strlen("µ")) == 0 || strncmp(text, "μ", strlen("μ")) == 0) {
            *output++ = 'u';
        } else if (isalnum((unsigned char)*text)) {
            *output++ = (char)tolower((unsigned char)*text);
        }
    }
    return result;
}

/* The word after the next '|', or null. */
static const char *next_word(const char *words)
{
    const char *bar = strchr(words, '|');
    return bar == NULL ? NULL : bar + 1;
}

/* 0 if this kind has no such unit. */
static double unit_to_si(column_kind kind, key unit)
{
    for (size_t i = 0; i < COUNT_OF(UNITS); i++) {
        for (const char *word = UNITS[i].spellings; word != NULL; word = next_word(word)) {
            if (UNITS[i].kind == kind && strcmp(make_key(word, "|").text, unit.text) == 0) {
                return UNITS[i].to_si;
            }
        }
    }
    return 0;
}

bool row_holds_units(const table *source, table_row row)
{
    bool has_unit = false;
    for (size_t place = 0; place < row.filled; place++) {
        const key unit = make_key(row_cell(source, row, place), "");
        bool known = false;
        for (column_kind kind = COLUMN_TIME; kind <= COLUMN_TURN_RATE; kind++) {
            known |= unit_to_si(kind, unit) != 0;
        }
        if (!known && unit.text[0] != '\0') {
            return false;
        }
        has_unit |= known;
    }
    return has_unit;
}

/* ROS writes "field.pose.pose.position.x". */
static const char *skip_ros_prefixes(const char *heading)
{
    while (strncmp(heading, "field.", strlen("field.")) == 0 ||
           strncmp(heading, "pose.", strlen("pose.")) == 0) {
        heading = strchr(heading, '.') + 1;
    }
    return heading;
}

/* Whether the heading is a name of the column; `unit` is what it has in brackets or at its end. */
static bool heading_names(const char *heading, const table_column *column, key *unit)
{
    const key name = make_key(skip_ros_prefixes(heading), "[(");
    const char *bracket = strpbrk(heading, "[(");
    *unit = make_key(bracket == NULL ? "" : bracket, "])");

    for (const char *word = column->names; word != NULL; word = next_word(word)) {
        const key known = make_key(word, "|");
        const size_t length = strlen(known.text);
        if (strncmp(name.text, known.text, length) != 0) {
            continue;
        }
        const key ending = make_key(name.text + length, "");
        if (ending.text[0] == '\0') {
            return true;
        }
        if (unit_to_si(column->kind, ending) != 0) {
            *unit = ending;
            return true;
        }
    }
    return false;
}

static size_t find_from(const table *source, const table_column *column, size_t start)
{
    for (size_t place = start; place < source->header.filled; place++) {
        key unit;
        if (heading_names(row_cell(source, source->header, place), column, &unit)) {
            return place;
        }
    }
    return source->width;
}

size_t table_find(const table *source, const table_column *column)
{
    return find_from(source, column, 0);
}

/* The usual names, as a header would list them. Free the result. */
static char *list_names(const table_column *columns, size_t count)
{
    char *names = format_text("%.*s", COLUMN_NAME(&columns[0]));
    for (size_t i = 1; i < count && !columns[i].optional; i++) {
        char *longer = format_text("%s, %.*s", names, COLUMN_NAME(&columns[i]));
        free(names);
        names = longer;
    }
    return names;
}

/* A comment is a header only as far as it helps: the order decides unless the comment denies it. */
static bool may_go_by_order(const table *source, const table_column *columns, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const size_t place = table_find(source, &columns[i]);
        if (place != source->width && place != i) {
            return false;
        }
    }
    return source->header.filled == 0 || source->header_is_comment;
}

static bool place_columns(table *source, const table_column *columns, size_t count, failure *why)
{
    const bool by_order = may_go_by_order(source, columns, count);
    for (size_t i = 0; i < count; i++) {
        const table_column *column = &columns[i];
        size_t place = table_find(source, column);
        if (place == source->width && by_order && i < source->width) {
            place = i;
        }
        source->bound[i] = (bound_column){.column = column, .place = place, .to_si = 1};

        if (place == source->width && !column->optional) {
            char *names = list_names(columns, count);
            failure_set(why, "%s:%zu: no column \"%.*s\"; the file needs %s%s", source->path,
                        by_order ? source->rows.items[0].line : source->header.line,
                        COLUMN_NAME(column), names,
                        source->header_is_comment && !by_order
                            ? ". If this comment is not a header, remove it"
                            : "");
            free(names);
            return false;
        }
        const size_t second = find_from(source, column, place + 1);
        if (second != source->width) {
            return FAIL(why, "%s:%zu: columns %zu and %zu both give \"%.*s\"; rename one",
                        source->path, source->header.line, place + 1, second + 1,
                        COLUMN_NAME(column));
        }
    }
    return true;
}

static bool find_unit(const table *source, bound_column *bound, failure *why)
{
    const table_column *column = bound->column;
    const char *heading = row_cell(source, source->header, bound->place);
    key unit;
    if (!heading_names(heading, column, &unit) && unit_to_si(column->kind, unit) == 0) {
        unit = (key){""}; /* An aside in a comment. */
    }
    if (unit.text[0] == '\0') {
        unit = make_key(row_cell(source, source->units, bound->place), "");
    }
    bound->unit_is_stated = unit.text[0] != '\0';
    if (!bound->unit_is_stated && column->unit != NULL) {
        unit = make_key(column->unit, "");
    }
    if (column->kind == COLUMN_PLAIN || unit.text[0] == '\0') {
        return true;
    }

    bound->to_si = unit_to_si(column->kind, unit);
    return bound->to_si != 0 ||
           FAIL(why, "%s:%zu: unknown unit in \"%.60s\"; convert the column to SI units",
                source->path, source->header.line, heading);
}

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

bool table_bind(table *source, const table_column *columns, size_t count, failure *why)
{
    free(source->bound);
    source->bound = allocate(count, sizeof *source->bound);
    if (source->rows.count == 0) {
        return true;
    }

    bool bound = place_columns(source, columns, count, why);
    for (size_t i = 0; bound && i < count; i++) {
        bound = find_unit(source, &source->bound[i], why);
    }
    return bound && check_coordinates(source, count, why) && check_order(source, count, why) &&
           check_later_headers(source, count, why);
}
