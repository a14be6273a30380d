/** A user's BOP results, loaded once for all trials. */
#pragma once

#include "formats/bop.h"
#include "harness/tasks/objects/objects.h"
#include "sim/detector.h"

#include <posekeel/shape.h>

/** The table in the camera's frame. */
typedef struct {
    bool given;
    pk_vec3 up;
    double camera_height_m;
} recorded_table;

typedef struct {
    int format;
    const char *path;
    const char *models;
    int model_unit;
    const char *truth;
    size_t score_last_images;
    double match_radius_m;
    recorded_table table;
} recording_settings;

/** A usable row of the results. */
typedef struct {
    const bop_pose *pose;
    size_t row;
} recorded_row;

/** A stretch of the recording's rows and detections. It is played as a scene of its own. */
typedef struct {
    int scene_id;
    int image_id;
    size_t first;
    size_t count;
    LIST(objects_true_object) truth; /**< Empty if the image is not scored. */
} recorded_image;

typedef struct objects_recording {
    const recording_settings *settings;
    bop_results results;

    LIST(recorded_row) rows;     /**< By scene, then image, then place in the file. */
    pk_detection *detections;    /**< One for each of those rows. */
    LIST(recorded_image) images; /**< Those with a usable row. */

    /* One item for each class. */
    LIST(int) object_ids;
    LIST(pk_shape *) shapes;
    LIST(char *) names;
} objects_recording;

/** Release the recording even after a failure. `settings` must outlive it. */
bool recording_load(const recording_settings *settings, const detector_noise *noise,
                    objects_recording *loaded, failure *why);
void recording_release(objects_recording *loaded);
