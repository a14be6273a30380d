/** Round numbers for axes and grids. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    MOST_TICKS = 32
};

typedef struct {
    double value;
    char label[24];
} tick;

typedef struct {
    size_t count;
    tick items[MOST_TICKS];
} tick_list;

/** The smallest of 1, 2 and 5 times a power of ten that is at least `least`. */
double round_step(double least);

/** Round values from `low` to `high`, which divide that range into at most about `intervals`. */
tick_list choose_ticks(double low, double high, bool logarithmic, double intervals);
