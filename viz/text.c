#include "viz/text.h"

#include "support/memory.h"

#include <stdio.h>

char *format_arguments(const char *format, va_list arguments)
{
    va_list rehearsal;
    va_copy(rehearsal, arguments);
    const int length = vsnprintf(NULL, 0, format, rehearsal);
    va_end(rehearsal);

    const size_t size = length > 0 ? (size_t)length + 1 : 1;
    char *text = allocate(size, 1);
    vsnprintf(text, size, format, arguments);
    return text;
}
