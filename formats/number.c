#include "formats/number.h"

#include "support/memory.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    LONGEST_NUMBER = 100,
    LARGEST_EXPONENT = 1000,
};

static const char DIGITS[] = "0123456789";
static const char TYPOGRAPHIC_MINUS[] = "\xe2\x88\x92";
static const nanoseconds LARGEST_STAMP = INT64_MAX / 2;

/* As C, Python, MATLAB, R and Microsoft's C library print them. */
static const char *const MISSING[] = {"nan",  "inf",      "infinity", "na",     "none",
                                      "null", "nan(ind)", "1.#inf",   "1.#ind", "1.#qnan"};

typedef struct {
    char text[LONGEST_NUMBER + 1];
} plain_number;

static bool is_sign(char character)
{
    return character == '-' || character == '+';
}

/* Spells the number as C does, or is false if it is none. */
static bool make_plain(const char *text, size_t length, plain_number *plain)
{
    if (length > LONGEST_NUMBER) {
        return false;
    }
    char *cursor = plain->text;
    const size_t minus_length = strlen(TYPOGRAPHIC_MINUS);
    if (length > minus_length && memcmp(text, TYPOGRAPHIC_MINUS, minus_length) == 0) {
        *cursor++ = '-';
        text += minus_length;
        length -= minus_length;
    }
    memcpy(cursor, text, length);
    cursor[length] = '\0';

    cursor = plain->text + is_sign(plain->text[0]);
    size_t digits = strspn(cursor, DIGITS);
    cursor += digits;
    if (*cursor == '.' || *cursor == ',') {
        *cursor++ = '.';
        const size_t decimals = strspn(cursor, DIGITS);
        if (decimals == 0 && text[length - 1] == ',') {
            return false;
        }
        digits += decimals;
        cursor += decimals;
    }

    if (digits > 0 && (*cursor == 'e' || *cursor == 'E')) {
        cursor += 1 + is_sign(cursor[1]);
        digits = strspn(cursor, DIGITS);
        cursor += digits;
    }
    return digits > 0 && *cursor == '\0';
}

bool number_is_missing(const char *text, size_t length)
{
    const size_t sign = is_sign(*text);
    for (size_t i = 0; i < COUNT_OF(MISSING); i++) {
        if (length == sign + strlen(MISSING[i]) &&
            strncasecmp(text + sign, MISSING[i], length - sign) == 0) {
            return true;
        }
    }
    return false;
}

bool number_is_valid(const char *text, size_t length)
{
    plain_number plain;
    return make_plain(text, length, &plain);
}

char number_thousands_mark(const char *text, size_t length)
{
    const size_t group = strlen("000");
    const size_t sign = is_sign(*text);
    const size_t whole = strspn(text + sign, DIGITS);
    const char *mark = text + sign + whole;
    if (whole == 0 || whole > group || text[sign] == '0' || length != sign + whole + 1 + group ||
        (*mark != '.' && *mark != ',') || strspn(mark + 1, DIGITS) != group) {
        return '\0';
    }
    return *mark;
}

bool number_parse(const char *text, size_t length, double *value)
{
    plain_number plain;
    if (!make_plain(text, length, &plain)) {
        return false;
    }
    *value = strtod(plain.text, NULL);
    return true;
}

bool number_parse_stamp(const char *text, int power, nanoseconds *stamp)
{
    plain_number plain;
    if (!make_plain(text, strlen(text), &plain)) {
        return false;
    }
    const char *cursor = plain.text + is_sign(plain.text[0]);
    const char *end = cursor + strcspn(cursor, "eE");
    const long exponent = *end == '\0' ? 0 : strtol(end + 1, NULL, 10);
    if (exponent > LARGEST_EXPONENT || exponent < -LARGEST_EXPONENT) {
        return false;
    }

    /* Take the digits that come before the shifted decimal point; the next one rounds. */
    const long whole_digits = (long)strspn(cursor, DIGITS) + exponent + power;
    nanoseconds value = 0;
    for (long place = 0; place <= whole_digits; place++) {
        cursor += *cursor == '.';
        const int digit = cursor < end ? *cursor++ - '0' : 0;
        if (place == whole_digits) {
            value += digit >= 5;
        } else if (value < LARGEST_STAMP / 10) {
            value = 10 * value + digit;
        } else {
            return false;
        }
    }
    *stamp = plain.text[0] == '-' ? -value : value;
    return true;
}
