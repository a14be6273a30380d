/* A user's pose pairs, read as the handeye command reads them and played a second apart. */
#include "harness/scenario/scenario.h"
#include "harness/tasks/handeye/options.h"
#include "harness/tasks/handeye/parts.h"
#include "support/suggest.h"

#include <stdlib.h>
#include <string.h>

static const char *const UNITS[] = {"m", "cm", "mm", "in", NULL};

typedef struct {
    handeye_data data;
    handeye_briefing briefing;
} loaded_pairs;

typedef struct {
    const handeye_data *data;
    handeye_truth truth;
} playback;

static void release_recording(void *prepared)
{
    loaded_pairs *loaded = prepared;
    handeye_data_release(&loaded->data);
    free(loaded);
}

/* These keys may be absent, which a choice in an option table cannot be. */
static bool check_word(const document *file, const char *key, const char *word,
                       const char *const *choices, failure *why)
{
    if (word == NULL) {
        return true;
    }

    suggestion nearest = suggestion_for(word);
    for (const char *const *choice = choices; *choice != NULL; choice++) {
        if (strcmp(*choice, word) == 0) {
            return true;
        }
        suggestion_offer(&nearest, *choice);
    }
    return FAIL_AT(file, document_find(file, key), why, "\"%s\" cannot be \"%s\"; %s", key, word,
                   suggestion_text(&nearest));
}

static bool check_hints(const document *file, const handeye_files *files, failure *why)
{
    const pose_file_hints robot = files->robot_hints;
    const pose_file_hints target = files->target_hints;
    return check_word(file, "recording.robot_form", robot.form, POSE_FORM_NAMES, why) &&
           check_word(file, "recording.target_form", target.form, POSE_FORM_NAMES, why) &&
           check_word(file, "recording.robot_unit", robot.unit, UNITS, why) &&
           check_word(file, "recording.target_unit", target.unit, UNITS, why);
}

static bool prepare_recording(const scenario *plan, void **prepared, failure *why)
{
    handeye_files files = *(const handeye_files *)plan->source_settings;
    files.from_scenario = true;
    if (!check_hints(&plan->document, &files, why)) {
        return false;
    }

    loaded_pairs *loaded = allocate(1, sizeof *loaded);
    const exit_status status = handeye_load(&files, &loaded->data, why);
    if (status != STATUS_DONE) {
        why->undetermined = status == STATUS_UNDETERMINED;
        release_recording(loaded);
        return false;
    }

    loaded->briefing = (handeye_briefing){.setup = files.setup, .stop_count = loaded->data.count};
    *prepared = loaded;
    return true;
}

static nanoseconds stamp_of(size_t index)
{
    return (nanoseconds)index * NANOSECONDS_PER_SECOND;
}

static source open_recording(const void *prepared, size_t index __attribute__((unused)),
                             pk_random random __attribute__((unused)))
{
    const loaded_pairs *loaded = prepared;
    playback *player = allocate(1, sizeof *player);
    player->data = &loaded->data;
    player->truth.T_base_hand = loaded->data.pairs[0].T_base_hand;
    return (source){player, &loaded->briefing, &player->truth, 0, stamp_of(loaded->data.count - 1)};
}

static source_step next_in_recording(void *state, measurement *next,
                                     failure *why __attribute__((unused)))
{
    playback *player = state;
    const size_t index = player->truth.stops.count;
    if (index == player->data->count) {
        return SOURCE_ENDED;
    }

    const pk_handeye_pair *pair = &player->data->pairs[index];
    const handeye_stop stop = {.stamp = stamp_of(index),
                               .T_base_hand = pair->T_base_hand,
                               .bound_m = NAN,
                               .bound_rad = NAN};
    LIST_APPEND(&player->truth.stops, stop);
    player->truth.T_base_hand = pair->T_base_hand;
    *next = (measurement){stop.stamp, HANDEYE_PAIR, pair};
    return SOURCE_MEASURED;
}

static void close_recording(void *state)
{
    playback *player = state;
    free(player->truth.stops.items);
    free(player);
}

const source_kind HANDEYE_RECORDING = {
    .settings = {HANDEYE_RECORDING_OPTIONS, sizeof(handeye_files)},
    .prepare = prepare_recording,
    .release = release_recording,
    .open = open_recording,
    .next = next_in_recording,
    .close = close_recording,
};
