#include "lidar/nearest_return.h"

#include "math/vector.h"

#include <float.h>

typedef struct {
    pk_vec2 point;
    size_t index;
    double best_m2, second_m2;
} search;

/* Rises with the angle as atan2 does, for one division. */
static double bearing_of(const pk_ordered_scan *ordered, pk_vec2 point)
{
    const double along = pk_vec2_dot(ordered->origin, point);
    const double across = ordered->sense * pk_vec2_cross(ordered->origin, point);
    const double cosine_like = along / (fabs(along) + fabs(across) + DBL_MIN);
    return across >= 0 ? 1 - cosine_like : 3 + cosine_like;
}

void pk_ordered_scan_fill(pk_ordered_scan *ordered, const pk_scan *scan, const pk_vec2 *points,
                          size_t count)
{
    // Bearings count from the middle of the blind sector, so that rounding cannot wrap one.
    const double sense = scan->angle_step_rad < 0 ? -1 : 1;
    const double middle_rad =
        scan->first_angle_rad + scan->angle_step_rad * ((double)scan->count - 1) / 2;
    const pk_vec2 behind = pk_vec2_scale(pk_vec2_direction(middle_rad), -1);
    *ordered = (pk_ordered_scan){ordered->returns, count, behind, sense, 0};

    for (size_t i = 0; i < count; i++) {
        const double range_m = sqrt(pk_vec2_dot(points[i], points[i])) + DBL_MIN;
        const pk_ordered_return next = {points[i], pk_vec2_scale(points[i], 1 / range_m),
                                        bearing_of(ordered, points[i])};

        // Only the ends of a full turn can be out of order.
        size_t place = i;
        for (; place > 0 && ordered->returns[place - 1].bearing > next.bearing; place--) {
            ordered->returns[place] = ordered->returns[place - 1];
        }
        ordered->returns[place] = next;
    }
}

/* False if this beam, and so every beam at a wider angle, passes too far from the point. */
static inline bool visit(search *found, const pk_ordered_return *returns, size_t index)
{
    const pk_ordered_return *candidate = &returns[index];
    const double across_m = pk_vec2_cross(candidate->direction, found->point);
    if (across_m * across_m >= found->second_m2) {
        return false;
    }

    const pk_vec2 gap = pk_vec2_subtract(candidate->point, found->point);
    const double gap_m2 = pk_vec2_dot(gap, gap);
    const double loser_m2 = gap_m2 > found->best_m2 ? gap_m2 : found->best_m2;
    found->second_m2 = loser_m2 < found->second_m2 ? loser_m2 : found->second_m2;
    found->index = gap_m2 < found->best_m2 ? index : found->index;
    found->best_m2 = gap_m2 < found->best_m2 ? gap_m2 : found->best_m2;
    return true;
}

/* The first return at or beyond the bearing, or the count. */
static size_t find_place(const pk_ordered_scan *ordered, double bearing)
{
    size_t place = ordered->place;
    while (place < ordered->count && ordered->returns[place].bearing < bearing) {
        place++;
    }
    while (place > 0 && ordered->returns[place - 1].bearing >= bearing) {
        place--;
    }
    return place;
}

pk_nearest_return pk_ordered_scan_nearest(pk_ordered_scan *ordered, pk_vec2 point, double reach_m)
{
    const size_t count = ordered->count;
    ordered->place = find_place(ordered, bearing_of(ordered, point));
    search found = {point, 0, reach_m * reach_m, reach_m * reach_m};

    // Outwards from the point's own bearing, to both sides in turn, and round the ends.
    size_t up = ordered->place;
    size_t down = ordered->place;
    bool rising = true;
    bool falling = true;
    for (size_t left = count; left > 0 && (rising || falling);) {
        if (rising) {
            up = up == count ? 0 : up;
            rising = visit(&found, ordered->returns, up++);
            left--;
        }
        if (falling && left > 0) {
            down = down == 0 ? count : down;
            falling = visit(&found, ordered->returns, --down);
            left--;
        }
    }
    return (pk_nearest_return){found.index, sqrt(found.best_m2), sqrt(found.second_m2)};
}
