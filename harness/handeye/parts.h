/** The steps of handeye_load. Each warns of what it mends, and says in `why` what it cannot. */
#pragma once

#include "harness/handeye/load.h"
#include "harness/handeye/rough_fit.h"

/** One of the two files, and how it is being read. */
typedef struct {
    pose_file file;
    bool inverted;
} pose_source;

typedef LIST(row_pair) pairing;

typedef struct {
    const handeye_files *files;
    pose_source robot, target;
    pairing matches; /**< Places in the two lists of rows. */
    handeye_data *data;
} loading;

/* sources.c */
bool read_sources(loading *job, failure *why);
pk_pose3 source_pose(const pose_source *source, size_t place);

/** The pairs of poses at these places. Free the result. */
pk_handeye_pair *pairs_at(const loading *job, const pairing *matches);
rough_fit fit_matches(const loading *job, const pairing *matches);

/* lengths.c */
bool settle_unit(pose_file *file, handeye_data *data, failure *why);
exit_status settle_scale(const loading *job, failure *why);

/* motion.c: the first looks at the robot's poses alone. */
bool check_motion(const loading *job, double least_turn_rad, failure *why);
void explain_motion(const handeye_files *files, size_t count, pk_handeye_motion motion,
                    failure *why);

/* readings.c */
typedef struct {
    pose_source robot, target; /**< These share the job's rows. */
    rough_fit fit;
    double rival_score; /**< The best with other forms of rotation. */
} reading;

reading best_reading(const loading *job);
bool adopt_reading(loading *job, const reading *best, failure *why);
bool check_not_both_inverted(const loading *job, const rough_fit *fit, failure *why);

/* keys.c: rewrites the command's flags in a message as a scenario's keys. */
void name_scenario_keys(failure *text);

/* rows.c */
void match_by_row(loading *job);

/** The pairing that keeps the rows' order and fits best. Free `matches.items`. */
typedef struct {
    pairing matches;
    rough_fit fit; /**< Its score includes a price for the rows left out. */
} realignment;

/* realign.c */
realignment realign_rows(const loading *job);
void warn_of_shift(const loading *job);

/* streams.c */
bool are_streams(const loading *job);

/** Finds the time offset, and sets the matches to the nearest rows and the data to exact pairs. */
bool match_by_time(loading *job, failure *why);
