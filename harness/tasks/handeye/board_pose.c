/* The board's pose in one view, as users of the closed forms get it: from its printed layout. */
#include "harness/tasks/handeye/parts.h"
#include "math/vector.h"

#include <posekeel/handeye.h>

static double squared_misfit(const handeye_briefing *briefing, const pk_handeye_view *view,
                             pk_pose3 T_camera_board)
{
    double sum = 0;
    for (size_t i = 0; i < view->count; i++) {
        const pk_marker_sighting *seen = &view->sightings[i];
        const pk_vec3 miss = pk_vec3_subtract(
            seen->position, pk_pose3_apply(T_camera_board, briefing->markers_in_board[seen->id]));
        sum += pk_vec3_dot(miss, miss);
    }
    return sum;
}

bool handeye_board_pose(const handeye_briefing *briefing, const pk_handeye_view *view,
                        pk_pose3 *T_camera_board)
{
    pk_target_corner corners[HANDEYE_MARKERS] = {0};
    for (size_t i = 0; i < view->count; i++) {
        const pk_marker_sighting *seen = &view->sightings[i];
        corners[i] = (pk_target_corner){briefing->markers_in_board[seen->id],
                                        pk_camera_project(&briefing->camera, seen->position)};
    }

    pk_target_pose found;
    if (pk_target_pose_from_corners(&briefing->camera, corners, view->count, &found) != PK_OK) {
        return false;
    }

    // Where the pixels allow a tilt either way, the depths decide.
    const pk_pose3 best = found.T_camera_target.pose;
    const pk_pose3 second = found.T_camera_target_second;
    const bool second_fits_better =
        squared_misfit(briefing, view, second) < squared_misfit(briefing, view, best);
    *T_camera_board = second_fits_better ? second : best;
    return true;
}
