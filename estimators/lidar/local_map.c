#include "lidar/local_map.h"

#include "lidar/nearest.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    /** Room for old pieces beside the newest scan's: about 100 m of wall. */
    OLD_PIECES = 1024,

    /** Older pieces have drifted too far from the newest to be matched with them. */
    OLDEST_AGE = 60,
};

/** An old piece this close to a new one is replaced by it. */
static const double replaced_within_m = 0.05;

bool pk_local_map_allocate(pk_local_map *map, size_t max_beams)
{
    const size_t capacity = max_beams + OLD_PIECES;

    *map = (pk_local_map){.nearest = calloc(capacity + PK_OUTLINE_PADDING, sizeof(int32_t))};
    return map->nearest && pk_outline_allocate(&map->outline, capacity) &&
           pk_outline_allocate(&map->previous, capacity);
}

void pk_local_map_free(pk_local_map *map)
{
    pk_outline_free(&map->outline);
    pk_outline_free(&map->previous);
    free(map->nearest);
}

void pk_local_map_add(pk_local_map *map, pk_vectors vectors, const pk_outline *scan,
                      pk_pose2 T_map_scan)
{
    const pk_outline spare = map->previous;
    map->previous = map->outline;
    map->outline = spare;

    pk_outline *outline = &map->outline;
    memcpy(outline->pieces, scan->pieces, scan->count * sizeof(pk_piece));
    outline->count = scan->count;
    pk_outline_index(outline);

    const pk_pose2 T_scan_map = pk_pose2_inverse(T_map_scan);
    pk_outline_nearest(vectors, outline, &map->previous, T_scan_map, replaced_within_m,
                       map->nearest);

    const double cosine = cos(T_scan_map.heading);
    const double sine = sin(T_scan_map.heading);
    const size_t room = scan->count + OLD_PIECES;

    for (size_t index = 0; index < map->previous.count && outline->count < room; index++) {
        const pk_piece *old = &map->previous.pieces[index];
        if (map->nearest[index] >= 0 || old->age >= OLDEST_AGE) {
            continue;
        }

        outline->pieces[outline->count++] = (pk_piece){
            .point = {T_scan_map.x + cosine * old->point.x - sine * old->point.y,
                      T_scan_map.y + sine * old->point.x + cosine * old->point.y},
            .normal = {cosine * old->normal.x - sine * old->normal.y,
                       sine * old->normal.x + cosine * old->normal.y},
            .normal_variance = old->normal_variance,
            .age = old->age + 1,
        };
    }
    pk_outline_index(outline);
}
