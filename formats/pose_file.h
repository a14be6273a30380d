/** Lists of poses as robots and detectors write them; docs/handeye-command.md has the forms. */
#pragma once

#include "formats/rotation_form.h"
#include "support/failure.h"
#include "support/memory.h"
#include "support/stamp.h"

/** What the user says of a file. All zero leaves everything to its header and its width. */
typedef struct {
    const char *form; /**< One of POSE_FORM_NAMES, or null. */
    const char *unit; /**< Of lengths where the header gives none, such as "mm"; or null. */
} pose_file_hints;

/** Ends with null. */
extern const char *const POSE_FORM_NAMES[];

/** The rotation stays as written, so that it can be read in another way. */
typedef struct {
    size_t index; /**< Among the file's rows, from 0. */
    nanoseconds stamp;
    pk_vec3 position;
    rotation_numbers rotation;
} pose_row;

/** Free `rows.items`. */
typedef struct {
    const char *path;
    LIST(pose_row) rows;
    size_t written; /**< Counts also the rows that mark a missed pose, which `rows` lacks. */
    rotation_form form;
    bool stamped;
    bool unit_is_stated;     /**< By a hint. */
    bool expect_millimetres; /**< The form is that of a controller that works in them. */
} pose_file;

/** Gives at least one row, in the file's order. `path` must outlive the result. */
bool pose_file_read(const char *path, pose_file_hints hints, pose_file *file, failure *why);

/** Appends a pose to a file whose form is ROTATION_XYZW. */
void pose_file_append(pose_file *file, size_t index, pk_pose3 pose);

pk_pose3 pose_file_pose(const pose_file *file, size_t row);
