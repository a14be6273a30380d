/** A Kalman filter on the distance and the odometer's scale. Particles share its covariance. */
#pragma once

#include <posekeel/fingerprint.h>

typedef struct {
    double distance_m, scale;
} pk_route_state;

typedef struct {
    double distance, cross, scale;
} pk_route_covariance;

/** A step, reduced to what it does to any state. */
typedef struct {
    double odometer_m, measured_m;
    double distance_gain, scale_gain; /**< On the measured travel less the odometer's. */
} pk_route_move;

bool pk_route_step_is_valid(pk_fingerprint_step step);

/** Advances the covariance. `scale` is the best estimate so far, by which slips are judged. */
pk_route_move pk_route_plan(const pk_fingerprint_tracker_config *config, pk_fingerprint_step step,
                            double scale, pk_route_covariance *covariance);

static inline pk_route_state pk_route_apply(pk_route_move move, pk_route_state state)
{
    const double predicted_m = state.scale * move.odometer_m;
    const double error_m = move.measured_m - predicted_m;
    return (pk_route_state){state.distance_m + predicted_m + move.distance_gain * error_m,
                            state.scale + move.scale_gain * error_m};
}
