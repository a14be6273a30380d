// GCC would pack pairs of these numbers into vectors, and lose a third of the time to shuffles.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("no-tree-vectorize")
#endif

#include <posekeel/ekf3.h>

#include <math.h>

// The steps for one filter: a lane is a plain number.
typedef pk_real pk_lanes;
typedef int pk_lane_mask;
#define PK_LANES_FUNCTION static inline __attribute__((always_inline))
#define PK_LANES_NAME(name) name
#include "filters/ekf3_steps.h"

/** A larger state or variance is taken for a mistake. Single precision can hold it too. */
static const pk_real LARGEST = (pk_real)1e30;

/** A freestanding build would call libm for a plain fabs. */
PK_LANES_FUNCTION pk_real magnitude(pk_real value)
{
    return _Generic(value, float : __builtin_fabsf, default : __builtin_fabs)(value);
}

/** False for NaN too. */
PK_LANES_FUNCTION bool is_plausible(const pk_real state[3], pk_real variance_sum)
{
    return magnitude(state[0]) + magnitude(state[1]) + magnitude(state[2]) + variance_sum < LARGEST;
}

PK_LANES_FUNCTION bool input_is_plausible(const ekf3_input *in)
{
    return is_plausible(in->x, in->P[0][0] + in->P[1][1] + in->P[2][2] + in->R[0][0] + in->R[1][1]);
}

PK_LANES_FUNCTION ekf3_input gather(const pk_ekf3 *filter, const pk_ekf3_measurement *measurement)
{
    const pk_real *x = filter->state;
    const pk_real(*P)[3] = filter->covariance.m;
    const pk_real(*H)[3] = measurement->jacobian;
    const pk_real(*R)[2] = measurement->noise;
    return (ekf3_input){
        .x = {x[0], x[1], x[2]},
        .P = {{P[0][0], P[0][1], P[0][2]}, {0, P[1][1], P[1][2]}, {0, 0, P[2][2]}},
        .v = {measurement->innovation[0], measurement->innovation[1]},
        .H = {{H[0][0], H[0][1], H[0][2]}, {H[1][0], H[1][1], H[1][2]}},
        .R = {{R[0][0], R[0][1]}, {0, R[1][1]}},
    };
}

PK_LANES_FUNCTION void apply(const ekf3_output *out, pk_real gate, pk_ekf3 *filter,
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
    pk_real sum = in->v[0] + in->v[1] + in->R[0][0] + in->R[0][1] + in->R[1][1];
    for (int i = 0; i < 3; i++) {
        sum += in->x[i] + in->P[i][0] + in->P[i][1] + in->P[i][2] + in->H[0][i] + in->H[1][i];
    }
    if (!isfinite(sum) || !input_is_plausible(in)) {
        return PK_INVALID_ARGUMENT;
    }

    const pk_real variances[3] = {in->P[0][0], in->P[1][1], in->P[2][2]};
    const bool noisy = in->R[0][0] > 0 && in->R[0][0] * in->R[1][1] > in->R[0][1] * in->R[0][1];
    return noisy && ekf3_is_positive(variances, in->P) ? PK_OK : PK_SINGULAR;
}

/**
 * For an outcome that is not sound. Either the input is at fault, or the measurement is so much
 * sharper than the prior that step 11 left only rounding error. Then the variances are widened
 * until they cover that error, which errs on the side of caution.
 */
static __attribute__((cold, noinline)) pk_status
correct_with_care(pk_ekf3 *filter, const pk_ekf3_measurement *measurement, pk_real gate,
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

    // The last doubling widens by a few millionths of the prior, or in single precision by sixty;
    // more would hide a real fault.
    enum {
        MAX_DOUBLINGS = sizeof(pk_real) > sizeof(float) ? 30 : 6
    };
    pk_real share = PK_EKF3_ROUNDING;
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

pk_status pk_ekf3_correct(pk_ekf3 *filter, const pk_ekf3_measurement *measurement, pk_real gate,
                          pk_ekf3_result *result)
{
    if (!filter || !measurement || !result || !(gate >= 0)) {
        return PK_INVALID_ARGUMENT;
    }

    const ekf3_input in = gather(filter, measurement);
    ekf3_output out;
    ekf3_steps(&in, &out);
    if (!ekf3_is_sound(&in, &out) || !input_is_plausible(&in)) {
        return correct_with_care(filter, measurement, gate, result);
    }

    apply(&out, gate, filter, result);
    return PK_OK;
}

static pk_real symmetric_entry(const pk_mat3 *upper, int row, int column)
{
    return row <= column ? upper->m[row][column] : upper->m[column][row];
}

static bool is_positive(const pk_mat3 *covariance)
{
    const pk_real variances[3] = {covariance->m[0][0], covariance->m[1][1], covariance->m[2][2]};
    return ekf3_is_positive(variances, covariance->m);
}

pk_status pk_ekf3_predict(pk_ekf3 *filter, const pk_ekf3_motion *motion)
{
    if (!filter || !motion) {
        return PK_INVALID_ARGUMENT;
    }

    const pk_real(*F)[3] = motion->jacobian.m;
    pk_ekf3 moved;
    pk_real sum = 0;
    bool noise_is_valid = true;
    for (int i = 0; i < 3; i++) {
        pk_real FP[3] = {0};
        for (int j = 0; j < 3; j++) {
            for (int k = 0; k < 3; k++) {
                FP[j] += F[i][k] * symmetric_entry(&filter->covariance, k, j);
            }
        }
        for (int j = i; j < 3; j++) {
            const pk_real carried = FP[0] * F[j][0] + FP[1] * F[j][1] + FP[2] * F[j][2];
            moved.covariance.m[i][j] = carried + motion->noise.m[i][j];
            moved.covariance.m[j][i] = moved.covariance.m[i][j];
            sum += moved.covariance.m[i][j];
        }
        moved.state[i] = motion->state[i];
        noise_is_valid = noise_is_valid && motion->noise.m[i][i] >= 0;
    }

    if (!isfinite(sum) || !is_plausible(moved.state, sum)) {
        return PK_INVALID_ARGUMENT;
    }
    if (!noise_is_valid || !is_positive(&filter->covariance) || !is_positive(&moved.covariance)) {
        return PK_SINGULAR;
    }
    *filter = moved;
    return PK_OK;
}
