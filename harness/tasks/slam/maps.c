#include "harness/tasks/slam/maps.h"

#include "formats/slam_map.h"
#include "support/memory.h"

#include <stdlib.h>

bool slam_map_save(const pk_slam *slam, pk_feature_kind kind, const char *folder, failure *why)
{
    char *map_path = format_text("%s/landmarks.map", folder);
    char *cloud_path = format_text("%s/map.ply", folder);
    pk_slam_map map = slam_map_allocate(pk_slam_landmark_count(slam));

    const pk_status status = pk_slam_export(slam, &map);
    const bool saved =
        status == PK_OK
            ? slam_map_write(&map, kind, map_path, why) && slam_map_write_ply(&map, cloud_path, why)
            : FAIL(why, "%s: the map cannot be exported: %s", map_path, pk_status_text(status));

    slam_map_free(&map);
    free(cloud_path);
    free(map_path);
    return saved;
}

bool slam_map_load(pk_slam *slam, pk_feature_kind kind, const char *path, failure *why)
{
    pk_slam_map map = {0};
    if (!slam_map_read(path, kind, &map, why)) {
        return false;
    }

    const pk_status status = pk_slam_import(slam, &map);
    const size_t count = map.landmark_count;
    slam_map_free(&map);
    if (status == PK_FULL) {
        return FAIL(why, "%s: holds %zu landmarks; raise max_landmarks to that", path, count);
    }
    return status == PK_OK ||
           FAIL(why, "%s: the map cannot be used: %s; save it again", path, pk_status_text(status));
}
