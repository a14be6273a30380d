#include "handeye/graph_joint.h"

#include "handeye/graph_views.h"
#include "math/dense.h"
#include "math/mat3.h"
#include "math/vector.h"

#include <string.h>

/** In 1/m^2: holds an unseen marker still, and is nothing beside a sighting. */
static const double TARGET_DAMPING = 1e-6;

/* A board takes as many unknowns as two loose markers. */
static size_t most_unknowns(size_t markers)
{
    return 6 + 3 * (markers < 2 ? 2 : markers);
}

size_t pk_graph_joint_size(size_t markers)
{
    const size_t n = most_unknowns(markers);
    return n * (3 * n + 20);
}

pk_graph_joint pk_graph_joint_in(double *memory, size_t markers)
{
    const size_t n = most_unknowns(markers);
    pk_graph_joint joint = {0};
    joint.information = memory;
    joint.covariance = joint.information + n * n;
    joint.target_inverse = joint.covariance + n * n;
    joint.gradient = joint.target_inverse + n * n;
    joint.step = joint.gradient + n;
    joint.coupling = joint.step + n;
    joint.gain = joint.coupling + 6 * n;
    joint.following = joint.gain + 6 * n;
    return joint;
}

static pk_pose3 corrected_mount_world(const pk_handeye_graph *graph, const pk_graph_view *view)
{
    const pk_pose3 error = pk_mounting_moved(pk_pose3_identity(), view->hand_error);
    return pk_pose3_inverse(
        pk_handeye_world_mount(graph->config.setup, pk_pose3_compose(view->T_base_hand, error)));
}

void pk_graph_linearize_all(pk_handeye_graph *graph)
{
    const double lateral = 1 / graph->lateral_scale;
    const pk_mat3 levels = pk_mat3_diagonal(lateral, lateral, 1 / graph->depth_scale);

    for (size_t v = 0; v < graph->view_count; v++) {
        const pk_graph_view *view = &graph->views[v];
        const pk_pose3 T_mount_world = corrected_mount_world(graph, view);
        for (size_t i = view->first; i < view->first + view->count; i++) {
            pk_graph_sighting *sighting = &graph->sightings[i];
            sighting->factor = pk_graph_linearize(
                &sighting->reading, pk_mat3_multiply(levels, sighting->whitener), T_mount_world,
                graph->T_mount_camera, graph->markers[sighting->reading.id].position);
        }
    }
}

/* Inverts the target's block of the information, and finds how the target follows the mounting. */
static bool eliminate_target(pk_graph_joint *joint)
{
    const size_t n = joint->unknowns;
    const size_t m = n - 6;
    double *block = joint->covariance;
    for (size_t row = 0; row < m; row++) {
        const double *information = &joint->information[(6 + row) * n];
        memcpy(&joint->coupling[row * 6], information, 6 * sizeof(double));
        memcpy(&block[row * m], information + 6, m * sizeof(double));
        block[row * m + row] += TARGET_DAMPING;
    }
    if (!pk_cholesky(m, block)) {
        return false;
    }

    pk_cholesky_inverse(m, block, joint->target_inverse);
    pk_dense_identity(6, joint->following);
    pk_dense_multiply(m, m, 6, joint->target_inverse, joint->coupling, &joint->following[36]);
    for (size_t i = 36; i < 6 * n; i++) {
        joint->following[i] = -joint->following[i];
    }
    return true;
}

static pk_mat6 mounting_information(const pk_graph_joint *joint)
{
    const size_t n = joint->unknowns;
    pk_mat6 information;
    for (size_t row = 0; row < 6; row++) {
        for (size_t column = 0; column <= row; column++) {
            double sum = joint->information[row * n + column];
            for (size_t k = 6; k < n; k++) {
                sum += joint->information[k * n + row] * joint->following[k * 6 + column];
            }
            information.m[row][column] = sum;
            information.m[column][row] = sum;
        }
    }
    return information;
}

static void spread_covariance(pk_graph_joint *joint, const pk_mat6 *mounting)
{
    const size_t n = joint->unknowns;
    pk_dense_multiply(n, 6, 6, joint->following, (const double *)mounting->m, joint->gain);
    pk_dense_multiply_transposed(n, 6, n, joint->gain, joint->following, joint->covariance);
    for (size_t row = 6; row < n; row++) {
        for (size_t column = 6; column < n; column++) {
            joint->covariance[row * n + column] +=
                joint->target_inverse[(row - 6) * (n - 6) + column - 6];
        }
    }
}

static void move_marker(pk_handeye_graph *graph, size_t id)
{
    const pk_graph_joint *joint = &graph->joint;
    const pk_graph_placement placement = pk_graph_place(graph, id);
    const double *step = &joint->step[placement.first];
    pk_graph_marker *marker = &graph->markers[id];

    double half[3][6] = {0};
    for (size_t axis = 0; axis < 3; axis++) {
        for (size_t k = 0; k < placement.count; k++) {
            const size_t row = (placement.first + k) * joint->unknowns;
            half[axis][k] = pk_dot(placement.count, placement.slope.m[axis],
                                   &joint->covariance[row + placement.first]);
        }
    }
    pk_dense_multiply_transposed(3, 6, 3, (const double *)half, (const double *)placement.slope.m,
                                 (double *)marker->covariance.m);

    marker->position =
        graph->rigid
            ? pk_pose3_apply(pk_mounting_moved(pk_pose3_identity(), step), marker->position)
            : pk_vec3_add(marker->position, (pk_vec3){step[0], step[1], step[2]});
}

double pk_graph_joint_step(pk_handeye_graph *graph)
{
    pk_graph_joint *joint = &graph->joint;
    const size_t n = graph->rigid ? 12 : 6 + 3 * graph->config.max_markers;
    joint->unknowns = n;
    memset(joint->information, 0, n * n * sizeof(double));
    memset(joint->gradient, 0, n * sizeof(double));
    for (size_t v = 0; v < graph->view_count; v++) {
        pk_graph_view_add(graph, &graph->views[v]);
    }
    if (!eliminate_target(joint)) {
        graph->inverse = pk_graph_invert((pk_mat6){0}, PK_GRAPH_MAX_SIGMA);
        return 0;
    }

    graph->inverse = pk_graph_invert(mounting_information(joint), PK_GRAPH_MAX_SIGMA);
    spread_covariance(joint, &graph->inverse.determined);
    for (size_t row = 0; row < n; row++) {
        joint->step[row] = -pk_dot(n, &joint->covariance[row * n], joint->gradient);
    }
    for (size_t v = 0; v < graph->view_count; v++) {
        pk_graph_view_follow(graph, &graph->views[v]);
    }

    // The markers share in the mounting's free directions.
    spread_covariance(joint, &graph->inverse.covariance);
    for (size_t id = 0; id < graph->config.max_markers; id++) {
        move_marker(graph, id);
    }
    graph->T_mount_camera = pk_mounting_moved(graph->T_mount_camera, joint->step);
    return sqrt(pk_dot(6, joint->step, joint->step));
}
