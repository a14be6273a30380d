#include "math/rigid_fit.h"

#include "math/dense.h"
#include "math/mat3.h"
#include "math/vector.h"

/** Points on a line leave the two largest eigenvalues equal, to within this part of their size. */
static const double MIN_RELATIVE_GAP = 1e-10;

/** Horn, "Closed-form solution of absolute orientation using unit quaternions", section 4. */
static pk_quat best_rotation(pk_mat3 sum_a_b, bool *unique)
{
    double(*s)[3] = sum_a_b.m;
    const double trace = s[0][0] + s[1][1] + s[2][2];
    const double twist[3] = {s[2][1] - s[1][2], s[0][2] - s[2][0], s[1][0] - s[0][1]};

    double form[4][4];
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            form[row][column] = s[row][column] + s[column][row];
        }
        form[row][row] -= trace;
        form[row][3] = twist[row];
        form[3][row] = twist[row];
    }
    form[3][3] = trace;

    double values[4];
    double vectors[4][4];
    pk_symmetric_eigen(4, (double *)form, values, (double *)vectors);

    *unique = values[3] - values[2] > MIN_RELATIVE_GAP * values[3];
    return (pk_quat){vectors[3][0], vectors[3][1], vectors[3][2], vectors[3][3]};
}

pk_quat pk_nearest_rotation(pk_mat3 sum_a_b)
{
    bool unique = false;
    return best_rotation(sum_a_b, &unique);
}

static pk_vec3 weighted_mean(size_t count, const pk_vec3 *points, const double *weights)
{
    pk_vec3 sum = {0, 0, 0};
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        const double weight = weights ? weights[i] : 1.0;
        sum = pk_vec3_add(sum, pk_vec3_scale(points[i], weight));
        total += weight;
    }
    return total > 0 ? pk_vec3_scale(sum, 1.0 / total) : sum;
}

bool pk_rigid_fit(size_t count, const pk_vec3 *points_a, const pk_vec3 *points_b,
                  const double *weights, pk_pose3 *T_a_b)
{
    const pk_vec3 mean_a = weighted_mean(count, points_a, weights);
    const pk_vec3 mean_b = weighted_mean(count, points_b, weights);

    pk_mat3 sum_a_b = {0};
    for (size_t i = 0; i < count; i++) {
        const pk_mat3 product = pk_mat3_outer(pk_vec3_subtract(points_a[i], mean_a),
                                              pk_vec3_subtract(points_b[i], mean_b));
        sum_a_b = pk_mat3_add_scaled(sum_a_b, product, weights ? weights[i] : 1.0);
    }

    bool unique = false;
    const pk_quat rotation = best_rotation(sum_a_b, &unique);
    if (count < 3 || !unique) {
        return false;
    }

    *T_a_b = (pk_pose3){pk_vec3_subtract(mean_a, pk_quat_rotate(rotation, mean_b)), rotation};
    return true;
}
