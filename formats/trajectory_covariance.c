/* The covariances of OpenVINS's 20-column form, as its ov_eval package writes and reads them. */
#include "formats/trajectory_covariance.h"

#include "math/dense.h"

enum {
    AXES = 3,
    TRIANGLE = 6,
    FIRST_PLACE = COVARIANCE_ROW_WIDTH - 2 * TRIANGLE
};

/* The upper triangles, row by row. */
static const table_column COLUMNS[2 * TRIANGLE] = {
    {.names = "Pr11"}, {.names = "Pr12"}, {.names = "Pr13"}, {.names = "Pr22"},
    {.names = "Pr23"}, {.names = "Pr33"}, {.names = "Pt11"}, {.names = "Pt12"},
    {.names = "Pt13"}, {.names = "Pt22"}, {.names = "Pt23"}, {.names = "Pt33"}};

bool trajectory_factor_covariance(pk_mat3 covariance, double factor[9])
{
    for (size_t row = 0; row < AXES; row++) {
        const bool unused =
            covariance.m[row][0] == 0 && covariance.m[row][1] == 0 && covariance.m[row][2] == 0;
        for (size_t column = 0; column < AXES; column++) {
            factor[AXES * row + column] = unused && row == column ? 1 : covariance.m[row][column];
        }
    }
    return pk_cholesky(AXES, factor);
}

static bool read_matrix(const table *source, size_t row, size_t first, const char *name,
                        pk_mat3 *matrix, failure *why)
{
    double p[TRIANGLE];
    for (size_t i = 0; i < TRIANGLE; i++) {
        if (!table_number(source, row, first + i, &p[i], why)) {
            return false;
        }
    }
    *matrix = (pk_mat3){{{p[0], p[1], p[2]}, {p[1], p[3], p[4]}, {p[2], p[4], p[5]}}};

    double factor[AXES * AXES];
    return trajectory_factor_covariance(*matrix, factor) ||
           TABLE_FAIL(source, row, why,
                      "the covariance of the %s is not positive definite; give its upper triangle "
                      "in the order 11 12 13 22 23 33, with enough digits",
                      name);
}

static bool has_covariances(const table *source)
{
    if (table_heading(source, 0) == NULL) {
        return table_width(source) == COVARIANCE_ROW_WIDTH;
    }
    for (size_t i = 0; i < COUNT_OF(COLUMNS); i++) {
        if (table_find(source, &COLUMNS[i]) < table_width(source)) {
            return true;
        }
    }
    return false;
}

bool trajectory_read_covariances(table *source, const table_column *pose_columns,
                                 covariance_list *covariances, failure *why)
{
    if (!has_covariances(source)) {
        return true;
    }

    table_column columns[COVARIANCE_ROW_WIDTH];
    for (size_t i = 0; i < COVARIANCE_ROW_WIDTH; i++) {
        columns[i] = i < FIRST_PLACE ? pose_columns[i] : COLUMNS[i - FIRST_PLACE];
    }
    if (!table_bind(source, columns, COVARIANCE_ROW_WIDTH, why)) {
        return false;
    }

    for (size_t row = 0; row < table_rows(source); row++) {
        pose_covariance next;
        if (!read_matrix(source, row, FIRST_PLACE, "orientation", &next.orientation, why) ||
            !read_matrix(source, row, FIRST_PLACE + TRIANGLE, "position", &next.position, why)) {
            return false;
        }
        LIST_APPEND(covariances, next);
    }
    return true;
}
