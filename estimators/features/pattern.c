#include "features/pattern.h"

#include <math.h>

static const double GOLDEN_ANGLE = 2.399963229728653;
static const double PATTERN_RADIUS = 17;

/** The radius grows as this power of the index; a half would fill the disc evenly. */
static const double SPIRAL_POWER = 0.65;

/** These innermost points lie close together, and read the finer image. */
static const int FINE_POINTS = 24;

/** A word compares each point with one so far along. Fibonacci numbers lead to neighbours. */
static const int PARTNER_STEPS[PK_BINARY_WORDS] = {5, 8, 13, 21};

/** The orientation comes from a disc of this many steps in radius. */
static const int DISC_STEPS = 4;
static const float DISC_STEP = 3.3F;

/** The share of the patch's slope that is taken out. Left in, it sets many bits alike. */
static const float SLOPE_SHARE = 0.5F;

pk_pattern pk_pattern_make(void)
{
    pk_pattern pattern;
    for (int i = 0; i < PK_PATTERN_POINTS; i++) {
        const double radius = PATTERN_RADIUS * pow((i + 0.5) / PK_PATTERN_POINTS, SPIRAL_POWER);
        pattern.x[i] = (float)(radius * cos(i * GOLDEN_ANGLE));
        pattern.y[i] = (float)(radius * sin(i * GOLDEN_ANGLE));
    }
    return pattern;
}

/** The brightness's slope over a disc, by least squares with weights that fade to its rim. */
static pk_vec2 patch_slope(pk_plane coarse, float x, float y)
{
    float sum_x = 0;
    float sum_y = 0;
    float spread = 0;

    // Opposite points go together, so half of the disc is visited.
    for (int row = 0; row <= DISC_STEPS; row++) {
        for (int column = row == 0 ? 1 : -DISC_STEPS; column <= DISC_STEPS; column++) {
            const int weight = DISC_STEPS * (DISC_STEPS + 1) - row * row - column * column;
            if (weight <= 0) {
                continue;
            }

            const float dx = DISC_STEP * (float)column;
            const float dy = DISC_STEP * (float)row;
            const float rise =
                pk_plane_sample(coarse, x + dx, y + dy) - pk_plane_sample(coarse, x - dx, y - dy);
            sum_x += (float)weight * dx * rise;
            sum_y += (float)weight * dy * rise;
            spread += (float)weight * (dx * dx + dy * dy);
        }
    }
    return (pk_vec2){sum_x / spread, sum_y / spread};
}

pk_binary_descriptor pk_pattern_describe(const pk_pattern *pattern, pk_plane fine, pk_plane coarse,
                                         float x, float y)
{
    // The pattern's x axis is turned up the slope.
    const pk_vec2 slope = patch_slope(coarse, x, y);
    const float steepness = (float)sqrt(slope.x * slope.x + slope.y * slope.y);
    const float cosine = steepness > 0 ? (float)slope.x / steepness : 1;
    const float sine = steepness > 0 ? (float)slope.y / steepness : 0;

    // Written twice over, so that a partner's index needs no wrapping.
    float brightness[2 * PK_PATTERN_POINTS];
    for (int i = 0; i < PK_PATTERN_POINTS; i++) {
        const float seen = pk_plane_sample(i < FINE_POINTS ? fine : coarse,
                                           x + cosine * pattern->x[i] - sine * pattern->y[i],
                                           y + sine * pattern->x[i] + cosine * pattern->y[i]);
        brightness[i] = seen - SLOPE_SHARE * steepness * pattern->x[i];
        brightness[i + PK_PATTERN_POINTS] = brightness[i];
    }

    pk_binary_descriptor descriptor = {{0}};
    for (int word = 0; word < PK_BINARY_WORDS; word++) {
        for (int i = 0; i < PK_PATTERN_POINTS; i++) {
            const bool brighter = brightness[i] > brightness[i + PARTNER_STEPS[word]];
            descriptor.words[word] |= (uint64_t)brighter << i;
        }
    }
    return descriptor;
}
