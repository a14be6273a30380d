/* An estimator's poses.csv, in the form of BOP's results. */
#include "harness/run/trial.h"
#include "harness/tasks/objects/parts.h"
#include "harness/tasks/objects/recording.h"

#include <stdlib.h>

/* The user's own rows. Those without an accepted estimate keep their text. */
static bool write_recording(const objects_recording *recording, const objects_estimates *estimates,
                            const char *path, failure *why)
{
    bop_pose *poses = allocate(recording->results.poses.count, sizeof *poses);
    for (size_t i = 0; i < estimates->scenes.count; i++) {
        const objects_estimated_scene *scene = &estimates->scenes.items[i];
        const recorded_row *rows = &recording->rows.items[recording->images.items[i].first];

        for (size_t k = 0; k < scene->object_of_detection.count; k++) {
            const size_t index = scene->object_of_detection.items[k];
            if (index != PK_OBJECTS_NONE && scene->objects.items[index].flags == 0) {
                poses[rows[k].row].usable = true;
                poses[rows[k].row].T_camera_model = scene->objects.items[index].T_world_object.pose;
            }
        }
    }

    const bool written = bop_results_rewrite(&recording->results, poses, path, why);
    free(poses);
    return written;
}

/* Every estimated object, as each camera of its scene would report it. */
static bool write_world(const objects_truth *truth, const objects_estimates *estimates,
                        const char *path, failure *why)
{
    bop_pose_list poses = {0};
    for (size_t i = 0; i < estimates->scenes.count; i++) {
        const objects_estimated_scene *scene = &estimates->scenes.items[i];
        const objects_true_scene *seen = &truth->scenes.items[i];

        for (size_t view = 0; view < seen->cameras.count; view++) {
            for (size_t k = 0; k < scene->objects.count; k++) {
                const pk_object *object = &scene->objects.items[k];
                const bop_pose pose = {
                    .scene_id = (int)i + 1,
                    .image_id = (int)view,
                    .object_id = (int)object->class_index + 1,
                    .score = object->flags == 0 ? 1 : 0,
                    .T_camera_model =
                        pk_pose3_between(seen->cameras.items[view], object->T_world_object.pose),
                };
                LIST_APPEND(&poses, pose);
            }
        }
    }

    const bool written = bop_results_write(poses.items, poses.count, path, why);
    free(poses.items);
    return written;
}

bool objects_write_poses(const trial *finished, size_t which, const char *folder, failure *why)
{
    const objects_truth *truth = finished->source.truth;
    const objects_estimates *estimates = finished->estimators[which].instance.estimates;

    char *path = format_text("%s/poses.csv", folder);
    const bool written = truth->recording != NULL
                             ? write_recording(truth->recording, estimates, path, why)
                             : write_world(truth, estimates, path, why);
    free(path);
    return written;
}
