/**
 * Allocation outside the library. When memory runs out, these say so and end the program, so
 * callers need no check. Release everything with free().
 */
#pragma once

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/** For an allocation that failed elsewhere. */
void out_of_memory(void) __attribute__((noreturn));

/** Zeroed memory for `count` items; never null, even for none. */
void *allocate(size_t count, size_t item_size) __attribute__((returns_nonnull));

char *copy_text(const char *text) __attribute__((returns_nonnull));

/** A new string, as printf would write it. */
char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

/** A growing array, empty when zeroed: `typedef LIST(pk_vec2) point_list;`. Free its `items`. */
#define LIST(type)                                                                                 \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses): a type cannot take them */             \
        size_t count;                                                                              \
        size_t capacity;                                                                           \
    }

/** Appends an item, which must not refer to the list. Earlier items may move. */
#define LIST_APPEND(list, ...)                                                                     \
    do {                                                                                           \
        const size_t item_size_ = sizeof *(list)->items; /* NOLINT(bugprone-sizeof-expression) */  \
        (list)->items =                                                                            \
            grow_array((list)->items, &(list)->capacity, (list)->count + 1, item_size_);           \
        (list)->items[(list)->count] = (__VA_ARGS__);                                              \
        (list)->count++;                                                                           \
    } while (0)

/** The array with room for at least `needed` items. */
void *grow_array(void *items, size_t *capacity, size_t needed, size_t item_size)
    __attribute__((returns_nonnull));
