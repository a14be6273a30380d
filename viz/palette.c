#include "viz/palette.h"

#include "math/scalar.h"
#include "support/memory.h"

#include <math.h>

const colour palette_paper = {255, 255, 255, 255};
const colour palette_panel = {245, 247, 250, 255};
const colour palette_grid = {233, 237, 242, 255};
const colour palette_border = {203, 210, 220, 255};
const colour palette_muted = {96, 107, 123, 255};
const colour palette_ink = {27, 35, 48, 255};
const colour palette_truth = {20, 24, 31, 255};
const colour palette_wall = {71, 82, 99, 255};
const colour palette_sensor = {190, 150, 20, 255};

colour palette_series(size_t index)
{
    // Okabe and Ito (2008). Paul Tol's indigo stands in for their yellow, which is too faint on
    // white, and his wine for their black, which is the truth's.
    static const colour series[] = {
        {0, 114, 178, 255}, {213, 94, 0, 255},   {0, 158, 115, 255}, {204, 121, 167, 255},
        {230, 159, 0, 255}, {86, 180, 233, 255}, {51, 34, 136, 255}, {136, 34, 85, 255},
    };
    return series[index % COUNT_OF(series)];
}

colour colour_faded(colour base, double opacity)
{
    base.alpha = (uint8_t)lround(base.alpha * pk_clamp(opacity, 0, 1));
    return base;
}
