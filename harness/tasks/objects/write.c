/* An estimator's poses.csv, in the form of BOP's results. */
#include "harness/run/trial.h"
#include "harness/tasks/objects/parts.h"
#include "harness/tasks/objects/recording.h"

#include <stdlib.h>

static void take_image(const objects_recording *recording, const recorded_image *image,
                       const objects_estimated_scene *scene, size_t first_of_scene, bop_pose *poses)
{
    for (size_t i = image->first; i < image->first + image->count; i++) {
        const size_t detection = i - first_of_scene;
        const size_t index = detection < scene->object_of_detection.count
                                 ? scene->object_of_detection.items[detection]
                                 : PK_OBJECTS_NONE;
        if (index != PK_OBJECTS_NONE && scene->objects.items[index].flags == 0) {
            bop_pose *pose = &poses[recording->rows.items[i].row];
            pose->usable = true;
            pose->T_camera_model = pk_pose3_between(
                image->T_world_camera, scene->objects.items[index].T_world_object.pose);
        }
    }
}

/* The user's own rows. Those without an accepted estimate keep their text. */
static bool write_recording(const objects_recording *recording, const objects_estimates *estimates,
                            const char *path, failure *why)
{
    bop_pose *poses = allocate(recording->results.poses.count, sizeof *poses);
    size_t scenes = 0;
    size_t first_of_scene = 0;
    for (size_t i = 0; i < recording->images.count; i++) {
        const recorded_image *image = &recording->images.items[i];
        if (!image->continues_scene) {
            scenes++;
            first_of_scene = image->first;
        }
        if (scenes <= estimates->scenes.count) {
            take_image(recording, image, &estimates->scenes.items[scenes - 1], first_of_scene,
                       poses);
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
