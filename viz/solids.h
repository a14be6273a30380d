/** The larger shapes of a scene. */
#pragma once

#include "viz/scene.h"

#include <posekeel/camera.h>

/**
 * A level floor with a grid, as a layer under all that follows. It reaches from `low` to `high`
 * in x and y, rounded out to whole cells, at the height of `low`. Returns a cell's side.
 */
double scene_ground(scene_view *view, pk_vec3 low, pk_vec3 high);

/** A box about the origin of its frame. */
void scene_box(scene_view *view, pk_pose3 T_world_box, pk_vec3 size, colour fill);

void scene_cylinder(scene_view *view, pk_vec3 from, pk_vec3 to, double radius_m, colour fill);

/** x, y and z in red, green and blue. */
void scene_axes(scene_view *view, pk_pose3 T_world_frame, double length_m, double width_pixels);

/** What a camera sees of an image of this size, out to a depth. */
void scene_frustum(scene_view *view, pk_pose3 T_world_camera, const pk_camera *lens,
                   pk_vec2 image_size, double depth_m, colour fill, draw_pen outline);
