/** A view from above, in metres: x to the right, y up. Pens and text sizes stay in pixels. */
#pragma once

#include "viz/draw.h"
#include "viz/viewpoint.h"

/** The part of the world that a picture has to hold. Start from plan_bounds_empty(). */
typedef struct {
    pk_vec2 low, high;
} plan_bounds;

typedef struct {
    draw_list *list;
    draw_rect area;
    pk_vec2 centre; /**< The place shown in the middle of the area. */
    double pixels_per_metre;
} plan_view;

typedef enum {
    MARKER_DOT,
    MARKER_DIAMOND,
    MARKER_CROSS
} marker_shape;

plan_bounds plan_bounds_empty(void);

/** Grows the bounds to hold the point, if it is finite. */
void plan_bounds_include(plan_bounds *bounds, pk_vec2 point);

/** The view that shows all of the bounds, with a margin. */
plan_view plan_fit(draw_list *list, draw_rect area, plan_bounds bounds);

/** The view after the user has panned and zoomed it. */
plan_view plan_seen_from(plan_view view, viewpoint eye);

pk_vec2 plan_to_pixel(const plan_view *view, pk_vec2 point);
pk_vec2 plan_to_world(const plan_view *view, pk_vec2 pixel);

/** Draws the grid, and confines what follows to the view's area. */
void plan_begin(const plan_view *view);

/** Draws the scale bar and the frame, and lifts the confinement. */
void plan_end(const plan_view *view);

void plan_segment(const plan_view *view, pk_vec2 from, pk_vec2 to, draw_pen pen);
void plan_path(const plan_view *view, size_t count, const pk_vec2 *points, draw_pen pen);
void plan_marker(const plan_view *view, pk_vec2 point, marker_shape form, double radius_pixels,
                 colour fill);

/** An arrowhead that shows a pose. It is the same size at any scale. */
void plan_robot(const plan_view *view, pk_pose2 pose, double length_pixels, colour fill,
                draw_pen outline);

/** A sector about the heading of `apex`: a sonar's cone or a camera's field of view. */
void plan_wedge(const plan_view *view, pk_pose2 apex, double half_angle, double range_m,
                colour fill);

/** The contour at `sigmas` of the top left 2 x 2 block of a covariance along the world's axes. */
void plan_ellipse(const plan_view *view, pk_vec2 centre, pk_mat3 covariance, double sigmas,
                  colour fill, draw_pen outline);

/** Small text above and to the right of the point. */
void plan_label(const plan_view *view, pk_vec2 point, colour ink, const char *text);
