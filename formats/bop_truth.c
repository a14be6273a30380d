/* BOP's scene_gt.json: for each image, the true poses of the objects in it. */
#include "formats/bop.h"
#include "formats/json.h"
#include "math/vector.h"

#include <limits.h>
#include <stdlib.h>

static bool read_numbers(const cJSON *entry, const char *key, int count, double *values,
                         failure *why)
{
    const cJSON *list = cJSON_GetObjectItemCaseSensitive(entry, key);
    bool sound = cJSON_IsArray(list) && cJSON_GetArraySize(list) == count;
    for (int i = 0; sound && i < count; i++) {
        values[i] = cJSON_GetNumberValue(cJSON_GetArrayItem(list, i));
        sound = fabs(values[i]) < TABLE_LARGEST_VALUE;
    }
    return sound || FAIL(why, "\"%s\" must be a list of %d numbers", key, count);
}

static bool read_pose(const cJSON *entry, bop_pose *pose, failure *why)
{
    const double id = cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(entry, "obj_id"));
    if (!(id >= 0 && id <= INT_MAX && id == floor(id))) {
        return FAIL(why, "each object needs an \"obj_id\" that is a whole number");
    }
    pose->object_id = (int)id;

    double rotation[9];
    double position[3];
    if (!read_numbers(entry, "cam_R_m2c", COUNT_OF(rotation), rotation, why) ||
        !read_numbers(entry, "cam_t_m2c", COUNT_OF(position), position, why)) {
        return false;
    }

    const pk_vec3 translation = {position[0], position[1], position[2]};
    return bop_make_pose(rotation, pk_vec3_scale(translation, BOP_UNIT_M), &pose->T_camera_model) ||
           FAIL(why, "\"cam_R_m2c\" is not a rotation; give its matrix row after row");
}

static bool read_image(const char *path, const cJSON *image, int scene_id, bop_pose_list *truth,
                       failure *why)
{
    char *end = NULL;
    const long id = strtol(image->string, &end, 10);
    if (end == image->string || *end != '\0' || id < 0 || id > INT_MAX || !cJSON_IsArray(image)) {
        return FAIL(why,
                    "%s:%d: \"%.60s\" is not an image's id with a list of its objects; is this a "
                    "scene_gt.json?",
                    path, json_line(image), image->string);
    }

    for (const cJSON *entry = image->child; entry != NULL; entry = entry->next) {
        bop_pose pose = {.scene_id = scene_id, .image_id = (int)id, .score = 1, .usable = true};
        if (!read_pose(entry, &pose, why)) {
            return FAIL(why, "%s:%d: image %ld: %s", path, json_line(entry), id, why->message);
        }
        LIST_APPEND(truth, pose);
    }
    return true;
}

bool bop_truth_read(const char *path, int scene_id, bop_pose_list *truth, failure *why)
{
    cJSON *root = json_read(path, why);
    if (root == NULL) {
        return false;
    }

    bool read = cJSON_IsObject(root) ||
                FAIL(why, "%s: expected an object with a list of poses for each image's id", path);
    for (const cJSON *image = root->child; read && image != NULL; image = image->next) {
        read = read_image(path, image, scene_id, truth, why);
    }
    cJSON_Delete(root);
    return read;
}
