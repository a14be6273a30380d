/* The recorded source. It runs from the first odometry stamp to the last. */
#include "formats/robot_log.h"
#include "harness/scenario/scenario.h"
#include "harness/tasks/localization/options.h"
#include "harness/tasks/localization/parts.h"
#include "math/pose.h"

#include <stdlib.h>

/* A longer span is more likely a stray stamp, and would take gigabytes. */
static const double LONGEST_S = 86400;

/* Truth is not interpolated over a longer gap. */
static const nanoseconds LONGEST_TRUTH_GAP = 2 * NANOSECONDS_PER_SECOND;

typedef struct {
    robot_log log;
    landmark_camera_model camera;
    LIST(pk_landmark) landmarks;
    localization_briefing briefing;
    nanoseconds start, end;
    size_t first_sighting, sighting_end; /* Those that are used. */
} loaded_log;

typedef struct {
    const loaded_log *loaded;
    localization_truth truth;
    nanoseconds now;
    size_t odometry; /* The row in force. */
    size_t sighting; /* The next. */
    localization_motion motion;
    localization_observations batch;
} replay;

static nanoseconds tick_stamp(const loaded_log *loaded, size_t tick)
{
    return loaded->start + (nanoseconds)tick * LOCALIZATION_TICK;
}

static true_pose truth_at(const loaded_log *loaded, nanoseconds stamp)
{
    pk_pose3 pose;
    if (!trajectory_interpolate(&loaded->log.truth, stamp, LONGEST_TRUTH_GAP, &pose)) {
        return (true_pose){.stamp = stamp};
    }
    return (true_pose){stamp, true, pk_pose3_to_pose2(pose)};
}

static bool find_span(loaded_log *loaded, const char *path, failure *why)
{
    const robot_log *log = &loaded->log;
    loaded->start = log->odometry.items[0].stamp;
    loaded->end = log->odometry.items[log->odometry.count - 1].stamp;

    const double span_s = to_seconds(loaded->end) - to_seconds(loaded->start);
    if (span_s > LONGEST_S || loaded->end - loaded->start < LOCALIZATION_TICK) {
        return FAIL(why,
                    "%s: the odometry spans %g s, and must span from %g s to a day; check that its "
                    "first and last stamps are right, and in seconds",
                    path, span_s, to_seconds(LOCALIZATION_TICK));
    }
    loaded->briefing.tick_count = (size_t)((loaded->end - loaded->start) / LOCALIZATION_TICK) + 1;
    return true;
}

static bool choose_sightings(loaded_log *loaded, const char *path, failure *why)
{
    const robot_log *log = &loaded->log;
    const sighting_row *rows = log->sightings.items;
    size_t together = 0;
    for (size_t i = 0; i < log->sightings.count && rows[i].stamp <= loaded->end; i++) {
        loaded->sighting_end = i + 1;
        if (rows[i].stamp < loaded->start) {
            loaded->first_sighting = i + 1;
            continue;
        }
        together = i > 0 && rows[i].stamp == rows[i - 1].stamp ? together + 1 : 1;
        if (together > loaded->briefing.max_observations) {
            loaded->briefing.max_observations = together;
        }
    }

    if (loaded->briefing.max_observations > LOCALIZATION_MOST_OBSERVATIONS) {
        return FAIL(why, "%s: %zu sightings share one stamp, and at most %d may; check the stamps",
                    path, loaded->briefing.max_observations, LOCALIZATION_MOST_OBSERVATIONS);
    }
    if (log->sightings.count > 0 && loaded->first_sighting == loaded->sighting_end) {
        return FAIL(why,
                    "%s: the sightings (%.1f s to %.1f s) all lie outside the odometry (%.1f s to "
                    "%.1f s); stamp both by the same clock",
                    path, to_seconds(rows[0].stamp),
                    to_seconds(rows[log->sightings.count - 1].stamp), to_seconds(loaded->start),
                    to_seconds(loaded->end));
    }
    return true;
}

static void warn_of_sightings_left_out(const loaded_log *loaded, const char *path)
{
    const robot_log *log = &loaded->log;
    const size_t used = loaded->sighting_end - loaded->first_sighting;
    const struct {
        size_t count;
        const char *reason;
    } groups[] = {
        {log->sightings_of_robots, "of other robots"},
        {log->sightings_of_unknown_ids, "of ids that the map lacks"},
        {log->sightings.count - used, "from before or after the odometry"},
    };

    char *text = NULL;
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        if (groups[i].count > 0) {
            char *longer = format_text("%s%s%zu %s", text ? text : "", text ? ", " : "",
                                       groups[i].count, groups[i].reason);
            free(text);
            text = longer;
        }
    }
    if (text != NULL) {
        warn_user("%s: using %zu sightings; left out: %s", path, used, text);
    }
    free(text);
}

static void warn_of_missing_truth(const loaded_log *loaded, const char *path)
{
    size_t missing = 0;
    for (size_t tick = 0; tick < loaded->briefing.tick_count; tick++) {
        missing += !truth_at(loaded, tick_stamp(loaded, tick)).known;
    }
    if (missing > 0 && loaded->log.truth.count > 0) {
        warn_user("%s: %zu of %zu instants are not scored: they lie outside the truth, or in a gap "
                  "of more than %g s",
                  path, missing, loaded->briefing.tick_count, to_seconds(LONGEST_TRUTH_GAP));
    }
}

static void brief(loaded_log *loaded, const start_settings *start,
                  const localization_sensors *sensors)
{
    for (size_t i = 0; i < loaded->log.landmarks.count; i++) {
        const pk_landmark landmark = {(int)i, loaded->log.landmarks.items[i].position};
        LIST_APPEND(&loaded->landmarks, landmark);
    }

    localization_briefing *briefing = &loaded->briefing;
    briefing->map = (pk_map){NULL, 0, loaded->landmarks.items, loaded->landmarks.count};
    briefing->odometry_noise = sensors->odometry;
    briefing->start_known = start->given;
    if (start->given) {
        briefing->start = start_estimate(start, start->pose);
    }
    loaded->camera = sensors->camera.model;
}

static void release_log(void *setup)
{
    loaded_log *loaded = setup;
    robot_log_free(&loaded->log);
    free(loaded->landmarks.items);
    free(loaded);
}

static bool load_log(const scenario *plan, void **setup, failure *why)
{
    const localization_recording *settings = plan->source_settings;
    const localization_sensors *sensors = plan->sensor_settings;
    const char *path = settings->path;

    loaded_log *loaded = allocate(1, sizeof *loaded);
    const bool read = settings->format == RECORDING_MRCLAM
                          ? robot_log_read_mrclam(path, (int)settings->robot, &loaded->log, why)
                          : robot_log_read_csv(path, &loaded->log, why);
    if (!read || !find_span(loaded, path, why) ||
        (sensors->camera.enabled && !choose_sightings(loaded, path, why))) {
        release_log(loaded);
        return false;
    }

    brief(loaded, &settings->start, sensors);
    if (sensors->camera.enabled) {
        warn_of_sightings_left_out(loaded, path);
    }
    warn_of_missing_truth(loaded, path);
    *setup = loaded;
    return true;
}

static source open_replay(const void *setup, size_t index __attribute__((unused)), pk_random random)
{
    (void)random;
    const loaded_log *loaded = setup;
    replay *player = allocate(1, sizeof *player);
    player->loaded = loaded;
    player->truth.map = loaded->briefing.map;
    player->truth.named_landmarks = loaded->log.landmarks.items;
    player->now = loaded->start;
    player->sighting = loaded->first_sighting;
    return (source){player, &loaded->briefing, &player->truth, loaded->start, loaded->end};
}

/* Moves on to `until`, or to the next odometry row if that comes first. */
static measurement play_motion(replay *player, nanoseconds until)
{
    const odometry_row *rows = player->loaded->log.odometry.items;
    while (rows[player->odometry + 1].stamp <= player->now) {
        player->odometry++;
    }

    const odometry_row *row = &rows[player->odometry];
    const nanoseconds stamp = row[1].stamp < until ? row[1].stamp : until;
    player->motion = (localization_motion){row->speed_m_s, row->turn_rate_rad_s,
                                           to_seconds(stamp - player->now)};
    player->now = stamp;
    return (measurement){stamp, LOCALIZATION_MOTION, &player->motion};
}

static measurement play_sightings(replay *player)
{
    const loaded_log *loaded = player->loaded;
    localization_truth *truth = &player->truth;
    truth->seen.count = 0;
    truth->seen_stamp = player->now;
    for (; player->sighting < loaded->sighting_end; player->sighting++) {
        const sighting_row *row = &loaded->log.sightings.items[player->sighting];
        if (row->stamp != player->now) {
            break;
        }
        LIST_APPEND(&truth->seen, landmark_sighting(&loaded->camera, (int)row->landmark,
                                                    row->range_m, row->bearing_rad));
    }

    player->batch = (localization_observations){truth->seen.items, truth->seen.count};
    return (measurement){player->now, LOCALIZATION_OBSERVATIONS, &player->batch};
}

static source_step next_in_replay(void *state, measurement *next, failure *why)
{
    (void)why;
    replay *player = state;
    const loaded_log *loaded = player->loaded;
    const size_t tick = player->truth.track.count;
    const nanoseconds next_tick =
        tick < loaded->briefing.tick_count ? tick_stamp(loaded, tick) : INT64_MAX;
    const nanoseconds next_sighting = player->sighting < loaded->sighting_end
                                          ? loaded->log.sightings.items[player->sighting].stamp
                                          : INT64_MAX;
    const nanoseconds due = next_sighting < next_tick ? next_sighting : next_tick;
    if (due == INT64_MAX) {
        return SOURCE_ENDED;
    }

    if (due > player->now) {
        *next = play_motion(player, due);
    } else if (due == next_sighting) {
        *next = play_sightings(player);
    } else {
        LIST_APPEND(&player->truth.track, truth_at(loaded, due));
        *next = (measurement){due, LOCALIZATION_RECORD, NULL};
    }
    return SOURCE_MEASURED;
}

static void close_replay(void *state)
{
    replay *player = state;
    free(player->truth.track.items);
    free(player->truth.seen.items);
    free(player);
}

const source_kind LOCALIZATION_RECORDING = {
    .settings = {LOCALIZATION_RECORDING_OPTIONS, sizeof(localization_recording)},
    .prepare = load_log,
    .release = release_log,
    .open = open_replay,
    .next = next_in_replay,
    .close = close_replay,
};
