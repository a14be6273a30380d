/**
 * A view of space in perspective, in metres, with z up. Pens, dots and text stay in pixels.
 *
 * Shapes are collected, and drawn from the farthest to the nearest. Each counts as being at one
 * depth, so put a large surface, such as a floor, in a layer of its own. What lies behind the
 * camera is cut off, and what is not finite is left out. solids.h has the larger shapes.
 */
#pragma once

#include "viz/draw.h"
#include "viz/viewpoint.h"

#include <posekeel/geometry3.h>

typedef struct scene_view scene_view;

/** Where the camera stands until the user moves it: so that it just shows all of the points. */
typedef struct {
    size_t count;
    const pk_vec3 *points;
    double azimuth;   /**< Of the camera as seen from the points, from x towards y. */
    double elevation; /**< Above the horizontal. */
} scene_framing;

enum {
    SCENE_MOST_CORNERS = 32
};

/** Confines what follows to the area. */
scene_view *scene_begin(draw_list *list, draw_rect area, scene_framing framing, viewpoint eye);

/** Whatever is added from now on covers all that was added before, except labels. */
void scene_next_layer(scene_view *view);

/** Draws what is left, the labels and the frame; lifts the confinement and frees the view. */
void scene_end(scene_view *view);

/** NaN for a point behind the camera. */
pk_vec2 scene_to_pixel(const scene_view *view, pk_vec3 point);

void scene_line(scene_view *view, pk_vec3 from, pk_vec3 to, draw_pen pen);
void scene_path(scene_view *view, size_t count, const pk_vec3 *points, draw_pen pen);
void scene_dot(scene_view *view, pk_vec3 point, double radius_pixels, colour fill);

/** A flat convex shape in just this colour, seen from both sides; at most SCENE_MOST_CORNERS. */
void scene_polygon(scene_view *view, size_t count, const pk_vec3 *corners, colour fill,
                   draw_pen outline);

/** The same as a solid's face: lit, and seen only from where its corners run anticlockwise. */
void scene_face(scene_view *view, size_t count, const pk_vec3 *corners, colour fill);

/** The outline of the points' convex hull. It is left out if one of them is behind the camera. */
void scene_silhouette(scene_view *view, size_t count, const pk_vec3 *points, colour fill,
                      draw_pen outline);

/**
 * The surface at `sigmas` of a covariance along the world's axes, as its outline and, if there is
 * room, its level section. It is one shape, projected with the perspective at its centre.
 */
void scene_ellipsoid(scene_view *view, pk_vec3 centre, pk_mat3 covariance, double sigmas,
                     colour fill, draw_pen outline);

/** Small text above and to the right of the point. Nothing hides it. */
void scene_label(scene_view *view, pk_vec3 point, colour ink, const char *text);
