#include "formats/csv.h"

#include "formats/number.h"

#include <stdbool.h>
#include <string.h>

void csv_write_text(FILE *stream, const char *text)
{
    const char first = text[strspn(text, " ")];
    const bool is_formula =
        first != '\0' && strchr("=+-@\t\r", first) != NULL && !number_is_valid(text, strlen(text));
    const bool needs_quotes = strpbrk(text, ",;\"\t\r\n") != NULL;

    fputs(needs_quotes ? "\"" : "", stream);
    fputs(is_formula ? "'" : "", stream);
    for (; *text != '\0'; text++) {
        if (*text == '"') {
            fputc('"', stream);
        }
        fputc(*text, stream);
    }
    fputs(needs_quotes ? "\"" : "", stream);
}
