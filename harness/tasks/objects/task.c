#include "harness/tasks/objects/bricks.h"
#include "harness/tasks/objects/metrics.h"
#include "harness/tasks/objects/options.h"
#include "harness/tasks/objects/parts.h"

static void score(const trial *finished, size_t which, double *values)
{
    if (bricks_plate_of(finished) == NULL) {
        objects_score(finished, which, values);
        return;
    }
    values[OBJECTS_GREATEST_MEAN_KL] = bricks_greatest_divergence(finished, which);
    values[OBJECTS_MEAN_KL] = bricks_mean_divergence(finished, which);
}

static bool write_estimate(const trial *finished, size_t which, const char *folder, failure *why)
{
    return bricks_plate_of(finished) != NULL ? bricks_write(finished, which, folder, why)
                                             : objects_write_poses(finished, which, folder, why);
}

const task OBJECTS_TASK = {
    .name = "objects",
    .help = "Poses from a 6D detector, refined so that objects neither float nor intersect.",
    .world = &OBJECTS_WORLD,
    .recording = &OBJECTS_RECORDING,
    .sensors = {OBJECTS_SENSOR_OPTIONS, sizeof(objects_sensors)},
    .methods = OBJECTS_METHODS,
    .metrics = OBJECTS_METRICS,
    .metric_count = OBJECTS_METRIC_COUNT,
    .score = score,
    .write = write_estimate,
    .presentation = &OBJECTS_PRESENTATION,
    .other_presentation = objects_other_presentation,
};
