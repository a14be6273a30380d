// GCC would pack pairs of these numbers into vectors, and lose a third of the time to shuffles.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("no-tree-vectorize")
#endif

#include <posekeel/ekf3.h>

#include <math.h>

// The steps for one filter: a lane is a plain number.
typedef double pk_lanes;
typedef int pk_lane_mask;
#define PK_LANES_FUNCTION static inline __attribute__((always_inline))
#define PK_LANES_NAME(name) name
#include "filters/ekf3_steps.h"

PK_LANES_FUNCTION ekf3_input gather(const pk_ekf3 *filter, const pk_ekf3_measurement *measurement)
{
    const double *x = filter->state;
    const double(*P)[3] = filter->covariance.m;
    const double(*H)[3] = measurement->jacobian;
    const double(*R)[2] = measurement->noise;
    return (ekf3_input){
        .x = {x[0], x[1], x[2]},
        .P = {{P[0][0], P[0][1], P[0][2]}, {0, P[1][1], P[1][2]}, {0, 0, P[2][2]}},
        .v = {measurement->innovation[0], measurement->innovation[1]},
        .H = {{H[0][0], H[0][1], H[0][2]}, {H[1][0], H[1][1], H[1][2]}},
        .R = {{R[0][0], R[0][1]}, {0, R[1][1]}},
    };
}

PK_LANES_FUNCTION void apply(const ekf3_output *out, double gate, pk_ekf3 *filter,
                             pk_ekf3_result *result)
{
    result->nis = out->nis;
    result->accepted = out->nis <= gate || gate == PK_EKF3_NO_GATE;
    if (!result->accepted) {
        return;
    }

    for (int i = 0; i < 3; i++) {
        filter->state[i] = out->x[i];
        for (int j = i; j < 3; j++) {
            filter->covariance.m[i][j] = out->P[i][j];
            filter->covariance.m[j][i] = out->P[i][j];
        }
    }
}

static pk_status check_input(const ekf3_input *in)
{
    double sum = in->v[0] + in->v[1] + in->R[0][0] + in->R[0][1] + in->R[1][1];
    for (int i = 0; i < 3; i++) {
        sum += in->x[i] + in->P[i][0] + in->P[i][1] + in->P[i][2] + in->H[0][i] + in->H[1][i];
    }
    if (!isfinite(sum)) {
        return PK_INVALID_ARGUMENT;
    }

    const double variances[3] = {in->P[0][0], in->P[1][1], in->P[2][2]};
    const bool noisy = in->R[0][0] > 0 && in->R[0][0] * in->R[1][1] > in->R[0][1] * in->R[0][1];
    return noisy && ekf3_is_positive(variances, in->P) ? PK_OK : PK_SINGULAR;
}

/**
 * For an outcome that is not sound. Either the input is at fault, or the measurement is so much
 * sharper than the prior that step 11 left only rounding error. Then the variances are widened
 * until they cover that error, which errs on the side of caution.
 */
static __attribute__((cold, noinline)) pk_status
correct_with_care(pk_ekf3 *filter, const pk_ekf3_measurement *measurement, double gate,
                  pk_ekf3_result *result)
{
    const ekf3_input in = gather(filter, measurement);
    const pk_status status = check_input(&in);
    if (status != PK_OK) {
        return status;
    }

    ekf3_output out;
    ekf3_steps(&in, &out);
    if (!isfinite(out.determinant) || (out.determinant > 0 && !isfinite(out.nis))) {
        return PK_INVALID_ARGUMENT;
    }

    // The last doubling widens by a few millionths of the prior; more would hide a real fault.
    enum {
        MAX_DOUBLINGS = 30
    };
    double share = PK_EKF3_ROUNDING;
    for (int doubling = 0; doubling < MAX_DOUBLINGS; doubling++) {
        for (int i = 0; i < 3; i++) {
            out.P[i][i] += share * in.P[i][i];
        }
        if (ekf3_is_sound(&in, &out)) {
            apply(&out, gate, filter, result);
            return PK_OK;
        }
        share *= 2;
    }
    return PK_SINGULAR;
}

pk_status pk_ekf3_correct(pk_ekf3 *filter, const pk_ekf3_measurement *measurement, double gate,
                          pk_ekf3_result *result)
{
    if (!filter || !measurement || !result || !(gate >= 0)) {
        return PK_INVALID_ARGUMENT;
    }

    const ekf3_input in = gather(filter, measurement);
    ekf3_output out;
    ekf3_steps(&in, &out);
    if (!ekf3_is_sound(&in, &out)) {
        return correct_with_care(filter, measurement, gate, result);
    }

    apply(&out, gate, filter, result);
    return PK_OK;
}
