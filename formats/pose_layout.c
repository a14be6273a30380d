#include "formats/pose_layout.h"

#include "formats/number.h"
#include "formats/table_pose.h"

#include <string.h>

enum {
    MATRIX_WIDTH = 4,
    MATRIX_NUMBERS = 12,
    FULL_MATRIX_NUMBERS = 16,
};

typedef struct {
    const char *name;
    const char *headings[4];
    rotation_form form;
    bool millimetres;
} named_form;

#define QUATERNION(axis) "q" axis "|quat_" axis "|quaternion_" axis "|orientation_" axis

/* Where two have the same headings, or a file has none, the earlier is taken. */
static const named_form FORMS[] = {
    {"xyzw",
     {QUATERNION("x"), QUATERNION("y"), QUATERNION("z"), QUATERNION("w")},
     {.kind = ROTATION_XYZW},
     false},
    {"wxyz",
     {QUATERNION("w"), QUATERNION("x"), QUATERNION("y"), QUATERNION("z")},
     {.kind = ROTATION_WXYZ},
     false},
    {"wxyz", {"q0", "q1", "q2", "q3"}, {.kind = ROTATION_WXYZ}, false},
    {"abb", {"q1", "q2", "q3", "q4"}, {.kind = ROTATION_WXYZ}, true},
    {"ur", {"rx|rvec_x", "ry|rvec_y", "rz|rvec_z"}, {.kind = ROTATION_VECTOR}, false},
    {"kuka", {"a", "b", "c"}, {.kind = ROTATION_EULER, .axes = "zyx", .degrees = true}, true},
    {"fanuc",
     {"w", "p", "r"},
     {.kind = ROTATION_EULER, .axes = "xyz", .fixed_axes = true, .degrees = true},
     true},
    {"rpy",
     {"roll", "pitch", "yaw"},
     {.kind = ROTATION_EULER, .axes = "xyz", .fixed_axes = true},
     false},
};

const char *const POSE_FORM_NAMES[] = {"xyzw",  "wxyz", "abb",    "ur", "kuka",
                                       "fanuc", "rpy",  "matrix", NULL};

/* Counted from 0 and from 1. */
static const char *const MATRIX_HEADINGS[][MATRIX_NUMBERS] = {
    {"m00|r00|t00", "m01|r01|t01", "m02|r02|t02", "m03|r03|t03|tx|x", "m10|r10|t10", "m11|r11|t11",
     "m12|r12|t12", "m13|r13|t13|ty|y", "m20|r20|t20", "m21|r21|t21", "m22|r22|t22",
     "m23|r23|t23|tz|z"},
    {"m11|r11|t11", "m12|r12|t12", "m13|r13|t13", "m14|r14|t14|tx|x", "m21|r21|t21", "m22|r22|t22",
     "m23|r23|t23", "m24|r24|t24|ty|y", "m31|r31|t31", "m32|r32|t32", "m33|r33|t33",
     "m34|r34|t34|tz|z"},
};

static const table_column TIME = {.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME};
static const table_column POSITION[] = {TABLE_POSITION_COLUMNS};

static size_t rotation_width(const named_form *form)
{
    return form->headings[3] == NULL ? 3 : 4;
}

static table_column rotation_column(const named_form *form, size_t i)
{
    if (rotation_width(form) == 4) {
        return (table_column){.names = form->headings[i]};
    }
    return (table_column){form->headings[i], form->form.degrees ? "deg" : NULL, COLUMN_ANGLE,
                          false};
}

static bool has_column(const table *source, table_column column)
{
    return table_find(source, &column) < table_width(source);
}

static const named_form *form_by_header(const table *source)
{
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        bool complete = true;
        for (size_t k = 0; k < rotation_width(&FORMS[i]); k++) {
            complete = complete && has_column(source, rotation_column(&FORMS[i], k));
        }
        if (complete) {
            return &FORMS[i];
        }
    }
    return NULL;
}

static const named_form *form_by_name(const char *name)
{
    for (size_t i = 0; name != NULL && i < COUNT_OF(FORMS); i++) {
        if (strcmp(FORMS[i].name, name) == 0) {
            return &FORMS[i];
        }
    }
    return NULL;
}

static pose_layout start_layout(bool stamped)
{
    return (pose_layout){
        .columns = {TIME}, .count = stamped ? 1 : 0, .stamped = stamped, .rows_a_pose = 1};
}

static pose_layout named_layout(const named_form *form, bool stamped, const char *unit)
{
    pose_layout layout = start_layout(stamped);
    layout.form = form->form;
    layout.millimetres = form->millimetres;
    for (size_t i = 0; i < COUNT_OF(POSITION); i++) {
        layout.columns[layout.count] = POSITION[i];
        layout.columns[layout.count++].unit = unit;
    }
    for (size_t i = 0; i < rotation_width(form); i++) {
        layout.columns[layout.count++] = rotation_column(form, i);
    }
    return layout;
}

static pose_layout matrix_layout(const table *source, size_t width, bool stamped, const char *unit)
{
    const bool from_one = has_column(source, (table_column){.names = "m31|r31|t31"}) &&
                          !has_column(source, (table_column){.names = MATRIX_HEADINGS[0][0]});
    pose_layout layout = start_layout(stamped);
    layout.is_matrix = true;
    for (size_t i = 0; i < width; i++) {
        const bool is_length = i % MATRIX_WIDTH == MATRIX_WIDTH - 1;
        layout.columns[layout.count++] =
            (table_column){MATRIX_HEADINGS[from_one][i], is_length ? unit : NULL,
                           is_length ? COLUMN_LENGTH : COLUMN_PLAIN, false};
    }
    return layout;
}

/* Whether the fourth line is a matrix's 0 0 0 1. */
static bool has_bottom_row(const table *source)
{
    bool matches = table_rows(source) >= MATRIX_WIDTH;
    for (size_t i = 0; matches && i < MATRIX_WIDTH; i++) {
        const char *cell = table_cell(source, MATRIX_WIDTH - 1, i);
        double value = 0;
        matches = number_parse(cell, strlen(cell), &value) && value == (i == MATRIX_WIDTH - 1);
    }
    return matches;
}

static bool layout_by_width(const table *source, pose_file_hints hints, pose_layout *layout,
                            failure *why)
{
    const size_t width = table_width(source);
    const named_form *form = form_by_name(hints.form);
    const bool may_be_matrix = form == NULL;
    if (hints.form == NULL) {
        form = form_by_name(width == 6 ? "ur" : "xyzw");
    }

    const size_t bare = form == NULL ? 0 : COUNT_OF(POSITION) + rotation_width(form);
    const size_t unstamped = width - width % 2;
    if (form != NULL && (width == bare || width == bare + 1)) {
        *layout = named_layout(form, width > bare, hints.unit);
    } else if (may_be_matrix && (unstamped == MATRIX_NUMBERS || unstamped == FULL_MATRIX_NUMBERS)) {
        *layout = matrix_layout(source, MATRIX_NUMBERS, width > unstamped, hints.unit);
    } else if (may_be_matrix && width == MATRIX_WIDTH) {
        *layout = matrix_layout(source, MATRIX_WIDTH, false, hints.unit);
        layout->rows_a_pose = has_bottom_row(source) ? 4 : 3;
    } else {
        return TABLE_FAIL(source, 0, why,
                          "%zu columns are not a pose%s%s; give x, y, z and a quaternion or three "
                          "angles, or a matrix, after an optional time",
                          width, hints.form == NULL ? "" : " of the form ",
                          hints.form == NULL ? "" : hints.form);
    }
    return true;
}

bool pose_layout_find(const table *source, pose_file_hints hints, pose_layout *layout, failure *why)
{
    const named_form *form = form_by_header(source);
    if (form != NULL) {
        *layout = named_layout(form, has_column(source, TIME), hints.unit);
    } else if (has_column(source, (table_column){.names = "m22|r22|t22"})) {
        *layout = matrix_layout(source, MATRIX_NUMBERS, has_column(source, TIME), hints.unit);
    } else {
        return layout_by_width(source, hints, layout, why);
    }
    return true;
}
