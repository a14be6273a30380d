#include "harness/task.h"

/* Each is defined in tasks/<name>/task.c. */
extern const task LOCALIZATION_TASK;
extern const task HANDEYE_TASK;
extern const task LIDAR_TASK;
extern const task FINGERPRINT_TASK;
extern const task SLAM_TASK;
extern const task OBJECTS_TASK;

const task *const TASKS[] = {
    &LOCALIZATION_TASK, &HANDEYE_TASK, &LIDAR_TASK, &FINGERPRINT_TASK,
    &SLAM_TASK,         &OBJECTS_TASK, NULL,
};
