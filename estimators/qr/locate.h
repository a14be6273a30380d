/** Places a code in space with a depth image. */
#pragma once

#include <posekeel/qr_detector.h>

/** False if too little of the code's face has a depth. */
bool pk_qr_locate_code(const pk_qr_detector_config *config, const pk_qr_code *code,
                       const pk_depth_image *depth, pk_marker_sighting *sighting);
