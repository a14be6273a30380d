#include "formats/table_pose.h"

#include "math/dense.h"
#include "math/pose.h"

/* Rounding to two decimals moves a quaternion's length by 0.01 at most. */
static const double ROTATION_TOLERANCE = 0.02;

bool table_pose(const table *source, size_t row, size_t first_column, quaternion_order order,
                pk_pose3 *pose, failure *why)
{
    double values[7];
    for (size_t i = 0; i < 7; i++) {
        if (!table_number(source, row, first_column + i, &values[i], why)) {
            return false;
        }
    }

    const double *q = &values[3];
    const double length = sqrt(pk_dot(4, q, q));
    if (fabs(length - 1) > ROTATION_TOLERANCE) {
        return TABLE_FAIL(source, row, why,
                          "the quaternion's length is %.4g, not 1; check the order of the columns, "
                          "or remove the row if the pose was lost",
                          length);
    }
    pose->translation = (pk_vec3){values[0], values[1], values[2]};
    pose->rotation =
        pk_quat_normalize(order == QUATERNION_XYZW ? (pk_quat){q[0], q[1], q[2], q[3]}
                                                   : (pk_quat){q[1], q[2], q[3], q[0]});
    return true;
}

bool table_rotation(const table *source, size_t row, pk_mat3 matrix, pk_quat *rotation,
                    failure *why)
{
    *rotation = pk_quat_from_matrix(matrix);
    const pk_mat3 rebuilt = pk_quat_to_matrix(*rotation);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            if (!(fabs(rebuilt.m[i][j] - matrix.m[i][j]) <= ROTATION_TOLERANCE)) {
                return TABLE_FAIL(source, row, why,
                                  "the matrix is not a rotation; write it row by row, unscaled");
            }
        }
    }
    return true;
}
