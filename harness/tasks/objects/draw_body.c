/** One object's convex solid. */
#include "harness/tasks/objects/draw.h"
#include "math/vector.h"
#include "physics/physics.h"

#include <stdlib.h>

/** Solids are this much paler than their colour, so that dots and lines show on them. */
static const double PALENESS = 0.78;
static const double SHADOW_OPACITY = 0.1;

/** A large face has no one depth to be sorted by, so it is cut into pieces of about this size. */
static const double PIECE_M = 0.05;
static const double MOST_CUTS = 5;

void objects_add_corners(const objects_stage *stage, size_t class_index, pk_pose3 T_world_object,
                         point_list *points)
{
    size_t count = 0;
    const pk_vec3 *corners = pk_shape_corners(stage->briefing->classes[class_index], &count);
    const pk_pose3 T_stage_object = pk_pose3_compose(stage->T_stage_world, T_world_object);
    for (size_t i = 0; i < count; i++) {
        LIST_APPEND(points, pk_pose3_apply(T_stage_object, corners[i]));
    }
}

static uint8_t paler(uint8_t level)
{
    return (uint8_t)(level + PALENESS * (UINT8_MAX - level));
}

static void draw_face(scene_view *view, pk_pose3 T_stage_object, const pk_triangle *face,
                      colour fill)
{
    const pk_vec3 first = pk_pose3_apply(T_stage_object, face->corners[0]);
    pk_vec3 along = pk_vec3_subtract(pk_pose3_apply(T_stage_object, face->corners[1]), first);
    pk_vec3 across = pk_vec3_subtract(pk_pose3_apply(T_stage_object, face->corners[2]), first);
    const double side_m = sqrt(pk_vec3_norm(pk_vec3_cross(along, across)));
    const int cuts = (int)fmin(ceil(side_m / PIECE_M), MOST_CUTS);
    along = pk_vec3_scale(along, 1.0 / cuts);
    across = pk_vec3_scale(across, 1.0 / cuts);

    // The pieces are parallelograms, but for a row of triangles along the third edge.
    for (int row = 0; row < cuts; row++) {
        pk_vec3 corner = pk_vec3_add(first, pk_vec3_scale(across, row));
        for (int column = 0; row + column < cuts; column++) {
            const pk_vec3 next = pk_vec3_add(corner, along);
            const pk_vec3 piece[] = {pk_vec3_add(corner, across), corner, next,
                                     pk_vec3_add(next, across)};
            scene_face(view, row + column + 1 < cuts ? 4 : 3, piece, fill);
            corner = next;
        }
    }
}

void objects_draw_body(const objects_stage *stage, scene_view *view, size_t class_index,
                       pk_pose3 T_world_object, body_style style, draw_pen pen)
{
    if (style == AS_SOLID) {
        const colour fill = {paler(pen.colour.red), paler(pen.colour.green), paler(pen.colour.blue),
                             UINT8_MAX};
        const pk_pose3 T_stage_object = pk_pose3_compose(stage->T_stage_world, T_world_object);
        size_t count = 0;
        const pk_triangle *faces =
            pk_shape_triangles(stage->briefing->classes[class_index], &count);
        for (size_t i = 0; i < count; i++) {
            draw_face(view, T_stage_object, &faces[i], fill);
        }
        return;
    }

    point_list corners = {0};
    objects_add_corners(stage, class_index, T_world_object, &corners);
    if (style == AS_OUTLINE) {
        scene_silhouette(view, corners.count, corners.items, (colour){0}, pen);
    } else if (stage->has_table) {
        for (size_t i = 0; i < corners.count; i++) {
            corners.items[i].z = 0;
        }
        scene_silhouette(view, corners.count, corners.items,
                         colour_faded(palette_ink, SHADOW_OPACITY), (draw_pen){0});
    }
    free(corners.items);
}
