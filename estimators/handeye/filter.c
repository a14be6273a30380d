/* The online calibrator: its search from an arbitrary mounting, and its watch for bumps. */
#include <posekeel/handeye_filter.h>

#include "handeye/filter_bank.h"
#include "math/pose.h"
#include "math/scalar.h"

#include <math.h>
#include <stdlib.h>

enum {
    KEPT_FRAMES = 8
};

/* Limits of the guess's sigmas, in metres or radians. */
static const double MIN_SIGMA = 1e-6;
static const double MAX_SIGMA = 10;

/* The search's Gaussians overlap, and reach as far as a camera is ever mounted. */
static const double SEARCH_ROTATION_SIGMA_RAD = PK_PI / 6;
static const double SEARCH_TRANSLATION_SIGMA_M[] = {[PK_EYE_IN_HAND] = 0.3, [PK_EYE_TO_HAND] = 1.5};

/** Of variances. Steps of tens of degrees leave errors that the sensor's noise would not cover. */
static const double SEARCH_NOISE_INFLATION = 25;

/* The search ends when the mixture is this narrow. */
static const double SETTLED_TRANSLATION_M = 0.05;
static const double SETTLED_ROTATION_RAD = 0.1;

/* Page's cumulative sum of surprise, in sigmas. Two rejected views in a row make a bump. */
static const double SURPRISE_ALLOWANCE = 1.5;
static const double REJECTED_SURPRISE = 4.5;
static const double BUMP_EVIDENCE = 5.5;

struct pk_handeye_filter {
    pk_handeye_filter_config config;
    pk_filter_bank bank;
    double bump_evidence;

    bool searching;
    size_t searched_frames;
    pk_filter_frame kept[KEPT_FRAMES]; /**< A ring of the search's latest. */

    double memory[];
};

pk_handeye_filter_config pk_handeye_filter_defaults(void)
{
    return (pk_handeye_filter_config){.method = PK_HANDEYE_EKF,
                                      .setup = PK_EYE_IN_HAND,
                                      .max_markers = 8,
                                      .T_mount_camera = pk_pose3_identity(),
                                      .translation_sigma_m = 0.05,
                                      .rotation_sigma_rad = pk_radians(5),
                                      .detect_bumps = true};
}

static bool is_sigma(double value)
{
    return value >= MIN_SIGMA && value <= MAX_SIGMA;
}

static bool is_hand_sigma(double value)
{
    return value >= 0 && value <= MAX_SIGMA;
}

static bool is_valid(const pk_handeye_filter_config *config)
{
    return (unsigned)config->method <= PK_HANDEYE_SUM_OF_GAUSSIANS &&
           (unsigned)config->setup <= PK_EYE_TO_HAND && config->max_markers >= 1 &&
           config->max_markers <= PK_FILTER_MAX_MARKERS &&
           pk_handeye_pose_is_sane(config->T_mount_camera) &&
           is_sigma(config->translation_sigma_m) && is_sigma(config->rotation_sigma_rad) &&
           is_hand_sigma(config->hand_sigma_m) && is_hand_sigma(config->hand_sigma_rad);
}

static void start(pk_handeye_filter *filter, pk_pose3 T_mount_camera)
{
    const pk_handeye_filter_config *config = &filter->config;
    T_mount_camera.rotation = pk_quat_normalize(T_mount_camera.rotation);
    filter->bump_evidence = 0;
    filter->searched_frames = 0;
    filter->searching = config->method == PK_HANDEYE_SUM_OF_GAUSSIANS;

    if (filter->searching) {
        pk_filter_bank_start(
            &filter->bank, PK_CUBE_ROTATIONS, T_mount_camera,
            fmax(config->translation_sigma_m, SEARCH_TRANSLATION_SIGMA_M[config->setup]),
            SEARCH_ROTATION_SIGMA_RAD);
    } else {
        pk_filter_bank_start(&filter->bank, 1, T_mount_camera, config->translation_sigma_m,
                             config->rotation_sigma_rad);
    }
}

pk_status pk_handeye_filter_create(const pk_handeye_filter_config *config,
                                   pk_handeye_filter **filter)
{
    if (!config || !filter || !is_valid(config)) {
        return PK_INVALID_ARGUMENT;
    }

    const size_t states = 6 + 3 * config->max_markers;
    const size_t hypotheses = config->method == PK_HANDEYE_SUM_OF_GAUSSIANS ? PK_CUBE_ROTATIONS : 1;
    const size_t covariances = hypotheses * states * states;
    const size_t doubles = covariances + pk_filter_corrector_size(config->max_markers);
    pk_handeye_filter *created = calloc(1, sizeof *created + doubles * sizeof(double));
    if (!created) {
        return PK_OUT_OF_MEMORY;
    }

    created->config = *config;
    created->bank.corrector =
        pk_filter_corrector_in(created->memory + covariances, config->max_markers, config->method);
    for (size_t i = 0; i < hypotheses; i++) {
        created->bank.hypotheses[i].covariance = created->memory + i * states * states;
    }
    start(created, config->T_mount_camera);

    *filter = created;
    return PK_OK;
}

static bool is_settled(const pk_mat6 *covariance)
{
    double translation = 0;
    double rotation = 0;
    for (int axis = 0; axis < 3; axis++) {
        translation += covariance->m[axis][axis];
        rotation += covariance->m[axis + 3][axis + 3];
    }
    return sqrt(translation) < SETTLED_TRANSLATION_M && sqrt(rotation) < SETTLED_ROTATION_RAD;
}

/* Once the mixture agrees, one Gaussian about its answer takes the kept views at full weight. */
static pk_handeye_filter_result search(pk_handeye_filter *filter, const pk_filter_frame *frame)
{
    filter->kept[filter->searched_frames % KEPT_FRAMES] = *frame;
    filter->searched_frames++;

    pk_handeye_filter_result result =
        pk_filter_bank_update(&filter->bank, frame, SEARCH_NOISE_INFLATION);
    const pk_pose3_estimate found = pk_filter_bank_mounting(&filter->bank);
    if (!is_settled(&found.covariance)) {
        return result;
    }

    const size_t end = filter->searched_frames;
    filter->searching = false;
    pk_filter_bank_start(&filter->bank, 1, found.pose, SETTLED_TRANSLATION_M, SETTLED_ROTATION_RAD);
    for (size_t i = end > KEPT_FRAMES ? end - KEPT_FRAMES : 0; i < end; i++) {
        result = pk_filter_bank_update(&filter->bank, &filter->kept[i % KEPT_FRAMES], 1);
    }
    return result;
}

static pk_handeye_filter_result take_frame(pk_handeye_filter *filter, const pk_filter_frame *frame)
{
    return filter->searching ? search(filter, frame)
                             : pk_filter_bank_update(&filter->bank, frame, 1);
}

static bool notices_bump(pk_handeye_filter *filter, const pk_handeye_filter_result *result)
{
    if (!filter->config.detect_bumps || result->used + result->rejected == 0) {
        return false;
    }

    const double surprise =
        result->used > 0 ? pk_filter_surprise(result->nis, result->used) : REJECTED_SURPRISE;
    filter->bump_evidence = fmax(0, filter->bump_evidence + surprise - SURPRISE_ALLOWANCE);
    return filter->bump_evidence > BUMP_EVIDENCE;
}

/* The covariance of the reported pose's error, as a twist in the mount's frame. */
static pk_mat6 hand_noise(const pk_handeye_filter_config *config, pk_pose3 T_base_hand)
{
    pk_mat6 in_hand = {0};
    for (int axis = 0; axis < 3; axis++) {
        in_hand.m[axis][axis] = pk_square(config->hand_sigma_m);
        in_hand.m[axis + 3][axis + 3] = pk_square(config->hand_sigma_rad);
    }
    return config->setup == PK_EYE_IN_HAND ? in_hand : pk_twist_covariance(T_base_hand, &in_hand);
}

pk_status pk_handeye_filter_update(pk_handeye_filter *filter, const pk_handeye_view *view,
                                   pk_handeye_filter_result *result)
{
    if (!filter || !result) {
        return PK_INVALID_ARGUMENT;
    }
    const pk_status status = pk_handeye_view_check(view, filter->config.max_markers);
    if (status != PK_OK) {
        return status;
    }

    pk_filter_frame frame = {.T_world_mount =
                                 pk_handeye_world_mount(filter->config.setup, view->T_base_hand),
                             .hand_noise = hand_noise(&filter->config, view->T_base_hand),
                             .count = view->count};
    for (size_t i = 0; i < view->count; i++) {
        frame.readings[i] = pk_reading_from_sighting(&view->sightings[i]);
    }

    *result = take_frame(filter, &frame);
    if (notices_bump(filter, result)) {
        start(filter, filter->bank.hypotheses[0].mean.T_mount_camera);
        *result = take_frame(filter, &frame);
        result->bumped = true;
    }
    result->T_mount_camera = pk_filter_bank_mounting(&filter->bank);
    result->hypotheses = filter->bank.count;
    return PK_OK;
}

pk_status pk_handeye_filter_marker(const pk_handeye_filter *filter, size_t id, pk_vec3 *position,
                                   pk_mat3 *covariance)
{
    if (!filter || !position || !covariance || id >= filter->config.max_markers) {
        return PK_INVALID_ARGUMENT;
    }
    if (!filter->bank.anchors[id].seen) {
        return PK_UNDETERMINED;
    }
    *position = pk_filter_bank_marker(&filter->bank, id, covariance);
    return PK_OK;
}

void pk_handeye_filter_destroy(pk_handeye_filter *filter)
{
    free(filter);
}
