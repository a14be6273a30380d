#include "harness/task.h"

/* Each is defined in tasks/<name>/task.c. */
extern const task LOCALIZATION_TASK;

const task *const TASKS[] = {
    &LOCALIZATION_TASK,
    NULL,
};
