/** The pictures that the live view and the report share. */
#pragma once

#include "harness/presentation.h"
#include "harness/tasks/objects/objects.h"
#include "viz/solids.h"

/** Pictures give lengths in millimetres. */
static const double MILLIMETRES_PER_METRE = 1000;

/** Okabe and Ito's vermilion, and Tol's purple. */
static const colour FLAGGED_COLOUR = {213, 94, 0, 255};
static const colour CONTACT_COLOUR = {170, 51, 119, 255};

/** The latest scene as the leading estimator has it. The stage is a frame with z up. */
typedef struct {
    const objects_briefing *briefing;
    const objects_true_scene *scene; /**< Empty before the first view. */
    const pk_objects_result *result; /**< Empty if every estimator has failed. */
    const char *estimator_name;
    colour ink;
    bool has_table; /**< It is then the stage's plane z = 0. */
    pk_pose3 T_stage_world;
} objects_stage;

objects_stage objects_stage_of(const trial *run);

/** Null for an accepted object. */
const char *objects_flag_name(unsigned flags);

/** The object whose particles the rules moved or narrowed most; null if there is none. */
const pk_object *objects_most_changed(const objects_stage *stage);

typedef LIST(pk_vec3) point_list;

/** Appends the corners of a posed object, on the stage. */
void objects_add_corners(const objects_stage *stage, size_t class_index, pk_pose3 T_world_object,
                         point_list *points);

typedef enum {
    AS_SHADOW,
    AS_SOLID,
    AS_OUTLINE
} body_style;

void objects_draw_body(const objects_stage *stage, scene_view *view, size_t class_index,
                       pk_pose3 T_world_object, body_style style, draw_pen pen);

typedef enum {
    SHOW_DETECTED = 0,
    SHOW_ESTIMATED = 1, /**< In place of the detections, with contacts and flags. */
    SHOW_PARTICLES = 2,
    SHOW_CAMERAS = 4, /**< From far enough to see them, and without detail. */
} stage_content;

/** `content` combines stage_content. The truth is outlined wherever it is known. */
void objects_draw_stage(const objects_stage *stage, unsigned content, viewpoint eye,
                        draw_list *list, draw_rect area);

/** The positions of one object's particles before and after the rules, magnified. */
void objects_draw_particles(const objects_stage *stage, const pk_object *object, viewpoint eye,
                            draw_list *list, draw_rect area);

size_t objects_list_legend(const trial *run, legend_entry entries[MOST_LEGEND_ENTRIES]);

/** Lengths are in millimetres. */
typedef enum {
    QUANTITY_ERROR,
    QUANTITY_RAW_ERROR, /**< Of the detections, for the same objects. */
    QUANTITY_SHIFT,     /**< From each detection to its object's estimate. */
    QUANTITY_SIGMA,     /**< The root of the sum of the position's variances. */
    QUANTITY_SAMPLE_SIZE,
} pose_quantity;

typedef LIST(double) pose_values;

/** An estimator's value for each pose in all scenes so far. Free the items. */
pose_values objects_collect(const trial *run, size_t which, pose_quantity quantity);

/** Of the finite values; NaN if there are none. */
double objects_mean(const pose_values *values);

void objects_write_figures(const trial *finished, page *report);

/** Histograms over the poses of a recording, and over the trials of a world. */
void objects_write_pose_histograms(const trial *finished, page *report);
void objects_write_trial_histograms(const summary *results, page *report);
