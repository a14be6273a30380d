#include "features/wrap.h"

#include "math/statistics.h"

#include <math.h>

enum {
    GRID_SIDE = 12,
    LEAST_SAMPLES = 20,
};

/** Low, as wrapped readings raise both ratios, and a far wall may fill most of the view. */
static const double USUAL_QUANTILE = 0.05;

/** In a dark room the ratio is the same everywhere and tells nothing, so it must stand out too. */
static const double LEAST_EXCESS = 1.25;

/** False where there is no reading. */
static bool read_ratio(const pk_camera_frame *frame, size_t pixel, double *ratio)
{
    const float amplitude = frame->amplitude[pixel];
    const float metres = frame->depth.metres[pixel];
    if (!(amplitude > 0 && isfinite(amplitude) && metres > 0 && isfinite(metres))) {
        return false;
    }
    *ratio = frame->intensity.pixels[pixel] / (double)amplitude;
    return true;
}

pk_light_balance pk_light_balance_measure(const pk_camera_frame *frame)
{
    double ratios[GRID_SIDE * GRID_SIDE];
    double ratios_per_m2[GRID_SIDE * GRID_SIDE];
    size_t count = 0;

    for (size_t i = 0; frame->amplitude != NULL && i < sizeof ratios / sizeof *ratios; i++) {
        const size_t x = (2 * (i % GRID_SIDE) + 1) * frame->depth.width / GRID_SIDE / 2;
        const size_t y = (2 * (i / GRID_SIDE) + 1) * frame->depth.height / GRID_SIDE / 2;
        const size_t pixel = y * frame->depth.width + x;
        if (read_ratio(frame, pixel, &ratios[count])) {
            const double metres = frame->depth.metres[pixel];
            ratios_per_m2[count] = ratios[count] / (metres * metres);
            count++;
        }
    }
    if (count < LEAST_SAMPLES) {
        return (pk_light_balance){INFINITY, INFINITY};
    }

    pk_sort(count, ratios);
    pk_sort(count, ratios_per_m2);
    return (pk_light_balance){pk_sorted_quantile(count, ratios, USUAL_QUANTILE),
                              pk_sorted_quantile(count, ratios_per_m2, USUAL_QUANTILE)};
}

bool pk_reading_is_wrapped(pk_light_balance usual, const pk_camera_frame *frame, size_t pixel,
                           double unambiguous_range_m)
{
    double ratio = 0;
    if (frame->amplitude == NULL || !read_ratio(frame, pixel, &ratio)) {
        return false;
    }

    // The border lies at the geometric mean of what the two distances predict.
    const double metres = frame->depth.metres[pixel];
    return ratio > LEAST_EXCESS * usual.ratio &&
           ratio > usual.ratio_per_m2 * metres * (metres + unambiguous_range_m);
}
