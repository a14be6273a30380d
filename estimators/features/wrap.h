/**
 * Finds ToF readings that wrapped round: things beyond the unambiguous range, read as near.
 *
 * The camera's own light fades with the square of the distance and the room's does not, so
 * intensity over amplitude tells a rough distance, whatever the surface's colour.
 */
#pragma once

#include <posekeel/features.h>

/** Low quantiles over a frame. Both are infinite if it cannot tell. */
typedef struct {
    double ratio;        /**< Of intensity to amplitude. */
    double ratio_per_m2; /**< The same over the squared distance. */
} pk_light_balance;

pk_light_balance pk_light_balance_measure(const pk_camera_frame *frame);

bool pk_reading_is_wrapped(pk_light_balance usual, const pk_camera_frame *frame, size_t pixel,
                           double unambiguous_range_m);
