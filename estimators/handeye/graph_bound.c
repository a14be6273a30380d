/* Fisher's information is the graph's normal matrix at the truth, the markers eliminated. */
#include "math/handeye_bound.h"

#include "handeye/graph_factors.h"

#include <stdint.h>

/** In metres or radians: a bound beyond this is no bound. */
static const double MAX_SIGMA = 10;

typedef struct {
    pk_handeye_setup setup;
    pk_pose3 T_mount_camera;
    size_t view_count;
    const pk_handeye_view *views;
} geometry;

/* Returns the next larger id in the views, or SIZE_MAX. */
static size_t add_marker(const geometry *truth, size_t id, pk_graph_mounting_rows *mounting)
{
    pk_graph_marker_rows marker = {0};
    size_t next = SIZE_MAX;

    for (size_t i = 0; i < truth->view_count; i++) {
        const pk_handeye_view *view = &truth->views[i];
        const pk_pose3 T_world_mount = pk_handeye_world_mount(truth->setup, view->T_base_hand);
        const pk_pose3 T_world_camera = pk_pose3_compose(T_world_mount, truth->T_mount_camera);

        for (size_t j = 0; j < view->count; j++) {
            const pk_marker_sighting *sighting = &view->sightings[j];
            if (sighting->id == id) {
                const pk_reading reading = pk_reading_from_sighting(sighting);
                const pk_graph_factor factor = pk_graph_linearize(
                    &reading, pk_graph_whitener(reading.noise), pk_pose3_inverse(T_world_mount),
                    truth->T_mount_camera, pk_pose3_apply(T_world_camera, sighting->position));
                pk_graph_accumulate(&factor, 1, &marker, mounting);
            } else if (sighting->id > id && sighting->id < next) {
                next = sighting->id;
            }
        }
    }

    pk_graph_eliminate(&marker, mounting);
    return next;
}

pk_status pk_handeye_bound(pk_handeye_setup setup, pk_pose3 T_mount_camera, size_t view_count,
                           const pk_handeye_view *views, pk_mat6 *covariance)
{
    if (!views || !covariance || !pk_handeye_pose_is_sane(T_mount_camera)) {
        return PK_INVALID_ARGUMENT;
    }
    for (size_t i = 0; i < view_count; i++) {
        const pk_status status = pk_handeye_view_check(&views[i], SIZE_MAX);
        if (status != PK_OK) {
            return status;
        }
    }

    const geometry truth = {setup, T_mount_camera, view_count, views};
    pk_graph_mounting_rows mounting = {0};
    for (size_t id = 0; id != SIZE_MAX;) {
        id = add_marker(&truth, id, &mounting);
    }

    const pk_graph_inverse inverse = pk_graph_invert(mounting.information, MAX_SIGMA);
    if (inverse.free_count > 0) {
        return PK_UNDETERMINED;
    }
    *covariance = pk_twist_covariance(pk_pose3_inverse(T_mount_camera), &inverse.covariance);
    return PK_OK;
}
