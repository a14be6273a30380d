/** From a keypoint to a point in space, by the depth image around it. */
#pragma once

#include "features/detector.h"

typedef enum {
    PK_PLACED,
    PK_PLACE_WITHOUT_DEPTH,
    PK_PLACE_AT_DEPTH_EDGE,
    PK_PLACE_INACCURATE,
} pk_place_outcome;

/** Sets the feature's pixel, position and covariance, if it can be placed. */
pk_place_outcome pk_place_keypoint(const pk_extractor_config *config, const pk_camera_frame *frame,
                                   pk_keypoint keypoint, pk_feature *feature);
