#include "formats/corners.h"

#include "formats/json.h"
#include "formats/table.h"

#include <stdlib.h>
#include <string.h>

enum {
    POSE,
    X,
    Y,
    Z,
    U,
    V,
    COLUMN_COUNT
};

static const table_column COLUMNS[COLUMN_COUNT] = {
    {.names = "pose|view|image|frame"},
    {.names = "X", .kind = COLUMN_LENGTH},
    {.names = "Y", .kind = COLUMN_LENGTH},
    {.names = "Z", .kind = COLUMN_LENGTH},
    {.names = "u|u_px"},
    {.names = "v|v_px"},
};

bool corners_recognise(const char *path)
{
    failure ignored;
    table *source = table_open(path, &ignored);
    const bool found = source != NULL && table_find(source, &COLUMNS[U]) < table_width(source) &&
                       table_find(source, &COLUMNS[V]) < table_width(source);
    table_close(source);
    return found;
}

static bool read_corner(const table *source, size_t row, corner_list *corners, failure *why)
{
    int pose = 0;
    double v[COLUMN_COUNT];
    if (!table_integer(source, row, POSE, &pose, why)) {
        return false;
    }
    if (pose < 0) {
        return TABLE_FAIL(source, row, why, "the pose is %d; count the robot's rows from 0", pose);
    }
    for (size_t column = X; column < COLUMN_COUNT; column++) {
        if (!table_number(source, row, column, &v[column], why)) {
            return false;
        }
    }
    LIST_APPEND(corners, (seen_corner){(size_t)pose, {{v[X], v[Y], v[Z]}, {v[U], v[V]}}});
    return true;
}

static int compare_poses(const void *first, const void *second)
{
    const seen_corner *a = first;
    const seen_corner *b = second;
    return (a->pose > b->pose) - (a->pose < b->pose);
}

bool corners_read(const char *path, const char *unit, corner_list *corners, failure *why)
{
    table_column columns[COLUMN_COUNT];
    memcpy(columns, COLUMNS, sizeof columns);
    columns[X].unit = columns[Y].unit = columns[Z].unit = unit;

    *corners = (corner_list){0};
    table *source = table_open(path, why);
    bool read = source != NULL && table_bind(source, columns, COLUMN_COUNT, why);
    for (size_t row = 0; read && row < table_rows(source); row++) {
        read = read_corner(source, row, corners, why);
    }
    table_close(source);

    if (!read || corners->count == 0) {
        return read && FAIL(why, "%s: too few poses: it holds no corners", path);
    }
    qsort(corners->items, corners->count, sizeof *corners->items, compare_poses);
    return true;
}

/* False unless the value is an array of `fewest` to `most` numbers. */
static bool read_array(const cJSON *array, int fewest, int most, double *values)
{
    const int count = cJSON_GetArraySize(array);
    bool valid = cJSON_IsArray(array) && count >= fewest && count <= most;
    for (int i = 0; valid && i < count; i++) {
        values[i] = cJSON_GetNumberValue(cJSON_GetArrayItem(array, i));
        valid = isfinite(values[i]);
    }
    return valid;
}

static double member(const cJSON *root, const char *key)
{
    return cJSON_GetNumberValue(cJSON_GetObjectItem(root, key));
}

bool intrinsics_read(const char *path, pk_camera *camera, failure *why)
{
    cJSON *root = json_read(path, why);
    if (root == NULL) {
        return false;
    }

    double k[9] = {member(root, "fx"), 0, member(root, "cx"), 0, member(root, "fy"),
                   member(root, "cy")};
    const cJSON *matrix = cJSON_GetObjectItem(root, "K");
    const bool has_matrix = matrix == NULL || read_array(matrix, 9, 9, k);

    double d[5] = {0};
    const cJSON *lens = cJSON_GetObjectItem(root, matrix == NULL ? "k1_k2_p1_p2_k3" : "D");
    const bool has_lens = lens != NULL;
    const bool lens_is_valid = !has_lens || read_array(lens, 0, 5, d);
    cJSON_Delete(root);

    *camera = (pk_camera){k[0], k[4], k[2], k[5], d[0], d[1], d[2], d[3], d[4]};
    if (!has_matrix || !(k[0] > 0 && k[4] > 0) || !isfinite(k[0] + k[4] + k[2] + k[5])) {
        return FAIL(why, "%s: needs fx, fy, cx and cy in pixels, or K as 9 numbers", path);
    }
    if (!has_lens) {
        warn_user("%s: no k1_k2_p1_p2_k3 or D, so the lens is taken as free of distortion", path);
    }
    return lens_is_valid ||
           FAIL(why, "%s: the distortion must be a list of up to 5 numbers: k1, k2, p1, p2, k3",
                path);
}
