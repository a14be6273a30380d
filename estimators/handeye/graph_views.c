#include "handeye/graph_views.h"

#include "math/dense.h"
#include "math/mat3.h"
#include "math/scalar.h"

#include <math.h>
#include <string.h>

/* One row of a sighting. Of the shared unknowns it touches the mounting's and its marker's. */
typedef struct {
    double by_view[6];
    size_t count;
    size_t columns[12];
    double slopes[12];
} sparse_row;

/* A view's error, once eliminated, steps by -inverse (gradient + joint.coupling * shared step). */
typedef struct {
    pk_mat6 inverse;
    double gradient[6];
} view_rows;

pk_graph_placement pk_graph_place(const pk_handeye_graph *graph, size_t id)
{
    const pk_mat3x6 slope = pk_by_twist(pk_mat3_diagonal(1, 1, 1), graph->markers[id].position);
    return graph->rigid ? (pk_graph_placement){6, 6, slope}
                        : (pk_graph_placement){6 + 3 * id, 3, slope};
}

static void make_rows(const pk_handeye_graph *graph, const pk_graph_sighting *sighting,
                      sparse_row rows[3])
{
    const pk_graph_factor *factor = &sighting->factor;
    const size_t id = sighting->reading.id;
    const pk_graph_placement placement = pk_graph_place(graph, id);
    const pk_mat3x6 by_target = pk_by_twist(factor->by_marker, graph->markers[id].position);

    // The hand's error moves whatever the hand carries.
    const pk_mat3x6 *by_view =
        graph->config.setup == PK_EYE_IN_HAND ? &factor->by_mounting : &by_target;

    for (size_t axis = 0; axis < 3; axis++) {
        sparse_row *row = &rows[axis];
        row->count = 6 + placement.count;
        for (size_t k = 0; k < 6; k++) {
            row->by_view[k] = by_view->m[axis][k];
            row->columns[k] = k;
            row->slopes[k] = factor->by_mounting.m[axis][k];
            row->columns[6 + k] = placement.first + k;
            row->slopes[6 + k] = by_target.m[axis][k];
        }
    }
}

static double hand_weight(const pk_handeye_graph *graph, size_t axis)
{
    return 1 / pk_square(graph->hand_sigmas[axis / 3]);
}

/* Leaves the coupling, and the inverse times it, in the joint's workspace. */
static view_rows gather(pk_handeye_graph *graph, const pk_graph_view *view)
{
    pk_graph_joint *joint = &graph->joint;
    const size_t n = joint->unknowns;
    view_rows own = {0};
    pk_mat6 block = {0};
    memset(joint->coupling, 0, 6 * n * sizeof(double));
    for (size_t k = 0; k < 6; k++) {
        block.m[k][k] = hand_weight(graph, k);
        own.gradient[k] = hand_weight(graph, k) * view->hand_error[k];
    }

    for (size_t i = view->first; i < view->first + view->count; i++) {
        const pk_graph_sighting *sighting = &graph->sightings[i];
        sparse_row rows[3];
        make_rows(graph, sighting, rows);
        for (size_t axis = 0; axis < 3; axis++) {
            const sparse_row *row = &rows[axis];
            for (size_t k = 0; k < 6; k++) {
                const double weighted = sighting->weight * row->by_view[k];
                own.gradient[k] += weighted * sighting->factor.error[axis];
                for (size_t other = 0; other <= k; other++) {
                    block.m[k][other] += weighted * row->by_view[other];
                }
                for (size_t j = 0; j < row->count; j++) {
                    joint->coupling[k * n + row->columns[j]] += weighted * row->slopes[j];
                }
            }
        }
    }

    if (pk_cholesky(6, (double *)block.m)) {
        pk_cholesky_inverse(6, (const double *)block.m, (double *)own.inverse.m);
    }
    pk_dense_multiply(6, 6, n, (const double *)own.inverse.m, joint->coupling, joint->gain);
    return own;
}

static void add_sighting(pk_handeye_graph *graph, const pk_graph_sighting *sighting)
{
    pk_graph_joint *joint = &graph->joint;
    sparse_row rows[3];
    make_rows(graph, sighting, rows);

    for (size_t axis = 0; axis < 3; axis++) {
        const sparse_row *row = &rows[axis];
        for (size_t i = 0; i < row->count; i++) {
            const double weighted = sighting->weight * row->slopes[i];
            double *information = &joint->information[row->columns[i] * joint->unknowns];
            joint->gradient[row->columns[i]] += weighted * sighting->factor.error[axis];
            for (size_t j = 0; j <= i; j++) {
                information[row->columns[j]] += weighted * row->slopes[j];
            }
        }
    }
}

void pk_graph_view_add(pk_handeye_graph *graph, const pk_graph_view *view)
{
    for (size_t i = view->first; i < view->first + view->count; i++) {
        add_sighting(graph, &graph->sightings[i]);
    }

    pk_graph_joint *joint = &graph->joint;
    const size_t n = joint->unknowns;
    const view_rows own = gather(graph, view);
    for (size_t k = 0; k < 6; k++) {
        for (size_t row = 0; row < n; row++) {
            const double gain = joint->gain[k * n + row];
            joint->gradient[row] -= gain * own.gradient[k];
            for (size_t column = 0; column <= row; column++) {
                joint->information[row * n + column] -= gain * joint->coupling[k * n + column];
            }
        }
    }
}

/* The row's variance under the fit. The view's covariance with the shared unknowns is -across. */
static double leverage(const pk_graph_joint *joint, const pk_mat6 *view_covariance,
                       const double *across, const sparse_row *row)
{
    const size_t n = joint->unknowns;
    double variance = 0;
    for (size_t k = 0; k < 6; k++) {
        variance += row->by_view[k] * pk_dot(6, view_covariance->m[k], row->by_view);
    }

    for (size_t i = 0; i < row->count; i++) {
        double sum = 0;
        for (size_t j = 0; j < row->count; j++) {
            sum += joint->covariance[row->columns[i] * n + row->columns[j]] * row->slopes[j];
        }
        for (size_t k = 0; k < 6; k++) {
            sum -= 2 * across[k * n + row->columns[i]] * row->by_view[k];
        }
        variance += row->slopes[i] * sum;
    }
    return variance;
}

void pk_graph_view_follow(pk_handeye_graph *graph, pk_graph_view *view)
{
    pk_graph_joint *joint = &graph->joint;
    const size_t n = joint->unknowns;
    const view_rows own = gather(graph, view);

    pk_mat6 covariance;
    double *across = joint->coupling;
    pk_dense_multiply(6, n, n, joint->gain, joint->covariance, across);
    pk_dense_multiply_transposed(6, n, 6, across, joint->gain, (double *)covariance.m);
    for (size_t k = 0; k < 6; k++) {
        for (size_t other = 0; other < 6; other++) {
            covariance.m[k][other] += own.inverse.m[k][other];
        }
        view->redundancy[k] = fmax(1 - covariance.m[k][k] * hand_weight(graph, k), 0);
        view->hand_error[k] -=
            pk_dot(6, own.inverse.m[k], own.gradient) + pk_dot(n, &joint->gain[k * n], joint->step);
    }

    for (size_t i = view->first; i < view->first + view->count; i++) {
        sparse_row rows[3];
        make_rows(graph, &graph->sightings[i], rows);
        for (size_t axis = 0; axis < 3; axis++) {
            graph->sightings[i].leverage[axis] = leverage(joint, &covariance, across, &rows[axis]);
        }
    }
}
