#include "support/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SMALLEST_CAPACITY = 16,
    EXIT_INPUT_TOO_LARGE = 2,
};

void out_of_memory(void)
{
    fputs("posekeel: out of memory\n", stderr);
    _Exit(EXIT_INPUT_TOO_LARGE);
}

static void *checked(void *memory)
{
    if (memory == NULL) {
        out_of_memory();
    }
    return memory;
}

void *allocate(size_t count, size_t item_size)
{
    return checked(calloc(count == 0 ? 1 : count, item_size == 0 ? 1 : item_size));
}

char *copy_text(const char *text)
{
    return checked(strdup(text));
}

char *format_text(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return checked(length < 0 ? NULL : text);
}

void *grow_array(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    if (items != NULL && needed <= *capacity) {
        return items;
    }
    *capacity = needed + needed / 2 + SMALLEST_CAPACITY;
    return checked(reallocarray(items, *capacity, item_size));
}
