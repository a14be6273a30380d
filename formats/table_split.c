#include "formats/table_split.h"

#include "formats/number.h"

#include <stdlib.h>
#include <string.h>

enum {
    SAMPLE_LINES = 60,
    SAMPLE_LINE_BYTES = 4096,
};

static const char BLANKS[] = " \t";

/* What a spreadsheet saves for a failed formula. Such a row is broken, not a comment. */
static const char *const FORMULA_ERRORS[] = {"#N/A",  "#VALUE!", "#REF!",  "#DIV/0!",
                                             "#NUM!", "#NAME?",  "#NULL!", "#SPILL!"};

const char *split_comment(const char *line)
{
    line += strspn(line, " \t\"");
    for (size_t i = 0; *line == '#' && i < COUNT_OF(FORMULA_ERRORS); i++) {
        if (strncmp(line, FORMULA_ERRORS[i], strlen(FORMULA_ERRORS[i])) == 0) {
            return NULL;
        }
    }
    const bool marked = *line == '#' || *line == '%' || strncmp(line, "//", 2) == 0;
    return marked ? line + strspn(line, "#%/") : NULL;
}

size_t split_next_word(const char **text)
{
    *text += strspn(*text, BLANKS);
    return strcspn(*text, BLANKS);
}

static bool is_blank(char character)
{
    return character == ' ' || character == '\t';
}

static bool separates(char character, char separator)
{
    return separator == ' ' ? is_blank(character) : character == separator;
}

static char *skip_padding(char *cursor, char separator)
{
    while (is_blank(*cursor) && (separator == ' ' || *cursor != separator)) {
        cursor++;
    }
    return cursor;
}

/* Moves a quoted cell's text over its opening quote. Gives what follows; null if it is unclosed. */
static char *unquote(char *cell, char **end)
{
    *end = cell;
    for (char *cursor = cell + 1; *cursor != '\0'; cursor++) {
        if (*cursor == '"' && *++cursor != '"') {
            return cursor;
        }
        *(*end)++ = *cursor;
    }
    return NULL;
}

/* Between blanks, "x [m]" is one cell. */
static bool unit_follows(const char *cursor, char separator)
{
    if (separator != ' ') {
        return false;
    }
    cursor += strspn(cursor, BLANKS);
    return *cursor == '[' || *cursor == '(';
}

/* Where an unquoted cell stops: at a separator, the line's end, or a comment after a blank. */
static char *find_stop(char *cell, char separator)
{
    char *cursor = cell;
    for (; *cursor != '\0'; cursor++) {
        if (separates(*cursor, separator)) {
            if (!unit_follows(cursor, separator)) {
                break;
            }
            cursor += strspn(cursor, BLANKS);
        } else if (*cursor == '#' && cursor > cell && is_blank(cursor[-1]) && is_blank(cursor[1])) {
            break;
        }
    }
    return cursor;
}

bool split_line(char *line, char separator, cell_list *cells)
{
    for (bool more = true; more;) {
        char *cell = skip_padding(line, separator);
        const bool is_comment = *cell == '#' && split_comment(cell) != NULL;
        if (separator == ' ' && (*cell == '\0' || is_comment)) {
            break;
        }

        char *end = NULL;
        char *stop = *cell == '"' ? unquote(cell, &end) : find_stop(cell, separator);
        if (stop == NULL) {
            return false;
        }
        if (end == NULL) {
            end = stop;
        } else if (!separates(*stop, separator)) {
            stop = skip_padding(stop, separator);
            if (*stop != '\0' && *stop != separator) {
                return false;
            }
        }
        more = separates(*stop, separator);
        line = stop + 1;

        while (end > cell && is_blank(end[-1])) {
            end--;
        }
        *end = '\0';
        LIST_APPEND(cells, cell + strspn(cell, BLANKS));
    }
    return true;
}

/* The numbers in a cell. A decimal comma counts twice, as it would if it were the separator. */
static size_t score_cell(const char *cell, bool may_hold_several)
{
    size_t score = 0;
    for (size_t length = 0; (length = split_next_word(&cell)) > 0; cell += length) {
        if (number_is_missing(cell, length)) {
            continue;
        }
        if (!number_is_valid(cell, length) || (score > 0 && !may_hold_several)) {
            return 0;
        }
        score += memchr(cell, ',', length) != NULL ? 2 : 1;
    }
    return score;
}

/* Half a quoted cell would spoil its whole line, and half a word its whole cell. */
static void trim_cut_line(char *line)
{
    char *open_quote = NULL;
    for (char *quote = strchr(line, '"'); quote != NULL; quote = strchr(quote + 1, '"')) {
        open_quote = open_quote == NULL ? quote : NULL;
    }
    char *end = open_quote != NULL ? open_quote : strrchr(line, ' ');
    if (end != NULL) {
        *end = '\0';
    }
}

/* How many numbers this separator finds in the first lines. */
static size_t score_separator(const char *text, char separator)
{
    /* Tabs mixed with spaces are just blanks, unless a header has shown that tabs separate. */
    bool may_hold_several = separator != '\t';
    cell_list cells = {0};
    size_t score = 0;

    for (size_t lines = 0; *text != '\0' && lines < SAMPLE_LINES;) {
        char line[SAMPLE_LINE_BYTES] = "";
        const size_t length = strcspn(text, "\n");
        memcpy(line, text, length < sizeof line ? length : sizeof line - 1);
        if (length >= sizeof line) {
            trim_cut_line(line);
        }
        text += length + (text[length] == '\n');
        if (line[strspn(line, " \t,;")] == '\0' || split_comment(line) != NULL) {
            continue;
        }

        lines++;
        cells.count = 0;
        if (split_line(line, separator, &cells) && cells.count > 1) {
            for (size_t i = 0; i < cells.count; i++) {
                score += score_cell(cells.items[i], may_hold_several);
            }
            may_hold_several |= score == 0 && !number_is_valid(line, strcspn(line, BLANKS));
        }
    }
    free(cells.items);
    return score;
}

char split_find_separator(const char *text)
{
    char best = ' ';
    size_t best_score = 0;
    for (const char *candidate = ";\t ,"; *candidate != '\0'; candidate++) {
        const size_t score = score_separator(text, *candidate);
        if (score > best_score) {
            best = *candidate;
            best_score = score;
        }
    }
    return best;
}
