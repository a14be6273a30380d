/* The two operands as lists of poses, whether the target's are given, or found from corners
 * or images. */
#include "formats/corners.h"
#include "harness/board/folder.h"
#include "harness/handeye/parts.h"
#include "math/statistics.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const double POOR_REPROJECTION_PX = 3;

pk_pose3 source_pose(const pose_source *source, size_t place)
{
    const pk_pose3 pose = pose_file_pose(&source->file, place);
    return source->inverted ? pk_pose3_inverse(pose) : pose;
}

pk_handeye_pair *pairs_at(const loading *job, const pairing *matches)
{
    pk_handeye_pair *pairs = allocate(matches->count, sizeof *pairs);
    for (size_t i = 0; i < matches->count; i++) {
        pairs[i] = (pk_handeye_pair){source_pose(&job->robot, matches->items[i].robot),
                                     source_pose(&job->target, matches->items[i].target)};
    }
    return pairs;
}

rough_fit fit_matches(const loading *job, const pairing *matches)
{
    pk_handeye_pair *pairs = pairs_at(job, matches);
    const rough_fit fit = rough_fit_pairs(job->files->setup, matches->count, pairs);
    free(pairs);
    return fit;
}

/* Without a path, looks for intrinsics.json in the first `length` characters of the target's. */
static bool read_camera(const handeye_files *files, size_t length, pk_camera *camera, failure *why)
{
    if (files->intrinsics_path != NULL) {
        return intrinsics_read(files->intrinsics_path, camera, why);
    }
    const bool needs_slash = length > 0 && files->target_path[length - 1] != '/';
    char *path = format_text("%.*s%sintrinsics.json", (int)length, files->target_path,
                             needs_slash ? "/" : "");
    const bool read = intrinsics_read(path, camera, why);
    free(path);
    return read || FAIL(why, "%s\n  Name the camera's intrinsics with --intrinsics.", why->message);
}

static void find_poses(loading *job, const pk_camera *camera, const corner_list *seen)
{
    pk_target_corner *corners = allocate(seen->count, sizeof *corners);
    double *errors_px = allocate(seen->count, sizeof *errors_px);
    pose_file *file = &job->target.file;

    for (size_t next = 0; next < seen->count;) {
        const size_t index = seen->items[next].pose;
        size_t count = 0;
        for (; next < seen->count && seen->items[next].pose == index; next++) {
            corners[count++] = seen->items[next].corner;
        }
        pk_target_pose found;
        if (pk_target_pose_from_corners(camera, corners, count, &found) == PK_OK) {
            errors_px[file->rows.count] = found.reprojection_rms_px;
            pose_file_append(file, index, found.T_camera_target.pose);
        }
    }

    const double usual_px = file->rows.count == 0 ? 0 : pk_median(file->rows.count, errors_px);
    if (usual_px > POOR_REPROJECTION_PX) {
        handeye_warn(job->data,
                     "%s: the corners reproject %.1f px off; check the intrinsics, and the "
                     "board's layout",
                     file->path, usual_px);
    }
    free(errors_px);
    free(corners);
}

static bool read_corners(loading *job, failure *why)
{
    const char *path = job->files->target_path;
    const char *slash = strrchr(path, '/');
    const char *unit = job->files->target_hints.unit;
    pose_file *file = &job->target.file;
    *file = (pose_file){.path = path, .unit_is_stated = unit != NULL};

    pk_camera camera;
    corner_list seen = {0};
    const bool read =
        read_camera(job->files, slash == NULL ? 0 : (size_t)(slash + 1 - path), &camera, why) &&
        corners_read(path, unit, &seen, why);
    if (read) {
        /* Poses that end one beyond the robot's last row are counted from 1. */
        const size_t rows = job->robot.file.written;
        const bool from_one = seen.items[0].pose > 0 && seen.items[seen.count - 1].pose == rows;
        for (size_t i = 0; from_one && i < seen.count; i++) {
            seen.items[i].pose--;
        }
        const size_t views = seen.items[seen.count - 1].pose + 1;
        file->written = views > rows ? views : rows;
        find_poses(job, &camera, &seen);
    }
    free(seen.items);
    return read &&
           (file->rows.count > 0 ||
            FAIL(why, "%s: too few poses: none has 4 corners that are not in a line", path));
}

static bool read_images(loading *job, failure *why)
{
    const handeye_files *files = job->files;
    const double size_m = files->code_size_m > 0 ? files->code_size_m : PK_QR_DEFAULT_CODE_SIZE_M;
    pk_camera camera;
    board_photo_list photos = {0};
    const bool read = read_camera(files, strlen(files->target_path), &camera, why) &&
                      board_folder_read(files->target_path, &camera, size_m, &photos, why);

    pose_file *file = &job->target.file;
    *file =
        (pose_file){.path = files->target_path, .written = photos.count, .unit_is_stated = true};
    for (size_t i = 0; read && i < photos.count; i++) {
        if (photos.items[i].has_pose) {
            pose_file_append(file, i, photos.items[i].T_camera_target.pose);
        }
    }
    board_photos_release(&photos);
    return read && (file->rows.count > 0 ||
                    FAIL(why, "%s: too few poses: no image gives the board's", file->path));
}

static bool read_target(loading *job, failure *why)
{
    const handeye_files *files = job->files;
    struct stat kind;
    if (stat(files->target_path, &kind) == 0 && S_ISDIR(kind.st_mode)) {
        return read_images(job, why);
    }
    if (corners_recognise(files->target_path)) {
        return read_corners(job, why);
    }
    return pose_file_read(files->target_path, files->target_hints, &job->target.file, why);
}

bool read_sources(loading *job, failure *why)
{
    job->robot.inverted = job->files->invert_robot;
    job->target.inverted = job->files->invert_target;
    return pose_file_read(job->files->robot_path, job->files->robot_hints, &job->robot.file, why) &&
           read_target(job, why) && settle_unit(&job->robot.file, job->data, why) &&
           settle_unit(&job->target.file, job->data, why);
}
