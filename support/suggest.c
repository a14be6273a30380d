#include "support/suggest.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    LONGEST_WORD = 63,
    SHORTEST_STEM = 3,
};

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes and swaps of neighbours that turn one word into the other. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t rows = strnlen(a, LONGEST_WORD);
    const size_t columns = strnlen(b, LONGEST_WORD);
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};

    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const size_t change = cost[i - 1][j - 1] + (same_letter(a[i - 1], b[j - 1]) ? 0 : 1);
            cost[i][j] = smaller(change, smaller(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[rows][columns];
}

suggestion suggestion_for(const char *typed)
{
    return (suggestion){.typed = typed};
}

void suggestion_offer(suggestion *nearest, const char *known)
{
    const size_t used = strlen(nearest->known);
    snprintf(nearest->known + used, sizeof nearest->known - used, "%s%s", used > 0 ? ", " : "",
             known);

    /* A word that only lacks its ending, as a key without its unit does, counts as one slip. */
    const size_t length = strlen(nearest->typed);
    const bool is_stem = length >= SHORTEST_STEM && strncasecmp(nearest->typed, known, length) == 0;
    const size_t distance = is_stem ? 1 : edit_distance(nearest->typed, known);

    const bool close = distance <= (length + 1) / 3;
    if (close && (nearest->nearest == NULL || distance < nearest->distance)) {
        nearest->nearest = known;
        nearest->distance = distance;
    }
}

const char *suggestion_text(suggestion *nearest)
{
    if (nearest->nearest != NULL) {
        snprintf(nearest->text, sizeof nearest->text, "did you mean \"%s\"?", nearest->nearest);
    } else if (nearest->known[0] != '\0') {
        snprintf(nearest->text, sizeof nearest->text, "choose from %s", nearest->known);
    } else {
        snprintf(nearest->text, sizeof nearest->text, "none is taken here");
    }
    return nearest->text;
}
