/** Cameras and their images. A camera's z points forward, x right and y down. */
#pragma once

#include <posekeel/geometry3.h>

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A pinhole with Brown and Conrady's distortion. The top left pixel's centre is (0, 0). */
typedef struct {
    double fx, fy, cx, cy;     /**< In pixels. */
    double k1, k2, p1, p2, k3; /**< As in OpenCV and ROS; zero for an ideal lens. */
} pk_camera;

/** Grey levels, row after row. The caller owns them. */
typedef struct {
    size_t width, height;
    const uint8_t *pixels;
} pk_image;

/** Metres along the optical axis, row after row; 0 where there is none. The caller owns them. */
typedef struct {
    size_t width, height;
    const float *metres;
} pk_depth_image;

/** The pixel that sees a point, which must lie in front of the camera. */
pk_vec2 pk_camera_project(const pk_camera *camera, pk_vec3 point);

/** The point at a depth of 1 that the pixel sees. */
pk_vec3 pk_camera_ray(const pk_camera *camera, pk_vec2 pixel);

#ifdef __cplusplus
}
#endif
