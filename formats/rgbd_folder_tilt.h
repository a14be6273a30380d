/** Inside the RGB-D reader: the columns of inclinometer.txt. */
#pragma once

#include "formats/table.h"

enum {
    TILT_TIME,
    TILT_ROLL,
    TILT_PITCH
};

static const table_column TILT_COLUMNS[] = {
    [TILT_TIME] = {.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME},
    [TILT_ROLL] = {.names = "roll", .kind = COLUMN_ANGLE},
    [TILT_PITCH] = {.names = "pitch", .kind = COLUMN_ANGLE},
};
