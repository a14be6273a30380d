/* For one path: a Kalman filter on the gain under each condition, in a hidden Markov model. */
#include "fingerprint/signal.h"

#include "math/scalar.h"

/* A pass stays on one side of the survey for about the width of a pool of light. */
static const double DEVIATION_LENGTH_M = 1.5;

/* The share of a cell's variance that is new with every reading. */
static const double WHITE_SHARE = 0.3;

/* The gain's change over one metre, as a share of the signal's spread. */
static const double GAIN_DRIFT = 0.03;

/* Conditions change seldom, also while standing; a mismatch, such as a dead lamp, is short. */
static const double CHANGES_PER_M = 0.005;
static const double CHANGES_PER_READING = 1e-4;
static const double MISMATCH_RECOVERY = 0.15;

/* The noise is learnt from about this many readings, so innovations follow Student's t. */
static const double NOISE_MEMORY = 5;
static const double STUDENT_PEAK = 0.3796; /* Its density at 0, for 5 degrees of freedom. */
static const double LEAST_NOISE = 0.5;
static const double MOST_NOISE = 25;

pk_signal_belief pk_signal_prior(const pk_signal_map *map)
{
    return (pk_signal_belief){
        .probability = (1 - CHANGES_PER_M) / (double)map->levels.condition_count,
        .gain_variance = pk_square(map->gain_sigma),
        .deviation_variance = 1 - WHITE_SHARE,
        .noise = 1,
    };
}

static double student_density(double error, double variance)
{
    const double base = 1 + pk_square(error) / (NOISE_MEMORY * variance);
    return STUDENT_PEAK / (sqrt(variance) * base * base * base);
}

pk_signal_reading pk_signal_reading_from(const pk_signal_map *map, double level,
                                         double previous_level, double travel_m)
{
    // Without the map, all that is known of a reading is that it lies near the last.
    const double change = isnan(previous_level) ? 0 : level - previous_level;
    return (pk_signal_reading){
        .level = level,
        .travel_m = travel_m,
        .persistence = exp(-travel_m / DEVIATION_LENGTH_M),
        .change_probability = fmin(CHANGES_PER_READING + CHANGES_PER_M * travel_m, 0.5),
        .mismatch_density = student_density(change, pk_square(map->spread)),
    };
}

static void drift(const pk_signal_map *map, const pk_signal_reading *reading,
                  pk_signal_belief *belief)
{
    const double kept = pk_square(reading->persistence);
    belief->gain_variance += pk_square(GAIN_DRIFT * map->spread) * reading->travel_m;
    belief->deviation *= reading->persistence;
    belief->covariance *= reading->persistence;
    belief->deviation_variance = kept * belief->deviation_variance + (1 - kept) * (1 - WHITE_SHARE);
}

/* A condition that has only just begun has a gain of which nothing is known. */
static void mix_with_prior(const pk_signal_belief *prior, double share, pk_signal_belief *belief)
{
    belief->gain_variance += share * (prior->gain_variance - belief->gain_variance);
    belief->deviation_variance += share * (prior->deviation_variance - belief->deviation_variance);
    belief->noise += share * (prior->noise - belief->noise);
    belief->covariance *= 1 - share;
    belief->deviation *= 1 - share;
    belief->gain *= 1 - share;
}

/* Returns the reading's density. */
static double correct(pk_fingerprint_cell cell, double level, pk_signal_belief *belief)
{
    const double error = level - cell.value - belief->gain - cell.sigma * belief->deviation;
    const double with_gain = belief->gain_variance + cell.sigma * belief->covariance;
    const double with_deviation = belief->covariance + cell.sigma * belief->deviation_variance;
    const double variance =
        fmax(with_gain + cell.sigma * with_deviation, 0) + WHITE_SHARE * pk_square(cell.sigma);
    const double density = student_density(error, belief->noise * variance);

    belief->gain += with_gain / variance * error;
    belief->deviation += with_deviation / variance * error;
    belief->gain_variance -= pk_square(with_gain) / variance;
    belief->covariance -= with_gain * with_deviation / variance;
    belief->deviation_variance -= pk_square(with_deviation) / variance;

    const double noise =
        (NOISE_MEMORY * belief->noise + pk_square(error) / variance) / (NOISE_MEMORY + 1);
    belief->noise = pk_clamp(noise, LEAST_NOISE, MOST_NOISE);
    return density;
}

double pk_signal_update(const pk_signal_map *map, const pk_signal_reading *reading,
                        double distance_m, pk_signal_belief *beliefs)
{
    const size_t count = map->levels.condition_count;
    double matched = 0;
    for (size_t i = 0; i < count; i++) {
        matched += beliefs[i].probability;
    }

    // Every change of condition leads through a mismatch.
    const pk_signal_belief prior = pk_signal_prior(map);
    const double mismatched = fmax(1 - matched, 0);
    const double entering = MISMATCH_RECOVERY * mismatched / (double)count;
    double likelihood = reading->mismatch_density * ((1 - MISMATCH_RECOVERY) * mismatched +
                                                     reading->change_probability * matched);

    for (size_t i = 0; i < count; i++) {
        pk_signal_belief *belief = &beliefs[i];
        belief->probability = (1 - reading->change_probability) * belief->probability + entering;
        drift(map, reading, belief);
        mix_with_prior(&prior, entering > 0 ? entering / belief->probability : 0, belief);

        const pk_fingerprint_cell cell = pk_fingerprint_database_at(&map->levels, i, distance_m);
        if (isnan(cell.value)) {
            likelihood += belief->probability * reading->mismatch_density;
            belief->probability = 0;
        } else {
            belief->probability *= correct(cell, reading->level, belief);
            likelihood += belief->probability;
        }
    }

    for (size_t i = 0; i < count; i++) {
        beliefs[i].probability /= likelihood;
    }
    return likelihood;
}
