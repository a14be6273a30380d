/** Which columns of a table hold a pose, for pose_file.c. */
#pragma once

#include "formats/pose_file.h"
#include "formats/table.h"

enum {
    MAX_POSE_COLUMNS = 13
};

typedef struct {
    table_column columns[MAX_POSE_COLUMNS]; /**< The time comes first, if there is one. */
    size_t count;
    rotation_form form;
    bool stamped;
    bool is_matrix;     /**< Twelve numbers, row by row, in place of position and rotation. */
    bool millimetres;   /**< Usual in this form. */
    size_t rows_a_pose; /**< More than 1 for matrices that are written as blocks. */
} pose_layout;

/** Goes by the header, else by the hints, else by the width. The table must have a row. */
bool pose_layout_find(const table *source, pose_file_hints hints, pose_layout *layout,
                      failure *why);
