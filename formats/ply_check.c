#include "formats/ply_check.h"

#include "support/memory.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINE_BYTES = 4096,
    MAX_ELEMENTS = 16,
    MAX_PROPERTIES = 128,
};

typedef struct {
    size_t length_bytes; /* 0 unless it is a list. */
    size_t value_bytes;
} ply_property;

typedef struct {
    size_t records;
    size_t property_count;
    ply_property properties[MAX_PROPERTIES];
} ply_element;

typedef struct {
    bool binary;
    bool big_endian;
    size_t element_count;
    ply_element elements[MAX_ELEMENTS];
} ply_header;

/* 0 for an unknown type. */
static size_t type_bytes(const char *name)
{
    static const struct {
        const char *name;
        size_t bytes;
    } TYPES[] = {{"char", 1},  {"uchar", 1},   {"int8", 1},   {"uint8", 1},
                 {"short", 2}, {"ushort", 2},  {"int16", 2},  {"uint16", 2},
                 {"int", 4},   {"uint", 4},    {"int32", 4},  {"uint32", 4},
                 {"float", 4}, {"float32", 4}, {"double", 8}, {"float64", 8}};

    for (size_t i = 0; i < COUNT_OF(TYPES); i++) {
        if (strcmp(name, TYPES[i].name) == 0) {
            return TYPES[i].bytes;
        }
    }
    return 0;
}

static bool read_header_line(const char *line, ply_header *header)
{
    char words[4][32] = {""};
    sscanf(line, "%31s %31s %31s %31s", words[0], words[1], words[2], words[3]);

    if (strcmp(words[0], "format") == 0) {
        header->binary = strcmp(words[1], "ascii") != 0;
        header->big_endian = strcmp(words[1], "binary_big_endian") == 0;
    } else if (strcmp(words[0], "element") == 0) {
        if (header->element_count == MAX_ELEMENTS) {
            return false;
        }
        header->elements[header->element_count++].records = strtoull(words[2], NULL, 10);
    } else if (strcmp(words[0], "property") == 0 && header->element_count > 0) {
        ply_element *element = &header->elements[header->element_count - 1];
        const bool is_list = strcmp(words[1], "list") == 0;
        const ply_property property = {is_list ? type_bytes(words[2]) : 0,
                                       type_bytes(words[is_list ? 3 : 1])};
        if (element->property_count == MAX_PROPERTIES || property.value_bytes == 0) {
            return false;
        }
        element->properties[element->property_count++] = property;
    }
    return true;
}

static bool read_header(FILE *file, ply_header *header, failure *why)
{
    static const char AFTER_MARK[] = "\xef\xbb\xbfply"; /* UTF-8's byte-order mark. */
    char line[LINE_BYTES];
    if (fgets(line, sizeof line, file) == NULL ||
        (strncmp(line, "ply", strlen("ply")) != 0 &&
         strncmp(line, AFTER_MARK, strlen(AFTER_MARK)) != 0)) {
        return FAIL(why, "not a PLY file");
    }

    while (fgets(line, sizeof line, file) != NULL) {
        if (strncmp(line, "end_header", strlen("end_header")) == 0) {
            return true;
        }
        if (!read_header_line(line, header)) {
            return FAIL(why, "the header's \"%.*s\" is not understood", (int)strcspn(line, "\r\n"),
                        line);
        }
    }
    return FAIL(why, "cut short in its header");
}

static bool skip_bytes(FILE *file, size_t count)
{
    while (count > 0 && getc(file) != EOF) {
        count--;
    }
    return count == 0;
}

static bool skip_binary_record(FILE *file, const ply_element *element, bool big_endian)
{
    for (size_t i = 0; i < element->property_count; i++) {
        const ply_property property = element->properties[i];
        size_t length = property.length_bytes == 0 ? 1 : 0;
        for (size_t k = 0; k < property.length_bytes; k++) {
            const int byte = getc(file);
            if (byte == EOF) {
                return false;
            }
            length |= (size_t)byte << 8 * (big_endian ? property.length_bytes - 1 - k : k);
        }
        if (!skip_bytes(file, length * property.value_bytes)) {
            return false;
        }
    }
    return element->property_count > 0;
}

/* A record is the next line that is not blank, and has at least a word for each property. */
static bool skip_text_record(FILE *file, const ply_element *element)
{
    size_t words = 0;
    bool in_word = false;
    for (int byte = getc(file); byte != EOF && (byte != '\n' || words == 0); byte = getc(file)) {
        words += byte > ' ' && !in_word;
        in_word = byte > ' ';
    }
    return words > 0 && words >= element->property_count;
}

static bool skip_records(FILE *file, const ply_header *header, failure *why)
{
    for (size_t i = 0; i < header->element_count; i++) {
        const ply_element *element = &header->elements[i];
        for (size_t record = 0; record < element->records; record++) {
            if (!(header->binary ? skip_binary_record(file, element, header->big_endian)
                                 : skip_text_record(file, element))) {
                return FAIL(why, "cut short after %zu of %zu vertices or faces", record,
                            element->records);
            }
        }
    }
    return true;
}

bool ply_check_complete(const char *path, failure *why)
{
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        return FAIL(why, "%s: %s", path, strerror(errno));
    }

    ply_header header = {0};
    const bool complete = read_header(file, &header, why) && skip_records(file, &header, why);
    fclose(file);
    return complete || FAIL(why, "%s: %s; export the mesh again", path, why->message);
}
