#include "fingerprint/motion.h"

#include "fingerprint/levels.h"
#include "math/scalar.h"

/* An odometer that is further than this many sigmas from a measured step has slipped. */
static const double SLIP_SIGMAS = 3;

bool pk_route_step_is_valid(pk_fingerprint_step step)
{
    if (step.has_odometer && !(fabs(step.odometer_m) <= PK_FINGERPRINT_LONGEST_M)) {
        return false;
    }
    if (!step.has_distance) {
        return step.has_odometer;
    }
    return fabs(step.distance_m) <= PK_FINGERPRINT_LONGEST_M && step.distance_variance_m2 > 0 &&
           step.distance_variance_m2 <= pk_square(PK_FINGERPRINT_LONGEST_M);
}

pk_route_move pk_route_plan(const pk_fingerprint_tracker_config *config, pk_fingerprint_step step,
                            double scale, pk_route_covariance *covariance)
{
    if (!step.has_odometer) {
        covariance->distance += step.distance_variance_m2;
        return (pk_route_move){.measured_m = step.distance_m, .distance_gain = 1};
    }

    // The travel is the scale times the reading, plus noise.
    const double read_m = step.odometer_m;
    covariance->scale += pk_square(config->scale_drift) * fabs(read_m);
    double travel_variance =
        pk_square(read_m) * covariance->scale + pk_square(config->odometer_sigma_m) * fabs(read_m);
    if (step.has_distance) {
        const double slip_variance = pk_square((step.distance_m - scale * read_m) / SLIP_SIGMAS);
        travel_variance = fmax(travel_variance, slip_variance - step.distance_variance_m2);
    }

    const double travel_with_scale = read_m * covariance->scale;
    const double travel_with_distance = read_m * covariance->cross + travel_variance;
    covariance->distance += read_m * covariance->cross + travel_with_distance;
    covariance->cross += travel_with_scale;
    if (!step.has_distance) {
        return (pk_route_move){.odometer_m = read_m};
    }

    const double variance = travel_variance + step.distance_variance_m2;
    const pk_route_move move = {read_m, step.distance_m, travel_with_distance / variance,
                                travel_with_scale / variance};
    covariance->distance =
        fmax(covariance->distance - move.distance_gain * travel_with_distance, 0);
    covariance->cross -= move.distance_gain * travel_with_scale;
    covariance->scale = fmax(covariance->scale - move.scale_gain * travel_with_scale, 0);
    return move;
}
