/* BOP's result files: a row for each detection. */
#include "formats/bop.h"
#include "formats/csv.h"
#include "formats/number.h"
#include "formats/table_split.h"
#include "math/vector.h"
#include "support/output.h"

#include <stdlib.h>
#include <string.h>

enum {
    SCENE,
    IMAGE,
    OBJECT,
    SCORE,
    ROTATION,
    TRANSLATION,
    TIME,
    COLUMN_COUNT
};

static const table_column COLUMNS[COLUMN_COUNT] = {
    [SCENE] = {.names = "scene_id"},
    [IMAGE] = {.names = "im_id|image_id"},
    [OBJECT] = {.names = "obj_id|object_id"},
    [SCORE] = {.names = "score"},
    [ROTATION] = {.names = "R"},
    [TRANSLATION] = {.names = "t", .unit = "mm", .kind = COLUMN_LENGTH},
    [TIME] = {.names = "time", .optional = true},
};

/* Of a matrix's entries. BOP's own truth is off by up to a hundredth. */
static const double ROTATION_TOLERANCE = 0.05;

/* No detector sees further; larger numbers are its way of failing. */
static const double FURTHEST_M = 1e4;

bool bop_make_pose(const double rotation[9], pk_vec3 translation_m, pk_pose3 *pose)
{
    pk_mat3 given;
    memcpy(given.m, rotation, sizeof given.m);
    const pk_quat nearest = pk_quat_from_matrix(given);
    const pk_mat3 exact = pk_quat_to_matrix(nearest);

    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            if (!(fabs(given.m[row][column] - exact.m[row][column]) <= ROTATION_TOLERANCE)) {
                return false;
            }
        }
    }
    *pose = (pk_pose3){translation_m, nearest};
    return true;
}

/* As table_numbers, but NaN and infinity are taken, and leave all the values NaN. */
static bool read_numbers(const table *source, size_t row, size_t column, size_t count,
                         double *values, failure *why)
{
    const char *word = table_text(source, row, column);
    for (size_t length = 0; (length = split_next_word(&word)) > 0; word += length) {
        double value = 0;
        if (number_is_missing(word, length) ||
            (number_parse(word, length, &value) && fabs(value) > TABLE_LARGEST_VALUE)) {
            for (size_t i = 0; i < count; i++) {
                values[i] = NAN;
            }
            return true;
        }
    }
    return table_numbers(source, row, column, count, values, why);
}

static bool read_id(const table *source, size_t row, size_t column, int *id, failure *why)
{
    return table_integer(source, row, column, id, why) &&
           (*id >= 0 || TABLE_FAIL(source, row, why, "the id %d is negative; count from 0", *id));
}

static bool read_row(const table *source, size_t row, bop_pose *pose, failure *why)
{
    double rotation[9];
    double position[3];
    if (!read_id(source, row, SCENE, &pose->scene_id, why) ||
        !read_id(source, row, IMAGE, &pose->image_id, why) ||
        !read_id(source, row, OBJECT, &pose->object_id, why) ||
        !read_numbers(source, row, SCORE, 1, &pose->score, why) ||
        !read_numbers(source, row, ROTATION, COUNT_OF(rotation), rotation, why) ||
        !read_numbers(source, row, TRANSLATION, COUNT_OF(position), position, why)) {
        return false;
    }

    const pk_vec3 translation_m = {position[0], position[1], position[2]};
    const double distance_m = pk_vec3_norm(translation_m);
    pose->usable = distance_m > 0 && distance_m < FURTHEST_M &&
                   bop_make_pose(rotation, translation_m, &pose->T_camera_model);
    return true;
}

static void warn_of_unusable(const bop_results *results)
{
    size_t count = 0;
    size_t first = 0;
    for (size_t row = 0; row < results->poses.count; row++) {
        if (!results->poses.items[row].usable && count++ == 0) {
            first = row;
        }
    }

    if (count > 0) {
        failure note;
        failure_set(&note,
                    "the pose is zero, not finite or without a rotation; such poses (%zu of %zu) "
                    "pass through unchanged",
                    count, results->poses.count);
        table_locate(results->source, first, &note);
        warn_user("%s", note.message);
    }
}

bool bop_results_read(const char *path, bop_results *results, failure *why)
{
    *results = (bop_results){.source = table_open(path, why)};
    if (results->source == NULL) {
        return false;
    }
    if (table_rows(results->source) == 0) {
        return FAIL(why, "%s: no poses; expected rows of scene_id,im_id,obj_id,score,R,t,time",
                    path);
    }
    if (!table_bind(results->source, COLUMNS, COLUMN_COUNT, why)) {
        return false;
    }

    for (size_t row = 0; row < table_rows(results->source); row++) {
        bop_pose pose = {.T_camera_model = pk_pose3_identity()};
        if (!read_row(results->source, row, &pose, why)) {
            return false;
        }
        LIST_APPEND(&results->poses, pose);
    }
    warn_of_unusable(results);
    return true;
}

void bop_results_release(bop_results *results)
{
    table_close(results->source);
    free(results->poses.items);
    *results = (bop_results){0};
}

static void write_rotation(FILE *stream, pk_quat rotation)
{
    const pk_mat3 matrix = pk_quat_to_matrix(rotation);
    for (int row = 0; row < 3; row++) {
        fprintf(stream, "%s%.12g %.12g %.12g", row > 0 ? " " : "", matrix.m[row][0],
                matrix.m[row][1], matrix.m[row][2]);
    }
}

static void write_translation(FILE *stream, pk_vec3 translation_m, double unit_m)
{
    fprintf(stream, "%.12g %.12g %.12g", translation_m.x / unit_m, translation_m.y / unit_m,
            translation_m.z / unit_m);
}

static bool holds_only_numbers(const char *word)
{
    for (size_t length = 0; (length = split_next_word(&word)) > 0; word += length) {
        if (!number_is_valid(word, length) && !number_is_missing(word, length)) {
            return false;
        }
    }
    return true;
}

/* A cell goes back as it came, but never as a formula, nor with decimal commas in BOP's columns. */
static void write_cell(FILE *stream, const char *text, size_t column)
{
    if (column == COLUMN_COUNT || !holds_only_numbers(text)) {
        csv_write_text(stream, text);
        return;
    }
    for (; *text != '\0'; text++) {
        fputc(*text == ',' ? '.' : *text, stream);
    }
}

/* Which of BOP's columns is at this place in the file; COLUMN_COUNT if none. */
static size_t column_at(const table *source, size_t place)
{
    size_t column = 0;
    while (column < COLUMN_COUNT && table_place(source, column) != place) {
        column++;
    }
    return column;
}

static void rewrite_row(FILE *stream, const table *source, size_t row, const bop_pose *pose)
{
    for (size_t place = 0; place < table_width(source); place++) {
        const size_t column = column_at(source, place);
        fputs(place > 0 ? "," : "", stream);
        if (pose->usable && column == ROTATION) {
            write_rotation(stream, pose->T_camera_model.rotation);
        } else if (pose->usable && column == TRANSLATION) {
            write_translation(stream, pose->T_camera_model.translation,
                              table_to_si(source, TRANSLATION));
        } else {
            write_cell(stream, table_cell(source, row, place), column);
        }
    }
    fputc('\n', stream);
}

bool bop_results_rewrite(const bop_results *results, const bop_pose *poses, const char *path,
                         failure *why)
{
    output_file file;
    if (!output_open(&file, path, why)) {
        return false;
    }

    const table *source = results->source;
    const size_t width = table_width(source);
    for (size_t place = 0; place < width && table_heading(source, place) != NULL; place++) {
        csv_write_text(file.stream, table_heading(source, place));
        fputc(place + 1 < width ? ',' : '\n', file.stream);
    }
    for (size_t row = 0; row < results->poses.count; row++) {
        rewrite_row(file.stream, source, row, &poses[row]);
    }
    return output_close(&file, why);
}

bool bop_results_write(const bop_pose *poses, size_t count, const char *path, failure *why)
{
    output_file file;
    if (!output_open(&file, path, why)) {
        return false;
    }

    fputs("scene_id,im_id,obj_id,score,R,t,time\n", file.stream);
    for (size_t i = 0; i < count; i++) {
        const bop_pose *pose = &poses[i];
        fprintf(file.stream, "%d,%d,%d,%.6g,", pose->scene_id, pose->image_id, pose->object_id,
                pose->score);
        write_rotation(file.stream, pose->T_camera_model.rotation);
        fputc(',', file.stream);
        write_translation(file.stream, pose->T_camera_model.translation, BOP_UNIT_M);
        fputs(",-1\n", file.stream); /* BOP's mark for a time that was not taken. */
    }
    return output_close(&file, why);
}
