/** Colours. Those of the series are Okabe and Ito's, which colour-blind readers can tell apart. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/** All zeros is invisible. */
typedef struct {
    uint8_t red, green, blue, alpha;
} colour;

extern const colour palette_paper; /**< The background. */
extern const colour palette_panel; /**< Bars and boxes that stand on the background. */
extern const colour palette_grid;
extern const colour palette_border;
extern const colour palette_muted; /**< Ticks, captions, and other text of second rank. */
extern const colour palette_ink;
extern const colour palette_truth;
extern const colour palette_wall;
extern const colour palette_sensor; /**< Rays and readings. */

/** The colour of an estimator, or of any other series. The colours repeat after eight. */
colour palette_series(size_t index);

/** The colour with its opacity multiplied by a factor from 0 to 1. */
colour colour_faded(colour base, double opacity);
