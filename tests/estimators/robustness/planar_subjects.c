#include "subject.h"

#include <posekeel/ekf3.h>
#include <posekeel/localizer.h>
#include <posekeel/pose_search.h>

#include <string.h>

enum {
    OBSERVATIONS = 3
};

typedef struct {
    pk_wall walls[2];
    pk_landmark landmark;
} room;

typedef struct {
    double speed_m_per_s, turn_rate_rad_per_s, duration_s;
} drive;

static pk_map offer_map(probe *call, room *place)
{
    *place = (room){{{{2, -2}, {2, 2}}, {{2, 2}, {-2, 2}}}, {7, {1, 0}}};
    OFFER(call, place->walls);
    OFFER(call, place->landmark.position);
    return (pk_map){place->walls, 2, &place->landmark, 1};
}

static drive offer_drive(probe *call)
{
    drive motion = {0.01, 0.01, 0.1};
    OFFER(call, motion);
    offer_negative(call, "duration_s", &motion.duration_s);
    return motion;
}

static void offer_observations(probe *call, pk_observation seen[OBSERVATIONS])
{
    seen[0] = (pk_observation){PK_OBSERVATION_LANDMARK, .landmark = {7, 1, 0, 0.1, 0.01, 0.1}};
    seen[1] = (pk_observation){PK_OBSERVATION_LINE, .line = {2, 0, 0.1, 0.1}};
    seen[2] = (pk_observation){PK_OBSERVATION_SONAR, .sonar = {{0, 0, 0}, 0.2, 2, 0.1}};

    OFFER(call, seen[0].landmark.range_m);
    OFFER(call, seen[0].landmark.bearing_rad);
    OFFER_POSITIVE(call, seen[0].landmark.range_sigma_m);
    OFFER_POSITIVE(call, seen[0].landmark.range_sigma_share);
    OFFER_POSITIVE(call, seen[0].landmark.bearing_sigma_rad);
    OFFER(call, seen[1].line);
    OFFER(call, seen[2].sonar);
}

static void offer_upper_triangle(probe *call, pk_mat3 *matrix)
{
    for (int row = 0; row < 3; row++) {
        for (int column = row; column < 3; column++) {
            OFFER(call, matrix->m[row][column]);
        }
    }
}

/** The caller holds this filter, so a refusal that changed it is reported as an acceptance. */
static pk_status step_ekf3(probe *call, void *instance)
{
    (void)instance;
    pk_ekf3 filter = {{1, 2, 3}, small_covariance()};
    offer_upper_triangle(call, &filter.covariance);

    pk_ekf3_motion motion = {{1, 2, 3}, {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, small_covariance()};
    pk_ekf3_measurement seen = {{0.1, 0.1}, {{1, 0, 0}, {0, 1, 0}}, {{0.01, 0}, {0, 0.01}}};
    const bool predicts = call->step % 2 == 0;
    if (predicts) {
        OFFER(call, motion.state);
        OFFER(call, motion.jacobian);
        offer_upper_triangle(call, &motion.noise);
    } else {
        OFFER(call, filter.state);
        OFFER(call, seen.innovation);
        OFFER(call, seen.jacobian);
        OFFER(call, seen.noise[0]);
        OFFER_POSITIVE(call, seen.noise[1][1]);
    }

    RECORD(call, filter);
    pk_ekf3_result result;
    const pk_status status = predicts ? pk_ekf3_predict(&filter, &motion)
                                      : pk_ekf3_correct(&filter, &seen, PK_EKF3_NO_GATE, &result);
    return memcmp(call->answer, (const unsigned char *)&filter, sizeof filter) == 0 ? status
                                                                                    : PK_OK;
}

static pk_status create_localizer(probe *call, void **instance)
{
    pk_localizer_config config = pk_localizer_defaults();
    config.method = (pk_localizer_method)call->method;
    config.max_marks = call->method == PK_LOCALIZER_DEFAULT ? SUBJECT_STEPS : 0;
    OFFER(call, config.odometry_noise);
    OFFER(call, config.calibration_sigma);
    OFFER_POSITIVE(call, config.gate_probability);

    room place;
    const pk_map map = offer_map(call, &place);
    pk_pose2_estimate start = {.covariance = small_covariance()};
    OFFER(call, start);

    pk_localizer *made = NULL;
    const pk_status status = pk_localizer_create(&config, &map, &start, &made);
    *instance = made;
    return status;
}

static pk_status step_localizer(probe *call, void *instance)
{
    pk_status status;
    if (call->step % 2 == 0) {
        const drive motion = offer_drive(call);
        status = pk_localizer_predict(instance, motion.speed_m_per_s, motion.turn_rate_rad_per_s,
                                      motion.duration_s);
    } else {
        pk_observation seen[OBSERVATIONS];
        offer_observations(call, seen);
        status = pk_localizer_correct(instance, seen, OBSERVATIONS, NULL);
    }

    const pk_pose2_estimate estimate = pk_localizer_estimate(instance);
    RECORD(call, estimate);
    return status;
}

static pk_status create_pose_search(probe *call, void **instance)
{
    pk_pose_search_config config = pk_pose_search_defaults();
    config.max_hypotheses = 64;
    OFFER(call, config.odometry_noise);

    room place;
    const pk_map map = offer_map(call, &place);

    pk_pose_search *made = NULL;
    const pk_status status = pk_pose_search_create(&config, &map, &made);
    *instance = made;
    return status;
}

static pk_status step_pose_search(probe *call, void *instance)
{
    pk_status status;
    if (call->step % 2 == 0) {
        const drive motion = offer_drive(call);
        status = pk_pose_search_predict(instance, motion.speed_m_per_s, motion.turn_rate_rad_per_s,
                                        motion.duration_s);
    } else {
        pk_observation seen[OBSERVATIONS];
        offer_observations(call, seen);
        status = pk_pose_search_correct(instance, seen, OBSERVATIONS);
    }

    const pk_pose_search_result result = pk_pose_search_estimate(instance);
    RECORD(call, result.estimate);
    return status;
}

static void destroy_localizer(void *instance)
{
    pk_localizer_destroy(instance);
}

static void destroy_pose_search(void *instance)
{
    pk_pose_search_destroy(instance);
}

const subject planar_subjects[] = {
    {"ekf3", 1, NULL, step_ekf3, NULL},
    {"localizer", PK_LOCALIZER_SEQUENTIAL + 1, create_localizer, step_localizer, destroy_localizer},
    {"pose_search", 1, create_pose_search, step_pose_search, destroy_pose_search},
    {0},
};
