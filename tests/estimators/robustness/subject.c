#include "subject.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

void for_each_method(void (*check)(const subject *tested, int method))
{
    const subject *const lists[] = {planar_subjects, lidar_subjects, handeye_subjects,
                                    camera_subjects, NULL};

    for (size_t list = 0; lists[list] != NULL; list++) {
        for (const subject *tested = lists[list]; tested->name; tested++) {
            for (int method = 0; method < tested->methods; method++) {
                check(tested, method);
            }
        }
    }
}

static bool is_chosen(probe *call)
{
    call->offered_faults++;
    return call->offered_faults == call->chosen_fault;
}

void offer_numbers(probe *call, const char *name, void *numbers, size_t size)
{
    const double poisons[] = {NAN, INFINITY, -INFINITY, DBL_MAX, 1e300, -1e300};

    for (size_t i = 0; i < size / sizeof(double); i++) {
        for (size_t k = 0; k < sizeof poisons / sizeof *poisons; k++) {
            if (is_chosen(call)) {
                memcpy((char *)numbers + i * sizeof(double), &poisons[k], sizeof(double));
                (void)snprintf(call->fault, sizeof call->fault, "%s, number %zu = %g", name, i,
                               poisons[k]);
            }
        }
    }
}

void offer_float(probe *call, const char *name, float *number)
{
    const float poisons[] = {NAN, INFINITY, -FLT_MAX};

    for (size_t k = 0; k < sizeof poisons / sizeof *poisons; k++) {
        if (is_chosen(call)) {
            *number = poisons[k];
            (void)snprintf(call->fault, sizeof call->fault, "%s = %g", name, (double)*number);
        }
    }
}

void offer_negative(probe *call, const char *name, double *number)
{
    if (is_chosen(call)) {
        *number = -1;
        (void)snprintf(call->fault, sizeof call->fault, "%s = -1", name);
    }
}

void offer_pose(probe *call, const char *name, pk_pose3 *pose)
{
    offer_numbers(call, name, pose, sizeof *pose);

    if (is_chosen(call)) {
        pose->rotation = (pk_quat){0, 0, 0, 0};
        (void)snprintf(call->fault, sizeof call->fault, "%s with a zero quaternion", name);
    }
}

void record_answer(probe *call, const void *answer, size_t size)
{
    memcpy(call->answer, answer, size);
}

pk_mat3 small_covariance(void)
{
    return (pk_mat3){{{1e-5, 0, 0}, {0, 1e-5, 0}, {0, 0, 1e-5}}};
}

pk_pose3_estimate estimate_at(pk_vec3 position)
{
    pk_pose3_estimate estimate = {.pose = {position, {0, 0, 0, 1}}};
    for (int axis = 0; axis < 6; axis++) {
        estimate.covariance.m[axis][axis] = 1e-4;
    }
    return estimate;
}
