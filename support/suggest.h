/** "Did you mean ...?" for a word that is not among the known ones. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *typed;
    const char *nearest; /**< Null while no known word is close. */
    size_t distance;
    char known[512];
    char text[600];
} suggestion;

suggestion suggestion_for(const char *typed);

/** Considers a known word, which must outlive the suggestion. */
void suggestion_offer(suggestion *nearest, const char *known);

/** `did you mean "x"?` if a word was close, and otherwise `choose from a, b, c`. */
const char *suggestion_text(suggestion *nearest);
