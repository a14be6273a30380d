/** A time-of-flight camera in the lab, after the PMD CamCube 2.0. */
#pragma once

#include "sim/lab_people.h"

#include <posekeel/camera.h>

enum {
    TOF_SIDE = 204, /**< Pixels, across and down. */
    TOF_PIXELS = TOF_SIDE * TOF_SIDE,
};

#define TOF_FIELD_OF_VIEW_DEG 40.0
#define TOF_RANGE_M 7.5 /**< L of equation (3). */

/** Images of TOF_SIDE x TOF_SIDE, row after row. They last until the camera's next frame. */
typedef struct {
    pk_image grey;          /**< The intensity in 8 bits. */
    pk_depth_image depth;   /**< The distance, along the optical axis; 0 where there is none. */
    const float *intensity; /**< I of equation (3), in electrons. */
    const float *amplitude; /**< A of equation (3), in electrons. */
} tof_frame;

/** An instance serves one thread at a time. */
typedef struct tof_camera tof_camera;

pk_camera tof_camera_lens(void);

/** Paints the boxes, which takes as long as some tens of frames. Keeps no pointer to them. */
tof_camera *tof_camera_create(const lab_boxes *boxes);

/** The same arguments give the same frame, so give each frame a random stream of its own. */
tof_frame tof_camera_render(tof_camera *camera, pk_pose3 T_lab_camera, const lab_crowd *crowd,
                            pk_random random);

void tof_camera_destroy(tof_camera *camera);
