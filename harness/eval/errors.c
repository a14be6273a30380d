#include "harness/eval/eval.h"

#include "math/dense.h"
#include "math/pose.h"
#include "math/scalar.h"
#include "math/statistics.h"
#include "math/vector.h"

#include <stdlib.h>

typedef LIST(double) value_list;

typedef struct {
    value_list translations_m;
    value_list rotations_deg;
} error_lists;

/* Sorts the values. `std` is that of the values themselves: it divides by their count. */
static error_statistics summarize(size_t count, double *values)
{
    if (count == 0) {
        return (error_statistics){NAN, NAN, NAN, NAN, NAN, NAN, NAN};
    }
    pk_sort(count, values);

    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i];
    }
    const double mean = sum / (double)count;
    double scatter = 0;
    for (size_t i = 0; i < count; i++) {
        scatter += pk_square(values[i] - mean);
    }

    const double sse = pk_dot(count, values, values);
    return (error_statistics){.rmse = sqrt(sse / (double)count),
                              .mean = mean,
                              .median = pk_sorted_quantile(count, values, 0.5),
                              .std = sqrt(scatter / (double)count),
                              .min = values[0],
                              .max = values[count - 1],
                              .sse = sse};
}

static void add_error(error_lists *lists, pk_pose3 error)
{
    LIST_APPEND(&lists->translations_m, pk_vec3_norm(error.translation));
    LIST_APPEND(&lists->rotations_deg, pk_degrees(pk_quat_angle(error.rotation)));
}

static pose_errors summarize_and_free(error_lists *lists)
{
    const size_t count = lists->translations_m.count;
    const pose_errors errors = {count, summarize(count, lists->translations_m.items),
                                summarize(count, lists->rotations_deg.items)};
    free(lists->translations_m.items);
    free(lists->rotations_deg.items);
    return errors;
}

pose_errors eval_absolute_errors(const pose_pairs *pairs)
{
    error_lists lists = {0};
    for (size_t i = 0; i < pairs->count; i++) {
        add_error(&lists, pk_pose3_between(pairs->items[i].truth, pairs->items[i].estimate));
    }
    return summarize_and_free(&lists);
}

pk_pose3 eval_motion_error(const pose_pair *from, const pose_pair *to)
{
    return pk_pose3_between(pk_pose3_between(from->truth, to->truth),
                            pk_pose3_between(from->estimate, to->estimate));
}

pose_errors eval_relative_errors(const pose_pairs *pairs, size_t step)
{
    error_lists lists = {0};
    for (size_t i = step; i < pairs->count; i += step) {
        add_error(&lists, eval_motion_error(&pairs->items[i - step], &pairs->items[i]));
    }
    return summarize_and_free(&lists);
}
