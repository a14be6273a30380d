/** Very many points on a plan, as one bitmap whose size does not depend on their number. */
#pragma once

#include "viz/plan.h"

typedef struct density density;

/** Covers the view but for its labels, with this many cells along a pixel: 1 or 2. */
density *density_create(const plan_view *view, size_t cells_per_pixel);
void density_destroy(density *cloud);

/** A point outside the view, or one that is not finite, is left out. */
void density_add(density *cloud, pk_vec2 point);

/** Hides what lies below. Cells with many points get the full ink; a stray point stays faint. */
void density_draw(const density *cloud, colour ink);
