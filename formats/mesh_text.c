#include "formats/mesh_text.h"

#include <stdint.h>
#include <string.h>
#include <strings.h>

enum {
    STL_TITLE_BYTES = 80,
    STL_COUNT_BYTES = 4,
    STL_FACET_BYTES = 50,
    WORDS_OF_A_TRIANGLE = 4, /* "f" and three corners. */
};

static const char BYTE_ORDER_MARK[] = "\xef\xbb\xbf";

static bool is_blank(char byte)
{
    return (unsigned char)byte <= ' ';
}

static bool is_line_end(char byte)
{
    return byte == '\n' || byte == '\r';
}

/* In any case of letters. */
static bool has_at(mesh_bytes file, size_t place, const char *word)
{
    const size_t length = strlen(word);
    return length <= file.size - place && strncasecmp(file.start + place, word, length) == 0;
}

static size_t skip_blanks(mesh_bytes file, size_t place)
{
    while (place < file.size && is_blank(file.start[place])) {
        place++;
    }
    return place;
}

/* Its title may say anything, even "solid", so only its size tells. */
static bool is_binary_stl(mesh_bytes file)
{
    if (file.size < STL_TITLE_BYTES + STL_COUNT_BYTES) {
        return false;
    }
    uint64_t facets = 0;
    for (size_t i = 0; i < STL_COUNT_BYTES; i++) {
        facets |= (uint64_t)(unsigned char)file.start[STL_TITLE_BYTES + i] << 8 * i;
    }
    return file.size == STL_TITLE_BYTES + STL_COUNT_BYTES + facets * STL_FACET_BYTES;
}

mesh_bytes mesh_text_skip_mark(mesh_bytes file)
{
    const size_t length = strlen(BYTE_ORDER_MARK);
    const bool marked = has_at(file, 0, BYTE_ORDER_MARK);
    return marked ? (mesh_bytes){file.start + length, file.size - length} : file;
}

bool mesh_text_stl_is_cut(mesh_bytes file)
{
    if (is_binary_stl(file) || !has_at(file, skip_blanks(file, 0), "solid")) {
        return false;
    }

    /* Backwards, since a file may hold several solids. */
    for (size_t place = file.size; place-- > 0;) {
        if (has_at(file, place, "endsolid") || has_at(file, place, "end solid")) {
            return false;
        }
        if (has_at(file, place, "facet normal") || has_at(file, place, "endfacet")) {
            return true;
        }
    }
    return true;
}

bool mesh_text_obj_is_cut(mesh_bytes file, bool surface_is_closed)
{
    size_t line = file.size;
    size_t words = 0;
    for (; line > 0 && !is_line_end(file.start[line - 1]); line--) {
        words +=
            !is_blank(file.start[line - 1]) && (line == file.size || is_blank(file.start[line]));
    }

    /* Whole files lack the last line end too, but no face can use a vertex that comes last. */
    const size_t first = skip_blanks(file, line);
    return words > 0 && (!surface_is_closed || has_at(file, first, "v") ||
                         (has_at(file, first, "f") && words < WORDS_OF_A_TRIANGLE));
}
