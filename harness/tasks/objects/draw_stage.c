/** The views in space: the objects on their table, and one object's particles. */
#include "harness/tasks/objects/draw.h"
#include "math/vector.h"

#include <stdlib.h>

/** The eye stands this far round from the camera, where errors along the camera's rays show. */
static const double AZIMUTH_FROM_CAMERA = 1.15;
static const double ELEVATION = 0.58;
static const double PARTICLE_ELEVATION = 0.2;

static const double ROOM_FOR_GRID_OCTAVES = -0.25;
static const double TABLE_MARGIN_M = 0.04;
static const double FRUSTUM_DEPTH_M = 0.12;

/** For looks alone: a detector does not say what its lens is. */
static const pk_camera LENS = {.fx = 570, .fy = 570, .cx = 320, .cy = 240};
static const pk_vec2 IMAGE_SIZE = {640, 480};

static const double OUTLINE_OPACITY = 0.55;

static const size_t MOST_PARTICLES_IN_SCENE = 150;
static const size_t MOST_PARTICLES_CLOSE_UP = 400;

static pk_vec3 on_stage(const objects_stage *stage, pk_vec3 point_world)
{
    return pk_pose3_apply(stage->T_stage_world, point_world);
}

/** The true and the accepted objects, so that a wild detection does not shrink the picture. */
static point_list points_to_frame(const objects_stage *stage)
{
    point_list points = {0};
    for (size_t i = 0; i < stage->scene->objects.count; i++) {
        const objects_true_object *object = &stage->scene->objects.items[i];
        objects_add_corners(stage, object->class_index, object->T_world_object, &points);
    }

    const bool has_truth = points.count > 0;
    const bool alone = stage->scene->detections.count == 1;
    for (size_t i = 0; i < stage->result->object_count && (alone || !has_truth); i++) {
        const pk_object *object = &stage->result->objects[i];
        if (object->flags == 0) {
            objects_add_corners(stage, object->class_index, object->T_world_object.pose, &points);
        }
    }

    const bool takes_detections = alone || points.count == 0;
    for (size_t i = 0; i < stage->scene->detections.count && takes_detections; i++) {
        const pk_detection *seen = &stage->scene->detections.items[i];
        objects_add_corners(stage, seen->class_index, seen->T_world_object.pose, &points);
    }
    return points;
}

static scene_framing framing_of(const objects_stage *stage, const point_list *points,
                                double elevation)
{
    double azimuth = AZIMUTH_FROM_CAMERA;
    if (stage->scene->cameras.count > 0) {
        const pk_pose3 T_stage_camera =
            pk_pose3_compose(stage->T_stage_world, stage->scene->cameras.items[0]);
        const pk_vec3 backward = pk_quat_rotate(T_stage_camera.rotation, (pk_vec3){0, 0, -1});
        azimuth += atan2(backward.y, backward.x);
    }
    return (scene_framing){points->count, points->items, azimuth, elevation};
}

/** A grid under the points. Returns the side of a cell. */
static double draw_grid(scene_view *view, const point_list *points, double height_m,
                        double margin_m)
{
    pk_vec3 low = {INFINITY, INFINITY, height_m};
    pk_vec3 high = {-INFINITY, -INFINITY, height_m};
    for (size_t i = 0; i < points->count; i++) {
        low.x = fmin(low.x, points->items[i].x - margin_m);
        low.y = fmin(low.y, points->items[i].y - margin_m);
        high.x = fmax(high.x, points->items[i].x + margin_m);
        high.y = fmax(high.y, points->items[i].y + margin_m);
    }
    return scene_ground(view, low, high);
}

/** The estimates or, if they are not to be shown, the detections; as a layer. */
static void draw_bodies(const objects_stage *stage, scene_view *view, unsigned content,
                        body_style style)
{
    if (content & SHOW_ESTIMATED) {
        for (size_t i = 0; i < stage->result->object_count; i++) {
            const pk_object *object = &stage->result->objects[i];
            objects_draw_body(
                stage, view, object->class_index, object->T_world_object.pose, style,
                (draw_pen){
                    colour_faded(object->flags != 0 ? FLAGGED_COLOUR : stage->ink, OUTLINE_OPACITY),
                    1, 0});
        }
    } else {
        for (size_t i = 0; i < stage->scene->detections.count; i++) {
            const pk_detection *seen = &stage->scene->detections.items[i];
            objects_draw_body(stage, view, seen->class_index, seen->T_world_object.pose, style,
                              (draw_pen){colour_faded(palette_sensor, OUTLINE_OPACITY), 1, 0});
        }
    }
    scene_next_layer(view);
}

/** Evenly spaced particles' positions, on the stage. */
static void add_cloud(const objects_stage *stage, size_t count, const pk_pose3 *particles,
                      size_t most, point_list *points)
{
    const size_t shown = count < most ? count : most;
    for (size_t i = 0; i < shown; i++) {
        LIST_APPEND(points, on_stage(stage, particles[i * count / shown].translation));
    }
}

static void draw_clouds(const objects_stage *stage, scene_view *view, const pk_object *object,
                        size_t most, double radius_pixels)
{
    const pk_pose3 *clouds[] = {object->particles_before, object->particles_after};
    const colour inks[] = {palette_sensor, object->flags != 0 ? FLAGGED_COLOUR : stage->ink};
    for (size_t cloud = 0; cloud < COUNT_OF(clouds); cloud++) {
        point_list points = {0};
        add_cloud(stage, object->particle_count, clouds[cloud], most, &points);
        for (size_t i = 0; i < points.count; i++) {
            scene_dot(view, points.items[i], radius_pixels, colour_faded(inks[cloud], 0.7));
        }
        scene_next_layer(view);
        free(points.items);
    }
}

static void draw_contacts_and_flags(const objects_stage *stage, scene_view *view)
{
    for (size_t i = 0; i < stage->result->contact_count; i++) {
        const pk_vec3 point = on_stage(stage, stage->result->contacts[i].point);
        scene_dot(view, point, 4.5, palette_paper);
        scene_dot(view, point, 3.5, CONTACT_COLOUR);
    }
    for (size_t i = 0; i < stage->result->object_count; i++) {
        const pk_object *object = &stage->result->objects[i];
        if (object->flags != 0) {
            scene_label(view, on_stage(stage, object->T_world_object.pose.translation), palette_ink,
                        objects_flag_name(object->flags));
        }
    }
}

static void draw_detail(const objects_stage *stage, scene_view *view, unsigned content)
{
    draw_bodies(stage, view, content, AS_OUTLINE);
    for (size_t i = 0; i < stage->scene->objects.count; i++) {
        const objects_true_object *object = &stage->scene->objects.items[i];
        objects_draw_body(stage, view, object->class_index, object->T_world_object, AS_OUTLINE,
                          (draw_pen){colour_faded(palette_truth, 0.75), 1, 4});
    }
    scene_next_layer(view);

    for (size_t i = 0; i < stage->result->object_count && (content & SHOW_PARTICLES); i++) {
        draw_clouds(stage, view, &stage->result->objects[i], MOST_PARTICLES_IN_SCENE, 1.6);
    }
    if (content & SHOW_ESTIMATED) {
        draw_contacts_and_flags(stage, view);
    }
}

static void draw_scale(draw_list *list, draw_rect area, double cell_m)
{
    if (isfinite(cell_m)) {
        draw_text(list, (pk_vec2){area.x + 10, area.y + area.height - 12},
                  (text_style){.colour = palette_muted, .size = 11}, "%g mm grid",
                  MILLIMETRES_PER_METRE * cell_m);
    }
}

void objects_draw_stage(const objects_stage *stage, unsigned content, viewpoint eye,
                        draw_list *list, draw_rect area)
{
    point_list points = points_to_frame(stage);
    const size_t cameras = content & SHOW_CAMERAS ? stage->scene->cameras.count : 0;
    point_list framed = points_to_frame(stage);
    for (size_t i = 0; i < cameras; i++) {
        LIST_APPEND(&framed, on_stage(stage, stage->scene->cameras.items[i].translation));
    }

    eye.zoom_octaves += cameras > 0 ? ROOM_FOR_GRID_OCTAVES : 0;
    scene_view *view = scene_begin(list, area, framing_of(stage, &framed, ELEVATION), eye);
    const double cell_m = stage->has_table ? draw_grid(view, &points, 0, TABLE_MARGIN_M) : NAN;
    draw_bodies(stage, view, content, AS_SHADOW);
    draw_bodies(stage, view, content, AS_SOLID);
    for (size_t i = 0; i < cameras; i++) {
        scene_frustum(view, pk_pose3_compose(stage->T_stage_world, stage->scene->cameras.items[i]),
                      &LENS, IMAGE_SIZE, FRUSTUM_DEPTH_M, colour_faded(palette_wall, 0.1),
                      (draw_pen){palette_wall, 1, 0});
    }
    if (!(content & SHOW_CAMERAS)) {
        draw_detail(stage, view, content);
    }
    scene_end(view);

    draw_scale(list, area, cell_m);
    free(points.items);
    free(framed.items);
}

/** The centre of the true object of the same class that is nearest; NaN if there is none. */
static pk_vec3 true_centre_near(const objects_stage *stage, const pk_object *object)
{
    pk_vec3 nearest = {NAN, NAN, NAN};
    double least_m = INFINITY;
    for (size_t i = 0; i < stage->scene->objects.count; i++) {
        const objects_true_object *other = &stage->scene->objects.items[i];
        const double distance_m = pk_vec3_distance(other->T_world_object.translation,
                                                   object->T_world_object.pose.translation);
        if (other->class_index == object->class_index && distance_m < least_m) {
            least_m = distance_m;
            nearest = other->T_world_object.translation;
        }
    }
    return nearest;
}

void objects_draw_particles(const objects_stage *stage, const pk_object *object, viewpoint eye,
                            draw_list *list, draw_rect area)
{
    point_list points = {0};
    add_cloud(stage, object->particle_count, object->particles_before, MOST_PARTICLES_CLOSE_UP,
              &points);
    add_cloud(stage, object->particle_count, object->particles_after, MOST_PARTICLES_CLOSE_UP,
              &points);

    // The grid is there for scale: the table itself can be far below.
    double lowest_m = INFINITY;
    for (size_t i = 0; i < points.count; i++) {
        lowest_m = fmin(lowest_m, points.items[i].z);
    }

    scene_view *view =
        scene_begin(list, area, framing_of(stage, &points, PARTICLE_ELEVATION),
                    (viewpoint){.zoom_octaves = ROOM_FOR_GRID_OCTAVES, .orbit = eye.orbit});
    const double cell_m = draw_grid(view, &points, lowest_m, 0);
    draw_clouds(stage, view, object, MOST_PARTICLES_CLOSE_UP, 1.8);
    const pk_vec3 true_centre = on_stage(stage, true_centre_near(stage, object));
    scene_dot(view, true_centre, 5, palette_paper);
    scene_dot(view, true_centre, 3.5, palette_truth);
    scene_end(view);

    draw_scale(list, area, cell_m);
    free(points.items);
}
