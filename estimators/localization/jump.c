#include "localization/jump.h"

#include "math/mat3.h"
#include "math/scalar.h"

#include <math.h>

/* The sigmas in position of the jumps that are looked for: from a wheel's slip to a kidnapping. */
static const double JUMP_SIGMA_M[PK_JUMP_SIZES] = {0.01, 0.03, 0.1, 0.3, 1, 3};
static const double JUMP_RAD_PER_M = 0.5;

/* Outliers for each good reading, over the space that they spread across: for a sonar 1 in 2 over
 * 5 m, and for the others 1 in 20 over 10 m and a full turn. */
static const double OUTLIER_DENSITY[2] = {0.5 / 5, 0.05 / (10 * 2 * PK_PI)};

/* Readings of furniture for each good one, over the depth that they spread across: 1 in 5 over 1 m.
 */
static const double FURNITURE_PER_M = 0.2;

/* Odds of 160 000 to 1, which make a false alarm about that rare. */
static const double ENOUGH_LOG_ODDS = 12;

/* No lone observation may pass for a jump. */
static const double MOST_LOG_ODDS_EACH = 8;

/* One landmark that disagrees again and again is more likely misplaced or misread. */
static const double REPEAT_SHARE = 0.05;

static pk_mat3 jump_covariance(double sigma_m)
{
    return pk_mat3_diagonal(pk_square(sigma_m), pk_square(sigma_m),
                            pk_square(sigma_m * JUMP_RAD_PER_M));
}

/* The density of readings that come from furniture, which stands before a wall and parallel to it.
 */
static double furniture_density(pk_observation_kind kind, const pk_residual *residual,
                                pk_spread from_belief)
{
    if (kind == PK_OBSERVATION_LANDMARK || residual->innovation[0] > 0) {
        return 0;
    }
    if (kind == PK_OBSERVATION_SONAR) {
        return FURNITURE_PER_M;
    }

    const double variance = from_belief.second + residual->variance[1];
    return FURNITURE_PER_M * exp(-pk_square(residual->innovation[1]) / (2 * variance)) /
           sqrt(2 * PK_PI * variance);
}

/* The density of a residual that is either good or an outlier, after a jump of this size. */
static double mixed_density(const pk_residual *residual, pk_spread from_belief, double sigma_m)
{
    const pk_mat3 jump = jump_covariance(sigma_m);
    pk_spread spread = pk_residual_spread(residual, &jump);
    spread.first += from_belief.first;
    spread.cross += from_belief.cross;
    spread.second += from_belief.second;

    const double volume = residual->rows == 1 ? 2 * PK_PI : pk_square(2 * PK_PI);
    const double good = exp(-pk_spread_nis(spread, residual->innovation) / 2) /
                        sqrt(volume * pk_spread_determinant(spread));
    return good + OUTLIER_DENSITY[residual->rows - 1];
}

void pk_jump_add_evidence(pk_jump_evidence *evidence, const pk_observation *observation,
                          const pk_residual *residual, pk_spread from_belief)
{
    bool repeat = false;
    if (observation->kind == PK_OBSERVATION_LANDMARK) {
        repeat = evidence->has_landmark && evidence->last_landmark == observation->landmark.id;
        evidence->has_landmark = true;
        evidence->last_landmark = observation->landmark.id;
    }

    const double furniture = furniture_density(observation->kind, residual, from_belief);
    const double steady = mixed_density(residual, from_belief, 0) + furniture;
    for (size_t i = 0; i < PK_JUMP_SIZES; i++) {
        const double jumped = mixed_density(residual, from_belief, JUMP_SIGMA_M[i]) + furniture;
        const double log_odds = fmin(log(jumped / steady), MOST_LOG_ODDS_EACH);
        evidence->log_odds[i] += repeat && log_odds > 0 ? REPEAT_SHARE * log_odds : log_odds;
    }
}

bool pk_jump_detect(pk_jump_evidence *evidence, pk_mat3 *covariance)
{
    size_t likeliest = 0;
    for (size_t i = 0; i < PK_JUMP_SIZES; i++) {
        evidence->log_odds[i] = fmax(evidence->log_odds[i], 0);
        if (evidence->log_odds[i] > evidence->log_odds[likeliest]) {
            likeliest = i;
        }
    }
    if (evidence->log_odds[likeliest] < ENOUGH_LOG_ODDS) {
        return false;
    }

    *covariance = jump_covariance(JUMP_SIGMA_M[likeliest]);
    *evidence = (pk_jump_evidence){0};
    return true;
}
