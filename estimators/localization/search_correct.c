#include "localization/search_hypotheses.h"

#include "localization/models.h"
#include "math/scalar.h"

#include <math.h>

/* Hypotheses go through the bank this many at a time, which keeps it in the first-level cache. */
enum {
    BLOCKS = 8,
    BANK_SIZE = BLOCKS * PK_EKF3_BLOCK
};

/* The chi-square quantiles at 0.997, by degrees of freedom. */
static const double GATES[3] = {0, 8.81, 11.62};

/*
 * Densities of stray readings for each good one, per metre or per metre and radian. Furniture makes
 * short echoes common, and a wall met at a slant long ones. Its lines crowd at the angles of
 * the walls, where they compete with good ones.
 */
static const double COMMON_STRAY_ECHOES = 0.3;
static const double RARE_STRAY_ECHOES = 0.01;
static const double STRAY_LINES = 1;
static const double STRAY_SIGHTINGS = 0.1 / (10 * 2 * PK_PI);

/* The tangent of the angle of incidence, 10 degrees, from which a ping may glance off. */
static const double GLANCING_SLOPE = 0.176;

/* A hypothesis's fit is an average over about this many observations. */
static const double FIT_MEMORY = 30;

/* Each filter's state is the error of its hypothesis's pose, and so starts at zero. */
typedef struct {
    pk_ekf3_block filters[BLOCKS];
    pk_ekf3_measurement_block measurements[BLOCKS];
    pk_ekf3_result_block results[BLOCKS];
    double stray_density[BANK_SIZE];
} bank;

/* `residual` is NULL if nothing on the map could be the cause. */
static double stray_density(pk_observation_kind kind, const pk_residual *residual)
{
    if (kind != PK_OBSERVATION_SONAR) {
        return kind == PK_OBSERVATION_LINE ? STRAY_LINES : STRAY_SIGHTINGS;
    }
    const bool common =
        residual != NULL && (residual->innovation[0] < 0 ||
                             residual->slant_m > GLANCING_SLOPE * residual->predicted[0]);
    return common ? COMMON_STRAY_ECHOES : RARE_STRAY_ECHOES;
}

/* All zero, which the bank refuses, if nothing on the map could be the cause. */
static pk_ekf3_measurement linearise(const pk_hypothesis *hypothesis, const pk_map *map,
                                     const pk_observation *observation, pk_slack slack,
                                     double *stray)
{
    pk_ekf3_measurement measurement = {0};
    pk_residual residual;
    const bool matched = pk_associate(map, &hypothesis->estimate, observation, &residual);
    *stray = stray_density(observation->kind, matched ? &residual : NULL);
    if (!matched) {
        return measurement;
    }

    pk_residual_doubt_slant(&residual);

    for (int row = 0; row < 2; row++) {
        measurement.innovation[row] = residual.innovation[row];
        measurement.noise[row][row] = residual.variance[row];
        for (int column = 0; column < 3; column++) {
            measurement.jacobian[row][column] = residual.jacobian[row][column];
        }
    }
    measurement.noise[0][0] += pk_square(slack.distance_m);
    measurement.noise[1][1] += residual.rows == 2 ? pk_square(slack.angle_rad) : 0;
    return measurement;
}

/* The density of a good reading with this NIS and innovation covariance. */
static double good_density(int rows, double nis, double determinant)
{
    return exp(-nis / 2) / sqrt(determinant * (rows == 2 ? 2 * PK_PI : 1) * 2 * PK_PI);
}

static void take_outcome(pk_hypothesis *hypothesis, const bank *lanes, size_t index, int rows)
{
    const pk_ekf3_result_block *result = &lanes->results[index / PK_EKF3_BLOCK];
    const size_t lane = index % PK_EKF3_BLOCK;
    const bool accepted = result->accepted[lane] != 0;
    const double good =
        accepted ? good_density(rows, result->nis[lane], result->determinant[lane]) : 0;
    hypothesis->log_weight += log(good + lanes->stray_density[index]);
    hypothesis->fit += (accepted - hypothesis->fit) / FIT_MEMORY;
    if (!accepted) {
        return;
    }

    const pk_ekf3 filter = pk_ekf3_bank_get(lanes->filters, index);
    const pk_twist2 error = {filter.state[0], filter.state[1], filter.state[2]};
    hypothesis->estimate.pose = pk_pose2_compose(hypothesis->estimate.pose, pk_pose2_exp(error));
    hypothesis->estimate.covariance = filter.covariance;
}

void pk_hypotheses_correct(pk_hypotheses *set, pk_vectors vectors, const pk_map *map,
                           const pk_observation *observation, pk_slack slack)
{
    const int rows = observation->kind == PK_OBSERVATION_SONAR ? 1 : 2;
    bank lanes = {0};
    for (size_t first = 0; first < set->count; first += BANK_SIZE) {
        pk_hypothesis *hypotheses = &set->items[first];
        const size_t count = set->count - first < BANK_SIZE ? set->count - first : BANK_SIZE;

        for (size_t i = 0; i < count; i++) {
            const pk_ekf3 filter = {.covariance = hypotheses[i].estimate.covariance};
            const pk_ekf3_measurement measurement =
                linearise(&hypotheses[i], map, observation, slack, &lanes.stray_density[i]);
            pk_ekf3_bank_set(lanes.filters, i, &filter);
            pk_ekf3_bank_set_measurement(lanes.measurements, i, &measurement);
        }

        pk_ekf3_bank_correct(vectors, pk_ekf3_blocks_for(count), lanes.filters, lanes.measurements,
                             GATES[rows], lanes.results);

        for (size_t i = 0; i < count; i++) {
            take_outcome(&hypotheses[i], &lanes, i, rows);
        }
    }
}
