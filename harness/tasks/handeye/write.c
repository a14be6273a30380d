/* What goes into an estimator's folder. */
#include "formats/json.h"
#include "formats/trajectory.h"
#include "harness/run/trial.h"
#include "harness/tasks/handeye/parts.h"

#include <stdlib.h>

enum {
    CALIBRATION_VERSION = 1
};

static void add_numbers(cJSON *object, const char *key, const double *values, int count)
{
    cJSON_AddItemToObject(object, key, cJSON_CreateDoubleArray(values, count));
}

static cJSON *calibration_json(pk_handeye_setup setup, const handeye_estimate *last)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "version", CALIBRATION_VERSION);
    cJSON_AddStringToObject(root, "parent_frame", setup == PK_EYE_IN_HAND ? "hand" : "base");
    cJSON_AddStringToObject(root, "child_frame", "camera");
    cJSON_AddBoolToObject(root, "determined", last != NULL);
    if (last == NULL) {
        return root;
    }

    const pk_vec3 t = last->T_mount_camera.pose.translation;
    const pk_quat q = last->T_mount_camera.pose.rotation;
    add_numbers(root, "translation_m", (double[]){t.x, t.y, t.z}, 3);
    add_numbers(root, "quaternion_xyzw", (double[]){q.x, q.y, q.z, q.w}, 4);

    cJSON *rows = cJSON_AddArrayToObject(root, "covariance");
    for (int row = 0; row < 6; row++) {
        cJSON_AddItemToArray(rows,
                             cJSON_CreateDoubleArray(last->T_mount_camera.covariance.m[row], 6));
    }
    return root;
}

/* The camera in the frame that holds the target, by the calibration that applies at each stop. */
static trajectory camera_poses(pk_handeye_setup setup, const handeye_estimates *estimates)
{
    trajectory poses = {0};
    const size_t count = estimates->track.count;
    for (size_t i = 0; i < count; i++) {
        const handeye_estimate *stop = &estimates->track.items[i];
        const handeye_estimate *known = &estimates->track.items[estimates->online ? i : count - 1];
        if (known->determined) {
            const pk_pose3 T_anchor_mount =
                setup == PK_EYE_IN_HAND ? stop->T_base_hand : pk_pose3_inverse(stop->T_base_hand);
            const pk_pose3 T_anchor_camera =
                pk_pose3_compose(T_anchor_mount, known->T_mount_camera.pose);
            LIST_APPEND(&poses, (stamped_pose){stop->stamp, T_anchor_camera});
        }
    }
    return poses;
}

bool handeye_write_estimate(const trial *finished, size_t which, const char *folder, failure *why)
{
    const handeye_briefing *briefing = finished->source.briefing;
    const handeye_estimates *estimates = finished->estimators[which].instance.estimates;
    const handeye_estimate *last = NULL;
    if (!finished->estimators[which].failed) {
        last = &estimates->track.items[estimates->track.count - 1];
        last = last->determined ? last : NULL;
    }

    cJSON *calibration = calibration_json(briefing->setup, last);
    trajectory poses = camera_poses(briefing->setup, estimates);
    char *calibration_path = format_text("%s/calibration.json", folder);
    char *trajectory_path = format_text("%s/trajectory.tum", folder);
    const bool written = json_write(calibration, calibration_path, why) &&
                         trajectory_write(&poses, trajectory_path, why);

    free(trajectory_path);
    free(calibration_path);
    free(poses.items);
    cJSON_Delete(calibration);
    return written;
}
