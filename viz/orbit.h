/** The camera of a scene. Its z points forward, x right and y down. */
#pragma once

#include "viz/scene.h"

typedef struct {
    pk_mat3 R_camera_world;
    pk_vec3 position;
    double focal_pixels;
    pk_vec2 principal_pixel;
    double near_m; /**< Nothing at a smaller depth is shown. */
} orbit_camera;

orbit_camera orbit_camera_fit(draw_rect area, scene_framing framing, viewpoint eye);

/** The world's point in the camera's frame. */
pk_vec3 orbit_to_camera(const orbit_camera *camera, pk_vec3 point);

/** The pixel of a point in the camera's frame. */
pk_vec2 orbit_project(const orbit_camera *camera, pk_vec3 seen);
