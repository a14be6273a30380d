/** How the user has moved a picture from where its author put it. It suits a plan or a 3D scene. */
#pragma once

#include <posekeel/geometry2.h>

/** All zeros leaves the picture as it is. */
typedef struct {
    double zoom_octaves; /**< The picture is magnified 2^this about the middle of its area... */
    pk_vec2 pan_pixels;  /**< ...and then moved by this much. */
    pk_vec2 orbit;       /**< Radians that a 3D camera has gone round (x) and up (y). */
} viewpoint;

/** Zooms so that the pixel at `offset` from the middle of the area keeps showing the same place. */
void viewpoint_zoom(viewpoint *eye, pk_vec2 offset, double octaves);
