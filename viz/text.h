/** Formatting for the functions of this folder that take arguments as printf does. */
#pragma once

#include <stdarg.h>

/** A new string, as vprintf would write it. */
char *format_arguments(const char *format, va_list arguments)
    __attribute__((format(printf, 1, 0), returns_nonnull));
