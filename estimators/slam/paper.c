#include "slam/paper.h"

#include "features/match.h"
#include "math/mat3.h"
#include "math/scalar.h"
#include "slam/motion_prior.h"
#include "slam/paper_map.h"
#include "slam/paper_odometry.h"

#include <stdlib.h>

typedef struct {
    pk_slam_config config;
    pk_paper_map map;
    pk_slam_observation *matches; /**< Of the current frame. */
    uint64_t unbounded_count;

    bool started;
    pk_slam_frame previous; /**< Without its features. */
} paper;

pk_slam_paper_config pk_paper_defaults(void)
{
    /* Sections III-A, IV-A and IV-C of the paper, but for the gate. */
    return (pk_slam_paper_config){
        .range_sigma_m = 0.05,
        .bearing_sigma_rad = pk_radians(0.3),
        .descriptor_gate = 0.3,
        .gate = 6.251, /* The 90% quantile of chi-square with 3 degrees of freedom. */
        .deletion = PK_SLAM_DELETE_BY_RATING,
        .kept_landmarks = 519,
        .cluster_radius_m = 0.2,
        .cluster_viewpoints = 4,
    };
}

static bool is_sane(double setting)
{
    return setting >= 1e-6 && setting <= 1e6;
}

static bool are_valid(const pk_slam_paper_config *settings)
{
    return is_sane(settings->range_sigma_m) && is_sane(settings->bearing_sigma_rad) &&
           is_sane(settings->descriptor_gate) && is_sane(settings->gate) &&
           is_sane(settings->cluster_radius_m) && settings->cluster_viewpoints > 0 &&
           (unsigned)settings->deletion <= PK_SLAM_DELETE_AT_RANDOM;
}

static void destroy(void *state)
{
    paper *self = state;
    pk_paper_map_release(&self->map);
    free(self->matches);
    free(self);
}

static pk_status create(const pk_slam_config *config, const pk_pose3_estimate *start, void **state)
{
    if (!are_valid(&config->paper)) {
        return PK_INVALID_ARGUMENT;
    }

    paper *self = calloc(1, sizeof *self);
    if (!self) {
        return PK_OUT_OF_MEMORY;
    }
    self->config = *config;
    self->matches = calloc(config->max_features, sizeof *self->matches);

    pk_status status = self->matches ? pk_paper_map_reserve(&self->map, config) : PK_OUT_OF_MEMORY;
    if (status == PK_OK) {
        status = pk_slam_filter_set_pose(self->map.filter, start);
    }
    if (status != PK_OK) {
        destroy(self);
        return status;
    }

    pk_slam_filter_hold_map(self->map.filter, config->localize_only);
    *state = self;
    return PK_OK;
}

static pk_status predict(paper *self, const pk_slam_frame *frame)
{
    if (!self->started) {
        return PK_OK;
    }

    const pk_pose3_estimate motion = self->previous.has_odometry && frame->has_odometry
                                         ? pk_odometry3(&self->config.noise, &self->previous, frame)
                                         : pk_unknown_motion(frame->duration_s);
    return pk_slam_filter_predict(self->map.filter, &motion);
}

static pk_slam_gaussian range_bearing_of(const paper *self, const pk_feature *feature)
{
    const pk_slam_paper_config *settings = &self->config.paper;
    const double bearing_variance = pk_square(settings->bearing_sigma_rad);
    return (pk_slam_gaussian){
        pk_range_bearing_from_point((pk_slam_gaussian){.value = feature->position}).value,
        pk_mat3_diagonal(pk_square(settings->range_sigma_m), bearing_variance, bearing_variance),
    };
}

/** The landmark that looks most like the feature, if any looks enough like it. */
static bool recognise(const paper *self, const pk_feature *feature, size_t *landmark)
{
    double least = self->config.paper.descriptor_gate;
    bool found = false;

    const size_t count = pk_slam_filter_count(self->map.filter);
    for (size_t i = 0; i < count; i++) {
        const double distance =
            pk_chi_square_distance(&feature->descriptor.surf, &self->map.records[i].descriptor);
        if (distance < least) {
            least = distance;
            *landmark = i;
            found = true;
        }
    }
    return found;
}

/** Equations (4) to (6), for a landmark that none of the first `match_count` matches has taken. */
static bool is_plausible(const paper *self, const pk_slam_observation *match, size_t match_count)
{
    for (size_t i = 0; i < match_count; i++) {
        if (self->matches[i].landmark == match->landmark) {
            return false;
        }
    }

    const pk_slam_gaussian expected = pk_slam_filter_expect(self->map.filter, match->landmark);
    return pk_slam_filter_distance(self->map.filter, &expected, &match->measurement) <=
           self->config.paper.gate;
}

/** New features stay unused. */
static void associate(paper *self, const pk_slam_frame *frame, pk_slam_use *uses,
                      pk_slam_result *result)
{
    for (size_t i = 0; i < frame->feature_count; i++) {
        pk_slam_observation match = {.measurement = range_bearing_of(self, &frame->features[i])};
        if (!recognise(self, &frame->features[i], &match.landmark)) {
            continue;
        }

        if (is_plausible(self, &match, result->matched)) {
            uses[i] = PK_SLAM_MATCHED;
            self->matches[result->matched++] = match;
        } else {
            uses[i] = PK_SLAM_REJECTED;
            result->rejected++;
        }
    }
}

/** A batch that the filter refuses leaves it as it was, and counts as rejected. */
static void correct(paper *self, size_t feature_count, pk_slam_use *uses, pk_slam_result *result)
{
    if (pk_slam_filter_update(self->map.filter, self->matches, result->matched, NULL) == PK_OK) {
        return;
    }

    for (size_t i = 0; i < feature_count; i++) {
        uses[i] = uses[i] == PK_SLAM_MATCHED ? PK_SLAM_REJECTED : uses[i];
    }
    result->rejected += result->matched;
    result->matched = 0;
}

static void tend_map(paper *self, const pk_slam_frame *frame, pk_slam_use *uses,
                     pk_slam_result *result)
{
    const pk_vec3 viewpoint =
        pk_pose3_apply(result->estimate.pose, self->config.T_robot_camera.translation);
    for (size_t i = 0; i < result->matched; i++) {
        pk_paper_map_sight(&self->map, self->matches[i].landmark, viewpoint);
    }

    for (size_t i = 0; i < frame->feature_count; i++) {
        if (uses[i] != PK_SLAM_UNUSED) {
            continue;
        }

        const pk_feature *feature = &frame->features[i];
        const pk_slam_gaussian reading = range_bearing_of(self, feature);
        if (pk_paper_map_add(&self->map, &reading, &feature->descriptor.surf, viewpoint) == PK_OK) {
            uses[i] = PK_SLAM_ADDED;
            result->added++;
        } else {
            result->turned_away++;
        }
    }

    result->deleted = pk_paper_map_thin(&self->map, &self->config.paper);
    self->unbounded_count += result->added + result->turned_away;
}

static pk_status step(void *state, const pk_slam_frame *frame, pk_slam_use *uses,
                      pk_slam_result *result)
{
    paper *self = state;
    const pk_status status = predict(self, frame);
    if (status != PK_OK) {
        return status;
    }
    self->started = true;
    self->previous = *frame;
    self->previous.features = NULL;

    associate(self, frame, uses, result);
    correct(self, frame->feature_count, uses, result);
    result->estimate = pk_slam_filter_pose(self->map.filter);

    if (!self->config.localize_only) {
        tend_map(self, frame, uses, result);
    }
    result->landmark_count = pk_slam_filter_count(self->map.filter);
    result->unbounded_count = self->unbounded_count;
    return PK_OK;
}

static size_t landmark_count(const void *state)
{
    return pk_slam_filter_count(((const paper *)state)->map.filter);
}

static pk_slam_landmark landmark(const void *state, size_t index)
{
    return pk_paper_map_landmark(&((const paper *)state)->map, index);
}

static void export_map(const void *state, pk_slam_map *map)
{
    const paper *self = state;
    map->T_map_robot = pk_slam_filter_pose(self->map.filter).pose;
    pk_slam_filter_export(self->map.filter, self->map.positions, map->covariance);
}

static pk_status import_map(void *state, const pk_slam_map *map)
{
    paper *self = state;
    const pk_status status = pk_paper_map_import(&self->map, map);
    if (status == PK_OK) {
        self->unbounded_count = map->landmark_count;
        self->started = false;
    }
    return status;
}

const pk_slam_pipeline pk_slam_paper_pipeline = {
    .create = create,
    .destroy = destroy,
    .step = step,
    .landmark_count = landmark_count,
    .landmark = landmark,
    .export_map = export_map,
    .import_map = import_map,
};
