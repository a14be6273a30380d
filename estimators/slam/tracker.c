#include "slam/tracker.h"

#include "math/mat3.h"
#include "math/scalar.h"
#include "math/vector.h"

#include <stdlib.h>

enum {
    MAX_DIFFERING_BITS = 64,
    MIN_INLIERS = 6,
};

/** Lowe's test, "Distinctive Image Features from Scale-Invariant Keypoints". */
static const double DISTINCT_RATIO = 0.8;

/** How much wider than itself a fit is made to serve as a guess: it then adds almost nothing. */
static const double GUESS_VARIANCE_FACTOR = 25;

/** Errors that all of a frame's features share, such as a lens's, as a share of the motion. */
static const double SHARED_ERROR = 0.04;

static bool reserve_view(pk_view *view, size_t max_features)
{
    view->tracks = calloc(max_features, sizeof *view->tracks);
    view->descriptors = calloc(max_features, sizeof *view->descriptors);
    return view->tracks && view->descriptors;
}

bool pk_tracker_reserve(pk_tracker *tracker, size_t max_features)
{
    tracker->vectors = pk_vectors_best();
    tracker->random = pk_random_seeded(0);
    tracker->pairs = calloc(max_features, sizeof *tracker->pairs);
    return tracker->pairs && reserve_view(&tracker->previous, max_features) &&
           reserve_view(&tracker->current, max_features);
}

void pk_tracker_release(pk_tracker *tracker)
{
    free(tracker->pairs);
    free(tracker->previous.tracks);
    free(tracker->previous.descriptors);
    free(tracker->current.tracks);
    free(tracker->current.descriptors);
}

void pk_tracker_load(pk_tracker *tracker, const pk_slam_frame *frame, pk_pose3 T_robot_camera)
{
    pk_view view = tracker->previous;
    const pk_mat3 R_robot_camera = pk_quat_to_matrix(T_robot_camera.rotation);

    view.count = frame->feature_count;
    for (size_t i = 0; i < view.count; i++) {
        const pk_feature *feature = &frame->features[i];
        view.descriptors[i] = feature->descriptor.binary;
        view.tracks[i] = (pk_track){
            .position = pk_pose3_apply(T_robot_camera, feature->position),
            .covariance = pk_mat3_propagate(R_robot_camera, feature->covariance),
            .bearing = pk_vec3_scale(feature->position, 1 / pk_vec3_norm(feature->position)),
        };
    }

    tracker->previous = tracker->current;
    tracker->current = view;
}

bool pk_is_distinct(pk_hamming_match match)
{
    return match.distance <= MAX_DIFFERING_BITS &&
           match.distance < DISTINCT_RATIO * match.second_distance;
}

/** Pairs the features that are each other's nearest. */
static size_t pair_views(pk_tracker *tracker)
{
    const pk_view *previous = &tracker->previous;
    const pk_view *current = &tracker->current;

    size_t count = 0;
    for (size_t i = 0; i < current->count && previous->count > 0; i++) {
        const pk_hamming_match match = pk_hamming_nearest(
            tracker->vectors, &current->descriptors[i], previous->descriptors, previous->count);
        if (!pk_is_distinct(match)) {
            continue;
        }

        const pk_hamming_match back =
            pk_hamming_nearest(tracker->vectors, &previous->descriptors[match.index],
                               current->descriptors, current->count);
        if (back.index == i) {
            const pk_track *before = &previous->tracks[match.index];
            const pk_track *now = &current->tracks[i];
            tracker->pairs[count++] = (pk_point_pair){
                .fixed = before->position,
                .moving = now->position,
                .fixed_covariance = before->covariance,
                .moving_covariance = now->covariance,
                .fixed_index = match.index,
                .moving_index = i,
            };
        }
    }
    return count;
}

/** Carries each track's history over, and leaves as inliers only those outside the filter. */
static void continue_tracks(pk_tracker *tracker, size_t pair_count)
{
    for (size_t i = 0; i < pair_count; i++) {
        pk_point_pair *pair = &tracker->pairs[i];
        const pk_track *before = &tracker->previous.tracks[pair->fixed_index];
        pk_track *now = &tracker->current.tracks[pair->moving_index];

        now->moving = !pair->inlier;
        now->age = pair->inlier ? before->age + 1 : 0;
        now->counted = pair->inlier && before->counted;
        pair->inlier = pair->inlier && !before->mapped;
    }
}

static void add_shared_error(pk_pose3_estimate *motion)
{
    const double distance_m = pk_vec3_norm(motion->pose.translation);
    const double angle = pk_vec3_norm(pk_quat_log(motion->pose.rotation));
    for (int axis = 0; axis < 3; axis++) {
        motion->covariance.m[axis][axis] += pk_square(SHARED_ERROR * distance_m);
        motion->covariance.m[axis + 3][axis + 3] += pk_square(SHARED_ERROR * angle);
    }
}

bool pk_tracker_follow(pk_tracker *tracker, bool measured, pk_pose3_estimate *motion)
{
    const size_t count = pair_views(tracker);

    pk_pose3_estimate fit;
    if (pk_pairs_consensus(tracker->pairs, count, motion, &tracker->random, &fit) < MIN_INLIERS) {
        return false;
    }
    continue_tracks(tracker, count);

    // The landmarks have helped to find the motion, but the filter will weigh them itself.
    if (!measured) {
        *motion = fit;
        for (int row = 0; row < 6; row++) {
            for (int column = 0; column < 6; column++) {
                motion->covariance.m[row][column] *= GUESS_VARIANCE_FACTOR;
            }
        }
    }
    if (pk_pairs_refine(tracker->pairs, count, motion, &fit)) {
        *motion = fit;
        add_shared_error(motion);
    }
    return true;
}
