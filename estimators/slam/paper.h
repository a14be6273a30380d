/** PK_SLAM_PAPER: Hochdorfer and Schlegel, "6 DoF SLAM using a ToF Camera". */
#pragma once

#include "slam/method.h"

extern const pk_slam_pipeline pk_slam_paper_pipeline;

pk_slam_paper_config pk_paper_defaults(void);
