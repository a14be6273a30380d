#include "viz/scene.h"

#include "math/mat3.h"
#include "math/scalar.h"
#include "math/vector.h"
#include "support/memory.h"
#include "viz/orbit.h"

#include <stdlib.h>

/** Towards the lamp, in the camera's frame: above the viewer's left shoulder. */
static const pk_vec3 LAMP = {-0.36, -0.64, -0.68};
static const double AMBIENT_LIGHT = 0.6;

/** Smoothed edges let the background through between faces, unless each is outlined. */
static const double SEAM_PIXELS = 0.8;

static const double LEAST_RADIUS_FOR_SECTION = 10;
static const double SECTION_OPACITY = 0.4;
static const pk_vec2 LABEL_OFFSET = {6, -8};

enum {
    FEWEST_ELLIPSE_CORNERS = 8,
    MOST_ELLIPSE_CORNERS = 64
};

/** A dot has one pixel and a line has two; the rest are polygons. */
typedef struct {
    double depth_m;
    size_t first_pixel, pixel_count;
    colour fill;
    draw_pen pen;
    double radius;
} projected_shape;

typedef struct {
    pk_vec2 pixel;
    colour ink;
    char *text;
} projected_label;

struct scene_view {
    draw_list *list;
    draw_rect area;
    orbit_camera camera;
    LIST(projected_shape) shapes;
    LIST(pk_vec2) pixels;
    LIST(projected_label) labels;
};

scene_view *scene_begin(draw_list *list, draw_rect area, scene_framing framing, viewpoint eye)
{
    scene_view *view = allocate(1, sizeof *view);
    view->list = list;
    view->area = area;
    view->camera = orbit_camera_fit(area, framing, eye);
    draw_clip(list, area);
    return view;
}

/** Shapes at one depth stay in the order in which they were added. */
static int farthest_first(const void *one, const void *other)
{
    const projected_shape *a = one;
    const projected_shape *b = other;
    if (a->depth_m != b->depth_m) {
        return a->depth_m > b->depth_m ? -1 : 1;
    }
    return (a->first_pixel > b->first_pixel) - (a->first_pixel < b->first_pixel);
}

void scene_next_layer(scene_view *view)
{
    if (view->shapes.count > 0) {
        qsort(view->shapes.items, view->shapes.count, sizeof *view->shapes.items, farthest_first);
    }

    for (size_t i = 0; i < view->shapes.count; i++) {
        const projected_shape *item = &view->shapes.items[i];
        const pk_vec2 *pixels = &view->pixels.items[item->first_pixel];
        if (item->pixel_count == 1) {
            draw_disc(view->list, pixels[0], item->radius, item->fill);
        } else if (item->pixel_count == 2) {
            draw_line(view->list, pixels[0], pixels[1], item->pen);
        } else {
            draw_polygon(view->list, item->pixel_count, pixels, item->fill, item->pen);
        }
    }
    view->shapes.count = 0;
    view->pixels.count = 0;
}

void scene_end(scene_view *view)
{
    scene_next_layer(view);
    for (size_t i = 0; i < view->labels.count; i++) {
        const projected_label *label = &view->labels.items[i];
        draw_text(view->list, pk_vec2_add(label->pixel, LABEL_OFFSET),
                  (text_style){.colour = label->ink, .size = 11}, "%s", label->text);
        free(label->text);
    }

    draw_unclip(view->list);
    draw_box(view->list, draw_rect_inset(view->area, 0.5), (colour){0},
             (draw_pen){palette_border, 1, 0});

    free(view->shapes.items);
    free(view->pixels.items);
    free(view->labels.items);
    free(view);
}

pk_vec2 scene_to_pixel(const scene_view *view, pk_vec3 point)
{
    const pk_vec3 seen = orbit_to_camera(&view->camera, point);
    return seen.z >= view->camera.near_m ? orbit_project(&view->camera, seen) : (pk_vec2){NAN, NAN};
}

static bool may_show(draw_rect area, size_t count, const pk_vec2 *pixels, double reach)
{
    pk_vec2 low = {INFINITY, INFINITY};
    pk_vec2 high = {-INFINITY, -INFINITY};
    for (size_t i = 0; i < count; i++) {
        low = (pk_vec2){fmin(low.x, pixels[i].x), fmin(low.y, pixels[i].y)};
        high = (pk_vec2){fmax(high.x, pixels[i].x), fmax(high.y, pixels[i].y)};
    }
    return high.x + reach >= area.x && low.x - reach <= area.x + area.width &&
           high.y + reach >= area.y && low.y - reach <= area.y + area.height;
}

static void add_projected(scene_view *view, projected_shape item, size_t count,
                          const pk_vec2 *pixels)
{
    if (!isfinite(item.depth_m) ||
        !may_show(view->area, count, pixels, item.radius + item.pen.width)) {
        return;
    }

    item.first_pixel = view->pixels.count;
    item.pixel_count = count;
    for (size_t i = 0; i < count; i++) {
        LIST_APPEND(&view->pixels, pixels[i]);
    }
    LIST_APPEND(&view->shapes, item);
}

/** Adds the part beyond the near plane, by Sutherland and Hodgman's clipping. */
static void add_clipped(scene_view *view, projected_shape item, size_t count, const pk_vec3 *points)
{
    const orbit_camera *camera = &view->camera;
    pk_vec2 pixels[2 * SCENE_MOST_CORNERS];
    size_t kept = 0;
    for (size_t i = 0; i < count && count <= SCENE_MOST_CORNERS; i++) {
        const pk_vec3 from = orbit_to_camera(camera, points[i]);
        const pk_vec3 to = orbit_to_camera(camera, points[(i + 1) % count]);
        const bool is_edge = count > 2 || i == 0;
        item.depth_m += from.z / (double)count;

        if (from.z >= camera->near_m) {
            pixels[kept++] = orbit_project(camera, from);
        }
        if (is_edge && (from.z >= camera->near_m) != (to.z >= camera->near_m)) {
            const double share = (camera->near_m - from.z) / (to.z - from.z);
            const pk_vec3 step = pk_vec3_scale(pk_vec3_subtract(to, from), share);
            pixels[kept++] = orbit_project(camera, pk_vec3_add(from, step));
        }
    }
    add_projected(view, item, kept, pixels);
}

void scene_line(scene_view *view, pk_vec3 from, pk_vec3 to, draw_pen pen)
{
    add_clipped(view, (projected_shape){.pen = pen}, 2, (pk_vec3[]){from, to});
}

void scene_path(scene_view *view, size_t count, const pk_vec3 *points, draw_pen pen)
{
    for (size_t i = 1; i < count; i++) {
        scene_line(view, points[i - 1], points[i], pen);
    }
}

void scene_dot(scene_view *view, pk_vec3 point, double radius_pixels, colour fill)
{
    add_clipped(view, (projected_shape){.fill = fill, .radius = radius_pixels}, 1, &point);
}

void scene_polygon(scene_view *view, size_t count, const pk_vec3 *corners, colour fill,
                   draw_pen outline)
{
    add_clipped(view, (projected_shape){.fill = fill, .pen = outline}, count, corners);
}

void scene_face(scene_view *view, size_t count, const pk_vec3 *corners, colour fill)
{
    const pk_vec3 normal = pk_vec3_cross(pk_vec3_subtract(corners[1], corners[0]),
                                         pk_vec3_subtract(corners[2], corners[0]));
    if (!(pk_vec3_dot(normal, pk_vec3_subtract(view->camera.position, corners[0])) > 0)) {
        return;
    }

    // The light wraps round, so that the side away from the lamp still shows its form.
    const double facing = pk_vec3_dot(pk_mat3_apply(view->camera.R_camera_world, normal), LAMP) /
                          pk_vec3_norm(normal);
    const double light =
        AMBIENT_LIGHT + (1 - AMBIENT_LIGHT) * pk_square(pk_clamp((1 + facing) / 2, 0, 1));
    const colour lit = {(uint8_t)(fill.red * light), (uint8_t)(fill.green * light),
                        (uint8_t)(fill.blue * light), fill.alpha};
    scene_polygon(view, count, corners, lit,
                  (draw_pen){lit, fill.alpha == UINT8_MAX ? SEAM_PIXELS : 0, 0});
}

static int leftmost_first(const void *one, const void *other)
{
    const pk_vec2 *a = one;
    const pk_vec2 *b = other;
    return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : (a->y > b->y) - (a->y < b->y);
}

/** Andrew's monotone chain, out and back. It sorts the pixels; `hull` needs twice their room. */
static size_t wrap_pixels(size_t count, pk_vec2 *pixels, pk_vec2 *hull)
{
    qsort(pixels, count, sizeof *pixels, leftmost_first);

    size_t kept = 0;
    size_t settled = 1;
    for (size_t i = 0; i < 2 * count - 1; i++) {
        const pk_vec2 next = pixels[i < count ? i : 2 * count - 2 - i];
        settled = i == count ? kept : settled;
        while (kept > settled && pk_vec2_cross(pk_vec2_subtract(hull[kept - 1], hull[kept - 2]),
                                               pk_vec2_subtract(next, hull[kept - 2])) <= 0) {
            kept--;
        }
        hull[kept++] = next;
    }
    return kept - 1;
}

void scene_silhouette(scene_view *view, size_t count, const pk_vec3 *points, colour fill,
                      draw_pen outline)
{
    projected_shape item = {.fill = fill, .pen = outline};
    pk_vec2 *pixels = allocate(3 * count, sizeof *pixels);
    bool visible = count > 0;
    for (size_t i = 0; i < count; i++) {
        pixels[i] = scene_to_pixel(view, points[i]);
        visible = visible && isfinite(pk_vec2_norm(pixels[i]));
        item.depth_m += orbit_to_camera(&view->camera, points[i]).z / (double)count;
    }

    if (visible) {
        add_projected(view, item, wrap_pixels(count, pixels, pixels + count), pixels + count);
    }
    free(pixels);
}

/** The ellipse of the top left 2 x 2 block, in square pixels. Returns its longer radius. */
static double add_ellipse(scene_view *view, projected_shape item, pk_vec2 centre, pk_mat3 spread)
{
    const double mean = (spread.m[0][0] + spread.m[1][1]) / 2;
    const double half_difference = (spread.m[0][0] - spread.m[1][1]) / 2;
    const double split = hypot(half_difference, spread.m[0][1]);
    const pk_vec2 radii = {sqrt(mean + split), sqrt(fmax(mean - split, 0))};
    const pk_pose2 T_image_ellipse = {centre.x, centre.y,
                                      atan2(spread.m[0][1], half_difference) / 2};
    if (!isfinite(radii.x)) {
        return 0;
    }

    // With 2 pi sqrt(radius) corners, no chord strays more than an eighth of a pixel.
    const size_t count =
        (size_t)pk_clamp(2 * PK_PI * sqrt(radii.x), FEWEST_ELLIPSE_CORNERS, MOST_ELLIPSE_CORNERS);
    pk_vec2 pixels[MOST_ELLIPSE_CORNERS];
    for (size_t i = 0; i < count; i++) {
        const pk_vec2 unit = pk_vec2_direction(2 * PK_PI * (double)i / (double)count);
        pixels[i] = pk_pose2_apply(T_image_ellipse, (pk_vec2){radii.x * unit.x, radii.y * unit.y});
    }
    add_projected(view, item, count, pixels);
    return radii.x;
}

/** The covariance given z: its ellipse is where a level plane through the centre cuts. */
static pk_mat3 level_section(pk_mat3 covariance)
{
    pk_mat3 section = {{{0}}};
    for (int row = 0; row < 2; row++) {
        for (int column = 0; column < 2; column++) {
            section.m[row][column] = covariance.m[row][column] - covariance.m[row][2] *
                                                                     covariance.m[2][column] /
                                                                     covariance.m[2][2];
        }
    }
    return section;
}

void scene_ellipsoid(scene_view *view, pk_vec3 centre, pk_mat3 covariance, double sigmas,
                     colour fill, draw_pen outline)
{
    const pk_vec3 seen = orbit_to_camera(&view->camera, centre);
    if (!(seen.z >= view->camera.near_m)) {
        return;
    }

    const double scale = sigmas * view->camera.focal_pixels / seen.z;
    const pk_mat3 projection = {
        {{scale, 0, -scale * seen.x / seen.z}, {0, scale, -scale * seen.y / seen.z}, {0, 0, 0}}};
    const pk_mat3 jacobian = pk_mat3_multiply(projection, view->camera.R_camera_world);
    const pk_vec2 pixel = orbit_project(&view->camera, seen);

    const projected_shape whole = {.depth_m = seen.z, .fill = fill, .pen = outline};
    const double radius = add_ellipse(view, whole, pixel, pk_mat3_propagate(jacobian, covariance));
    if (radius >= LEAST_RADIUS_FOR_SECTION) {
        outline.colour = colour_faded(outline.colour, SECTION_OPACITY);
        add_ellipse(view, (projected_shape){.depth_m = seen.z, .pen = outline}, pixel,
                    pk_mat3_propagate(jacobian, level_section(covariance)));
    }
}

void scene_label(scene_view *view, pk_vec3 point, colour ink, const char *text)
{
    LIST_APPEND(&view->labels,
                (projected_label){scene_to_pixel(view, point), ink, copy_text(text)});
}
