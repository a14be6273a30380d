#include "viz/solids.h"

#include "math/scalar.h"
#include "math/vector.h"
#include "support/memory.h"
#include "viz/ticks.h"

static const double MOST_GROUND_CELLS = 16;
static const double GRID_OPACITY = 0.6;

/** Okabe and Ito's vermilion, green and blue. */
static const colour AXIS_COLOURS[] = {{213, 94, 0, 255}, {0, 158, 115, 255}, {0, 114, 178, 255}};

enum {
    CYLINDER_SIDES = 24,
    MOST_CYLINDER_SECTIONS = 8
};

double scene_ground(scene_view *view, pk_vec3 low, pk_vec3 high)
{
    const double side_m = fmax(high.x - low.x, high.y - low.y);
    if (!isfinite(pk_vec3_distance(low, high)) || side_m <= 0) {
        return NAN;
    }

    const double step = round_step(side_m / MOST_GROUND_CELLS);
    const double left = step * floor(low.x / step);
    const double right = step * ceil(high.x / step);
    const double front = step * floor(low.y / step);
    const double back = step * ceil(high.y / step);
    const pk_vec3 corners[] = {
        {left, front, low.z}, {right, front, low.z}, {right, back, low.z}, {left, back, low.z}};
    scene_polygon(view, COUNT_OF(corners), corners, palette_panel,
                  (draw_pen){palette_border, 1, 0});
    scene_next_layer(view);

    const draw_pen pen = {colour_faded(palette_border, GRID_OPACITY), 1, 0};
    for (int i = 1; (i + 0.5) * step < right - left; i++) {
        const double x = left + i * step;
        scene_line(view, (pk_vec3){x, front, low.z}, (pk_vec3){x, back, low.z}, pen);
    }
    for (int i = 1; (i + 0.5) * step < back - front; i++) {
        const double y = front + i * step;
        scene_line(view, (pk_vec3){left, y, low.z}, (pk_vec3){right, y, low.z}, pen);
    }
    scene_next_layer(view);
    return step;
}

void scene_box(scene_view *view, pk_pose3 T_world_box, pk_vec3 size, colour fill)
{
    // The three bits of a corner's number say on which side it lies in x, y and z.
    static const size_t faces[][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                      {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};

    pk_vec3 corners[8];
    for (size_t i = 0; i < COUNT_OF(corners); i++) {
        const pk_vec3 corner = {i & 1 ? size.x : -size.x, i & 2 ? size.y : -size.y,
                                i & 4 ? size.z : -size.z};
        corners[i] = pk_pose3_apply(T_world_box, pk_vec3_scale(corner, 0.5));
    }

    for (size_t i = 0; i < COUNT_OF(faces); i++) {
        const size_t *face = faces[i];
        scene_face(
            view, 4,
            (pk_vec3[]){corners[face[0]], corners[face[1]], corners[face[2]], corners[face[3]]},
            fill);
    }
}

/** A circle about `centre` that runs anticlockwise round the axis. */
static void make_rim(pk_vec3 centre, pk_vec3 axis, double radius_m, pk_vec3 rim[CYLINDER_SIDES])
{
    const pk_vec3 aside = fabs(axis.x) < fabs(axis.z) ? (pk_vec3){1, 0, 0} : (pk_vec3){0, 0, 1};
    const pk_vec3 across = pk_vec3_cross(axis, aside);
    const pk_vec3 first = pk_vec3_scale(across, radius_m / pk_vec3_norm(across));
    const pk_vec3 second = pk_vec3_scale(pk_vec3_cross(axis, first), 1 / pk_vec3_norm(axis));

    for (int i = 0; i < CYLINDER_SIDES; i++) {
        const pk_vec2 unit = pk_vec2_direction(2 * PK_PI * i / CYLINDER_SIDES);
        rim[i] = pk_vec3_add(
            centre, pk_vec3_add(pk_vec3_scale(first, unit.x), pk_vec3_scale(second, unit.y)));
    }
}

void scene_cylinder(scene_view *view, pk_vec3 from, pk_vec3 to, double radius_m, colour fill)
{
    const pk_vec3 axis = pk_vec3_subtract(to, from);
    pk_vec3 rim[CYLINDER_SIDES];
    make_rim(from, pk_vec3_scale(axis, -1), radius_m, rim);
    scene_face(view, CYLINDER_SIDES, rim, fill);
    make_rim(to, axis, radius_m, rim);
    scene_face(view, CYLINDER_SIDES, rim, fill);

    // A long face has no one depth to be sorted by, so the wall is cut into sections.
    const int sections = (int)fmin(ceil(pk_vec3_norm(axis) / radius_m), MOST_CYLINDER_SECTIONS);
    for (int section = 0; section < sections; section++) {
        const pk_vec3 upper = pk_vec3_scale(axis, -(double)section / sections);
        const pk_vec3 lower = pk_vec3_scale(axis, -(section + 1.0) / sections);
        for (int i = 0; i < CYLINDER_SIDES; i++) {
            const pk_vec3 next = rim[(i + 1) % CYLINDER_SIDES];
            const pk_vec3 corners[] = {pk_vec3_add(rim[i], lower), pk_vec3_add(next, lower),
                                       pk_vec3_add(next, upper), pk_vec3_add(rim[i], upper)};
            scene_face(view, COUNT_OF(corners), corners, fill);
        }
    }
}

void scene_axes(scene_view *view, pk_pose3 T_world_frame, double length_m, double width_pixels)
{
    const pk_vec3 tips[] = {{length_m, 0, 0}, {0, length_m, 0}, {0, 0, length_m}};
    for (size_t i = 0; i < COUNT_OF(tips); i++) {
        scene_line(view, T_world_frame.translation, pk_pose3_apply(T_world_frame, tips[i]),
                   (draw_pen){AXIS_COLOURS[i], width_pixels, 0});
    }
}

void scene_frustum(scene_view *view, pk_pose3 T_world_camera, const pk_camera *lens,
                   pk_vec2 image_size, double depth_m, colour fill, draw_pen outline)
{
    const pk_vec2 pixels[] = {{0, 0}, {image_size.x, 0}, image_size, {0, image_size.y}};
    const pk_vec3 apex = T_world_camera.translation;

    pk_vec3 corners[COUNT_OF(pixels)];
    for (size_t i = 0; i < COUNT_OF(pixels); i++) {
        const pk_vec3 ray = pk_camera_ray(lens, pixels[i]);
        corners[i] = pk_pose3_apply(T_world_camera, pk_vec3_scale(ray, depth_m));
    }

    for (size_t i = 0; i < COUNT_OF(corners); i++) {
        const pk_vec3 next = corners[(i + 1) % COUNT_OF(corners)];
        if (fill.alpha > 0) {
            scene_polygon(view, 3, (pk_vec3[]){apex, corners[i], next}, fill, (draw_pen){0});
        }
        scene_path(view, 3, (pk_vec3[]){apex, corners[i], next}, outline);
    }
}
