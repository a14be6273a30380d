#include "formats/sightings.h"

#include "formats/table_pose.h"
#include "math/dense.h"
#include "support/memory.h"

#include <string.h>

enum {
    POSE,
    MARKER,
    FIRST_NUMBER,
    NUMBER_COUNT = 9
};

static const table_column COLUMNS[] = {
    {.names = "pose"},   {.names = "marker|id"}, TABLE_POSITION_COLUMNS,
    {.names = "cov_xx"}, {.names = "cov_xy"},    {.names = "cov_xz"},
    {.names = "cov_yy"}, {.names = "cov_yz"},    {.names = "cov_zz"},
};

static bool read_index(const table *rows, size_t row, size_t column, size_t count, size_t *index,
                       failure *why)
{
    int value = 0;
    if (!table_integer(rows, row, column, &value, why)) {
        return false;
    }
    *index = (size_t)value;
    return (value >= 0 && *index < count) ||
           TABLE_FAIL(rows, row, why, "there is no %s %d; count the %s's %zu rows from 0",
                      column == POSE ? "pose" : "marker", value,
                      column == POSE ? "robot" : "layout", count);
}

static bool read_point(const table *rows, size_t row, pk_marker_sighting *seen, failure *why)
{
    double n[NUMBER_COUNT];
    for (size_t i = 0; i < NUMBER_COUNT; i++) {
        if (!table_number(rows, row, FIRST_NUMBER + i, &n[i], why)) {
            return false;
        }
    }
    seen->position = (pk_vec3){n[0], n[1], n[2]};
    seen->covariance = (pk_mat3){{{n[3], n[4], n[5]}, {n[4], n[6], n[7]}, {n[5], n[7], n[8]}}};
    if (seen->position.z <= 0) {
        return TABLE_FAIL(rows, row, why, "the marker is behind the camera; z points forward");
    }

    double factor[3 * 3];
    memcpy(factor, seen->covariance.m, sizeof factor);
    return pk_cholesky(3, factor) ||
           TABLE_FAIL(rows, row, why,
                      "the covariance is not positive definite; give its upper triangle in m^2");
}

static bool add_sighting(const table *rows, size_t row, pk_marker_sighting seen,
                         pk_handeye_view *view, pk_marker_sighting *room, failure *why)
{
    for (size_t i = 0; i < view->count; i++) {
        if (room[i].id == seen.id) {
            return TABLE_FAIL(rows, row, why, "marker %zu is seen twice from this pose; keep one",
                              seen.id);
        }
    }
    room[view->count++] = seen;
    return true;
}

bool sightings_read(const char *path, size_t pose_count, size_t marker_count,
                    pk_handeye_view *views, pk_marker_sighting *room, failure *why)
{
    table *rows = table_open(path, why);
    if (rows == NULL) {
        return false;
    }
    for (size_t pose = 0; pose < pose_count; pose++) {
        views[pose].count = 0;
        views[pose].sightings = &room[pose * marker_count];
    }

    bool read = table_rows(rows) == 0 || table_bind(rows, COLUMNS, COUNT_OF(COLUMNS), why);
    for (size_t row = 0; read && row < table_rows(rows); row++) {
        size_t pose = 0;
        pk_marker_sighting seen;
        read = read_index(rows, row, POSE, pose_count, &pose, why) &&
               read_index(rows, row, MARKER, marker_count, &seen.id, why) &&
               read_point(rows, row, &seen, why) &&
               add_sighting(rows, row, seen, &views[pose], &room[pose * marker_count], why);
    }
    table_close(rows);
    return read;
}

void sightings_write_header(FILE *stream)
{
    fputs("# posekeel sightings, version 1\n"
          "pose,marker,x_m,y_m,z_m,cov_xx,cov_xy,cov_xz,cov_yy,cov_yz,cov_zz\n",
          stream);
}

void sightings_write_view(FILE *stream, size_t pose, const pk_handeye_view *view)
{
    for (size_t i = 0; i < view->count; i++) {
        const pk_marker_sighting *seen = &view->sightings[i];
        fprintf(stream, "%zu,%zu,%.12g,%.12g,%.12g", pose, seen->id, seen->position.x,
                seen->position.y, seen->position.z);
        for (int row = 0; row < 3; row++) {
            for (int column = row; column < 3; column++) {
                fprintf(stream, ",%.12g", seen->covariance.m[row][column]);
            }
        }
        fputc('\n', stream);
    }
}
