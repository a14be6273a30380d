/** The outlines of the last few key scans, in the frame of the newest. Its size is bounded. */
#pragma once

#include "lidar/outline.h"
#include "math/cpu.h"

#include <stdint.h>

typedef struct {
    pk_outline outline; /**< Indexed; the newest pieces first. */
    pk_outline previous;
    int32_t *nearest;
} pk_local_map;

/** False if memory ran out. Free the map either way. */
bool pk_local_map_allocate(pk_local_map *map, size_t max_beams);
void pk_local_map_free(pk_local_map *map);

/** Moves the map to the scan's frame. The scan's pieces replace the old ones that they lie on. */
void pk_local_map_add(pk_local_map *map, pk_vectors vectors, const pk_outline *scan,
                      pk_pose2 T_map_scan);
