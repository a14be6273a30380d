#include <posekeel/ekf3.h>

pk_status pk_ekf3_correct(pk_ekf3 *filter, const pk_ekf3_measurement *measurement, double gate,
                          pk_ekf3_result *result)
{
    if (!filter || !measurement || !result || !(gate >= 0)) {
        return PK_INVALID_ARGUMENT;
    }
    double(*P)[3] = filter->covariance.m;
    const double(*H)[3] = measurement->jacobian;

    // Step 1: P H'.
    double C[3][2];
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 2; j++) {
            C[i][j] = P[i][0] * H[j][0] + P[i][1] * H[j][1] + P[i][2] * H[j][2];
        }
    }

    // Steps 2 and 3: S = H P H' + R.
    double S[2][2];
    for (int i = 0; i < 2; i++) {
        for (int j = i; j < 2; j++) {
            S[i][j] = H[i][0] * C[0][j] + H[i][1] * C[1][j] + H[i][2] * C[2][j] +
                      measurement->noise[i][j];
        }
    }

    // Steps 4 and 5: the gain K = P H' / S.
    const double determinant = S[0][0] * S[1][1] - S[0][1] * S[0][1];
    if (!(determinant > 0 && S[0][0] > 0)) {
        return PK_SINGULAR;
    }
    double K[3][2];
    for (int i = 0; i < 3; i++) {
        K[i][0] = (C[i][0] * S[1][1] - C[i][1] * S[0][1]) / determinant;
        K[i][1] = (C[i][1] * S[0][0] - C[i][0] * S[0][1]) / determinant;
    }

    // Step 6: the innovation, and the gate on it.
    const double *v = measurement->innovation;
    result->nis =
        (v[0] * v[0] * S[1][1] - 2 * v[0] * v[1] * S[0][1] + v[1] * v[1] * S[0][0]) / determinant;
    result->accepted = gate == PK_EKF3_NO_GATE || result->nis <= gate;
    if (!result->accepted) {
        return PK_OK;
    }

    // Steps 7 and 8 correct the state; steps 9 to 11 the covariance.
    for (int i = 0; i < 3; i++) {
        filter->state[i] += K[i][0] * v[0] + K[i][1] * v[1];
        for (int j = i; j < 3; j++) {
            P[i][j] -= K[i][0] * C[j][0] + K[i][1] * C[j][1];
            P[j][i] = P[i][j];
        }
    }
    return PK_OK;
}
