/**
 * Two rigidly joined frames turn through the same angle between two instants, however they are
 * joined. So the clocks' offset can be found before the calibration is known.
 */
#include "handeye/pairs_model.h"
#include "math/pose.h"
#include "math/scalar.h"

#include <posekeel/handeye.h>

#include <math.h>

enum {
    SEARCH_WINDOWS = 400, /**< The search looks at about this many; the refinement at all. */
    MOST_SEARCH_STEPS = 20000,
    FEWEST_WINDOWS = 10,
    REFINEMENTS = 12,
};

/** Long enough for a turn to stand out from a camera's noise, short enough to follow an arm. */
static const double WINDOW_S = 0.5;
static const double SEARCH_STEP_S = 0.04;
static const double SLOPE_STEP_S = 0.02;

/** Errors this far apart count as independent. */
static const double BLOCK_S = 1.0;

static const double SMALLEST_CORRELATION = 0.7;
static const double LARGEST_SIGMA_S = 0.05;
static const double SMALLEST_MISS_RAD = 1e-9;
static const double LARGEST_TIME_S = 1e11;

/** Cauchy's weight halves at this many mean absolute misses. */
static const double CAUCHY_WIDTH = 3;

/** The robot's stream has a gap where a step is this many times the usual, and this long. */
static const double GAP_STEPS = 5;
static const double SHORTEST_GAP_S = 0.1;

typedef struct {
    const pk_pose_stream *robot, *target;
    double robot_gap_s;
    double largest_turn_rad; /**< A target that turns further in a window was misdetected. */
} stream_pair;

/** How far the target turned between two of its poses. */
typedef struct {
    double from_s, to_s;
    double turn_rad;
} window;

typedef struct {
    double correlation; /**< 0 if the streams overlap too little. */
    double mean_miss_rad;
} agreement;

static bool stream_is_valid(const pk_pose_stream *stream)
{
    if (!stream || (stream->count > 0 && (!stream->times_s || !stream->poses))) {
        return false;
    }

    for (size_t i = 0; i < stream->count; i++) {
        const bool rises = i == 0 || stream->times_s[i] > stream->times_s[i - 1];
        const bool plausible = fabs(stream->times_s[i]) < LARGEST_TIME_S;
        if (!rises || !plausible || !pk_pair_pose_is_plausible(stream->poses[i])) {
            return false;
        }
    }
    return true;
}

static double duration(const pk_pose_stream *stream)
{
    return stream->times_s[stream->count - 1] - stream->times_s[0];
}

/** The usual step is the geometric mean, which the gaps themselves hardly move. */
static double gap_length(const pk_pose_stream *stream)
{
    double logarithm = 0;
    for (size_t i = 1; i < stream->count; i++) {
        logarithm += log(stream->times_s[i] - stream->times_s[i - 1]) / (double)(stream->count - 1);
    }
    return fmax(GAP_STEPS * exp(logarithm), SHORTEST_GAP_S);
}

/** The first pose at or after this time; the count if there is none. */
static size_t first_from(const pk_pose_stream *stream, double time_s)
{
    size_t low = 0;
    size_t high = stream->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (stream->times_s[middle] < time_s) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool robot_at(const stream_pair *streams, double time_s, pk_pose3 *pose)
{
    const pk_pose_stream *robot = streams->robot;
    const size_t next = first_from(robot, time_s);
    if (next < robot->count && robot->times_s[next] == time_s) {
        *pose = robot->poses[next];
        return true;
    }
    if (next == 0 || next >= robot->count) {
        return false;
    }

    const double step_s = robot->times_s[next] - robot->times_s[next - 1];
    const double fraction = (time_s - robot->times_s[next - 1]) / step_s;
    *pose = pk_pose3_interpolate(robot->poses[next - 1], robot->poses[next], fraction);
    return step_s <= streams->robot_gap_s;
}

static double turn_between(pk_pose3 from, pk_pose3 to)
{
    return pk_quat_angle(pk_quat_multiply(pk_quat_inverse(from.rotation), to.rotation));
}

static bool window_at(const pk_pose_stream *stream, size_t first, window *found)
{
    const size_t last = first_from(stream, stream->times_s[first] + WINDOW_S);
    if (last >= stream->count) {
        return false;
    }
    *found = (window){stream->times_s[first], stream->times_s[last],
                      turn_between(stream->poses[first], stream->poses[last])};
    return true;
}

/** Twice the most that the robot turns in a window. */
static double largest_turn(const pk_pose_stream *robot)
{
    double largest = 0;
    window span;
    for (size_t i = 0; i < robot->count && window_at(robot, i, &span); i++) {
        largest = fmax(largest, span.turn_rad);
    }
    return 2 * largest;
}

static bool robot_turn(const stream_pair *streams, window span, double offset_s, double *turn_rad)
{
    pk_pose3 from;
    pk_pose3 to;
    if (span.turn_rad > streams->largest_turn_rad ||
        !robot_at(streams, span.from_s + offset_s, &from) ||
        !robot_at(streams, span.to_s + offset_s, &to)) {
        return false;
    }
    *turn_rad = turn_between(from, to);
    return true;
}

static agreement compare(const stream_pair *streams, double offset_s, size_t stride)
{
    struct {
        double count, robot, target, robot_squared, target_squared, product, miss;
    } sum = {0};

    window span;
    for (size_t i = 0; i < streams->target->count && window_at(streams->target, i, &span);
         i += stride) {
        double turn = 0;
        if (robot_turn(streams, span, offset_s, &turn)) {
            sum.count++;
            sum.robot += turn;
            sum.target += span.turn_rad;
            sum.robot_squared += pk_square(turn);
            sum.target_squared += pk_square(span.turn_rad);
            sum.product += turn * span.turn_rad;
            sum.miss += fabs(turn - span.turn_rad);
        }
    }

    const double robot_spread = sum.count * sum.robot_squared - pk_square(sum.robot);
    const double target_spread = sum.count * sum.target_squared - pk_square(sum.target);
    if (sum.count < FEWEST_WINDOWS || robot_spread <= 0 || target_spread <= 0) {
        return (agreement){0};
    }
    const double together = sum.count * sum.product - sum.robot * sum.target;
    return (agreement){together / sqrt(robot_spread * target_spread), sum.miss / sum.count};
}

/** Tries the offsets at which half of the shorter stream overlaps. False if there are none. */
static bool search(const stream_pair *streams, double max_offset_s, double *offset_s)
{
    const double robot_s = duration(streams->robot);
    const double target_s = duration(streams->target);
    const double overlap_s = fmin(robot_s, target_s) / 2;
    const double starts_s = streams->robot->times_s[0] - streams->target->times_s[0];
    const double lowest_s = fmax(-max_offset_s, starts_s + overlap_s - target_s);
    const double highest_s = fmin(max_offset_s, starts_s + robot_s - overlap_s);
    if (lowest_s > highest_s) {
        return false;
    }

    const double range_s = highest_s - lowest_s;
    const size_t steps = (size_t)fmin(range_s / SEARCH_STEP_S + 1, MOST_SEARCH_STEPS);
    const double overlapping = (double)streams->target->count * fmin(robot_s / target_s, 1);
    const size_t stride = (size_t)overlapping / SEARCH_WINDOWS + 1;

    double best = 0;
    for (size_t step = 0; step <= steps; step++) {
        const double tried_s = lowest_s + range_s * (double)step / (double)steps;
        const double correlation = compare(streams, tried_s, stride).correlation;
        if (correlation > best) {
            best = correlation;
            *offset_s = tried_s;
        }
    }
    return best > 0;
}

/** One robust Gauss-Newton step. The sigma comes from how blocks of time disagree about it. */
static bool refine(const stream_pair *streams, pk_handeye_time_offset *offset)
{
    const agreement now = compare(streams, offset->offset_s, 1);
    const double width = CAUCHY_WIDTH * fmax(now.mean_miss_rad, SMALLEST_MISS_RAD);
    double information = 0;
    double gradient = 0;
    double block_gradient = 0;
    double block_squares = 0;
    double block_end_s = -INFINITY;

    window span;
    for (size_t i = 0; i < streams->target->count && window_at(streams->target, i, &span); i++) {
        double before = 0;
        double turn = 0;
        double after = 0;
        if (!robot_turn(streams, span, offset->offset_s - SLOPE_STEP_S, &before) ||
            !robot_turn(streams, span, offset->offset_s, &turn) ||
            !robot_turn(streams, span, offset->offset_s + SLOPE_STEP_S, &after)) {
            continue;
        }
        if (span.from_s > block_end_s) {
            block_squares += pk_square(block_gradient);
            block_gradient = 0;
            block_end_s = span.from_s + BLOCK_S;
        }

        const double slope = (after - before) / (2 * SLOPE_STEP_S);
        const double miss = turn - span.turn_rad;
        const double weight = 1 / (1 + pk_square(miss / width));
        information += weight * slope * slope;
        gradient += weight * slope * miss;
        block_gradient += weight * slope * miss;
    }
    if (information <= 0) {
        return false;
    }

    offset->offset_s -= pk_clamp(gradient / information, -SEARCH_STEP_S, SEARCH_STEP_S);
    offset->sigma_s = sqrt(block_squares + pk_square(block_gradient)) / information;
    offset->correlation = now.correlation;
    return true;
}

pk_status pk_handeye_find_time_offset(const pk_pose_stream *robot, const pk_pose_stream *target,
                                      double max_offset_s, pk_handeye_time_offset *offset)
{
    if (!offset || !stream_is_valid(robot) || !stream_is_valid(target) ||
        !(max_offset_s > 0 && max_offset_s < LARGEST_TIME_S)) {
        return PK_INVALID_ARGUMENT;
    }
    if (robot->count < FEWEST_WINDOWS || target->count < FEWEST_WINDOWS) {
        return PK_UNDETERMINED;
    }

    const stream_pair streams = {robot, target, gap_length(robot), largest_turn(robot)};
    pk_handeye_time_offset found = {0};
    bool usable = search(&streams, max_offset_s, &found.offset_s);
    for (int step = 0; usable && step < REFINEMENTS; step++) {
        usable = refine(&streams, &found);
    }

    if (!usable || found.correlation < SMALLEST_CORRELATION || found.sigma_s > LARGEST_SIGMA_S ||
        fabs(found.offset_s) > max_offset_s) {
        return PK_UNDETERMINED;
    }
    *offset = found;
    return PK_OK;
}

pk_status pk_handeye_pair_streams(const pk_pose_stream *robot, const pk_pose_stream *target,
                                  double offset_s, pk_handeye_pair *pairs, size_t *target_indices,
                                  size_t *count)
{
    if (!pairs || !count || !stream_is_valid(robot) || !stream_is_valid(target) ||
        !(fabs(offset_s) < 2 * LARGEST_TIME_S)) {
        return PK_INVALID_ARGUMENT;
    }

    const stream_pair streams = {
        .robot = robot, .target = target, .robot_gap_s = gap_length(robot)};
    *count = 0;
    for (size_t i = 0; i < target->count; i++) {
        pk_pose3 T_base_hand;
        if (!robot_at(&streams, target->times_s[i] + offset_s, &T_base_hand)) {
            continue;
        }
        if (target_indices) {
            target_indices[*count] = i;
        }
        pairs[(*count)++] = (pk_handeye_pair){T_base_hand, target->poses[i]};
    }
    return PK_OK;
}
