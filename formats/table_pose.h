/** Poses in a table's rows, for every format that has them. */
#pragma once

#include "formats/table.h"

#include <posekeel/geometry3.h>

/* Entries for a list of columns. The names with RS are EuRoC's. */
// clang-format off
#define TABLE_POSITION_COLUMNS                                                                     \
    {.names = "x|tx|px|pos_x|position_x|translation_x|p_RS_R_x", .kind = COLUMN_LENGTH},           \
    {.names = "y|ty|py|pos_y|position_y|translation_y|p_RS_R_y", .kind = COLUMN_LENGTH},           \
    {.names = "z|tz|pz|pos_z|position_z|translation_z|p_RS_R_z", .kind = COLUMN_LENGTH}
#define TABLE_QUATERNION_COLUMN(axis)                                                              \
    {.names = "q" axis "|quat_" axis "|quaternion_" axis "|orientation_" axis "|q_RS_" axis}
#define TABLE_POSE_COLUMNS                                                                         \
    TABLE_POSITION_COLUMNS, TABLE_QUATERNION_COLUMN("x"), TABLE_QUATERNION_COLUMN("y"),            \
    TABLE_QUATERNION_COLUMN("z"), TABLE_QUATERNION_COLUMN("w")
// clang-format on

typedef enum {
    QUATERNION_XYZW,
    QUATERNION_WXYZ,
} quaternion_order;

/** Reads a position and a quaternion from seven bound columns. Refuses a length far from 1. */
bool table_pose(const table *source, size_t row, size_t first_column, quaternion_order order,
                pk_pose3 *pose, failure *why);

/** Converts a matrix that came from this row. Refuses one that is far from a rotation. */
bool table_rotation(const table *source, size_t row, pk_mat3 matrix, pk_quat *rotation,
                    failure *why);
