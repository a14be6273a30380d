#include "lidar/nearest.h"

#include <math.h>

static inline pk_box bounding_box(const pk_outline *outline, size_t first, size_t count,
                                  float margin_m)
{
    pk_box box = {outline->x[first], outline->y[first], outline->x[first], outline->y[first]};

    for (size_t index = first + 1; index < first + count; index++) {
        const float x = outline->x[index];
        const float y = outline->y[index];
        box.low_x = x < box.low_x ? x : box.low_x;
        box.low_y = y < box.low_y ? y : box.low_y;
        box.high_x = x > box.high_x ? x : box.high_x;
        box.high_y = y > box.high_y ? y : box.high_y;
    }
    return (pk_box){box.low_x - margin_m, box.low_y - margin_m, box.high_x + margin_m,
                    box.high_y + margin_m};
}

static inline bool boxes_overlap(pk_box a, pk_box b)
{
    return a.low_x <= b.high_x && b.low_x <= a.high_x && a.low_y <= b.high_y && b.low_y <= a.high_y;
}

#define PK_LANES_SOURCE "lidar/nearest_lanes.h"
#include "math/lanes.h"

/** Fills the arrays of floats. The padding repeats the last point, which never wins a tie. */
static void place(pk_outline *outline, pk_pose2 T_target_outline)
{
    if (outline->count == 0) {
        return;
    }

    const double cosine = cos(T_target_outline.heading);
    const double sine = sin(T_target_outline.heading);
    for (size_t index = 0; index < outline->count; index++) {
        const pk_vec2 point = outline->pieces[index].point;
        outline->x[index] = (float)(T_target_outline.x + cosine * point.x - sine * point.y);
        outline->y[index] = (float)(T_target_outline.y + sine * point.x + cosine * point.y);
    }

    for (size_t index = outline->count; index % PK_OUTLINE_PADDING != 0; index++) {
        outline->x[index] = outline->x[index - 1];
        outline->y[index] = outline->y[index - 1];
    }
}

void pk_outline_index(pk_outline *outline)
{
    place(outline, (pk_pose2){0, 0, 0});

    for (size_t run = 0; run * PK_OUTLINE_RUN < outline->count; run++) {
        outline->boxes[run] = bounding_box(outline, run * PK_OUTLINE_RUN, PK_OUTLINE_RUN, 0);
    }
}

void pk_outline_nearest(pk_vectors vectors, const pk_outline *fixed, pk_outline *moving,
                        pk_pose2 T_fixed_moving, double reach_m, int32_t *nearest)
{
    place(moving, T_fixed_moving);
    PK_LANES_CHOOSE(vectors, search)(fixed, moving, (float)reach_m, nearest);
}
