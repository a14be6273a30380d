#include "formats/signal_log.h"

#include "formats/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SIGNAL_NAMES "light|signal|value|lux|intensity|illuminance|rssi|rssi_dbm|magnetic"

static const double LONGEST_M = 5e6;
static const double LARGEST_VALUE = 1e12;

enum {
    TIME,
    DISTANCE,
    SIGNAL,
    CONDITION
};

static const table_column SURVEY_COLUMNS[] = {
    [TIME] = {TABLE_TIME_NAMES, .kind = COLUMN_TIME},
    [DISTANCE] = {"distance|position|x", .kind = COLUMN_LENGTH},
    [SIGNAL] = {SIGNAL_NAMES, .kind = COLUMN_PLAIN},
    [CONDITION] = {"condition|lighting", .optional = true},
};

static const table_column WALK_COLUMNS[] = {
    [TIME] = {TABLE_TIME_NAMES, .kind = COLUMN_TIME},
    [DISTANCE] = {"odometer|odometry|odom", .kind = COLUMN_LENGTH},
    [SIGNAL] = {SIGNAL_NAMES, .kind = COLUMN_PLAIN},
};

static bool read_sample(const table *source, size_t row, pk_fingerprint_sample *sample,
                        failure *why)
{
    sample->value = NAN;
    if (!table_number(source, row, DISTANCE, &sample->distance_m, why) ||
        (table_has(source, row, SIGNAL) &&
         !table_number(source, row, SIGNAL, &sample->value, why))) {
        return false;
    }
    if (fabs(sample->distance_m) > LONGEST_M || fabs(sample->value) > LARGEST_VALUE) {
        return TABLE_FAIL(source, row, why,
                          "a distance is at most %g m and a signal at most %g; check their units",
                          LONGEST_M, LARGEST_VALUE);
    }
    return true;
}

static bool read_condition(const table *source, size_t row, survey_log *pass, failure *why)
{
    if (!table_has(source, row, CONDITION)) {
        return true;
    }

    const char *name = table_text(source, row, CONDITION);
    if (pass->condition == NULL) {
        pass->condition = copy_text(name);
    }
    return strcmp(name, pass->condition) == 0 ||
           TABLE_FAIL(source, row, why,
                      "the condition changes from \"%s\" to \"%s\"; give each pass its own file",
                      pass->condition, name);
}

bool survey_log_read(const char *path, survey_log *pass, failure *why)
{
    *pass = (survey_log){0};
    table *source = table_open(path, why);
    if (source == NULL) {
        return false;
    }

    bool read = table_bind(source, SURVEY_COLUMNS, COUNT_OF(SURVEY_COLUMNS), why) &&
                table_sort_by_time(source, TIME, why);
    for (size_t row = 0; read && row < table_rows(source); row++) {
        pk_fingerprint_sample sample;
        read = read_sample(source, row, &sample, why) && read_condition(source, row, pass, why);
        if (read && !isnan(sample.value)) {
            LIST_APPEND(&pass->samples, sample);
        }
    }

    if (read && pass->samples.count < 2) {
        read =
            FAIL(why, "%s: a pass needs at least two rows of time_s, distance_m and light", path);
    }
    if (read && pass->samples.count < table_rows(source)) {
        warn_user("%s: %zu rows have no reading, and are left out", path,
                  table_rows(source) - pass->samples.count);
    }
    table_close(source);
    return read;
}

void survey_log_release(survey_log *pass)
{
    free(pass->condition);
    free(pass->samples.items);
}

bool walk_log_read(const char *path, walk_log *rows, failure *why)
{
    table *source = table_open(path, why);
    if (source == NULL) {
        return false;
    }

    bool read = table_bind(source, WALK_COLUMNS, COUNT_OF(WALK_COLUMNS), why) &&
                table_sort_by_time(source, TIME, why);
    for (size_t row = 0; read && row < table_rows(source); row++) {
        nanoseconds stamp = 0;
        pk_fingerprint_sample sample;
        read =
            table_stamp(source, row, TIME, &stamp, why) && read_sample(source, row, &sample, why);
        if (read) {
            LIST_APPEND(rows, (walk_row){stamp, sample.distance_m, sample.value});
        }
    }

    table_close(source);
    return read && (rows->count > 0 ||
                    FAIL(why, "%s: there are no rows; give time_s, odometer_m and light", path));
}
