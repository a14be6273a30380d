#include "formats/trajectory.h"

#include "formats/table_write.h"
#include "math/pose.h"

bool trajectory_write(const trajectory *poses, const char *path, failure *why)
{
    output_file file;
    if (!output_open(&file, path, why)) {
        return false;
    }

    fputs("# timestamp tx ty tz qx qy qz qw\n", file.stream);
    for (size_t i = 0; i < poses->count; i++) {
        const pk_vec3 t = poses->items[i].pose.translation;
        const pk_quat q = poses->items[i].pose.rotation;
        table_write_stamp(file.stream, poses->items[i].stamp);
        fprintf(file.stream, " %.9f %.9f %.9f %.9f %.9f %.9f %.9f\n", t.x, t.y, t.z, q.x, q.y, q.z,
                q.w);
    }
    return output_close(&file, why);
}

size_t trajectory_search(const trajectory *poses, nanoseconds stamp)
{
    size_t low = 0;
    size_t high = poses->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (poses->items[middle].stamp < stamp) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

bool trajectory_interpolate(const trajectory *poses, nanoseconds stamp, nanoseconds max_gap,
                            pk_pose3 *pose)
{
    const size_t index = trajectory_search(poses, stamp);
    if (index == poses->count) {
        return false;
    }
    const stamped_pose *after = &poses->items[index];
    if (after->stamp == stamp) {
        *pose = after->pose;
        return true;
    }
    if (index == 0 || after->stamp - after[-1].stamp > max_gap) {
        return false;
    }

    const stamped_pose *before = after - 1;
    const double fraction =
        (double)(stamp - before->stamp) / (double)(after->stamp - before->stamp);
    *pose = pk_pose3_interpolate(before->pose, after->pose, fraction);
    return true;
}
