/*
 * The graph's first guess. Where a sighting puts its marker in the world is linear in the entries
 * of the mounting's matrix, so the scatter about each marker's mean is one quadratic form in them,
 * however many views there are. It is minimised from 24 rotations, and then reweighted.
 */
#include "handeye/graph.h"

#include "math/dense.h"
#include "math/mat3.h"
#include "math/scalar.h"
#include "math/statistics.h"
#include "math/vector.h"

#include <string.h>

enum {
    TERMS = PK_GUESS_TERMS,
    REWEIGHTINGS = 6,
    DESCENT_STEPS = 15
};

/** Of the information's trace. Keeps the guess from running off along a free direction. */
static const double DAMPING = 1e-6;

/** Keeps weights and damping finite for data without noise or motion. */
static const double MIN_DISTANCE_M = 1e-6;

typedef struct {
    double m[TERMS][TERMS];
} quadratic_form;

static void pack(pk_mat3 rotation, pk_vec3 translation, double last, double terms[TERMS])
{
    memcpy(terms, rotation.m, sizeof rotation.m);
    terms[9] = translation.x;
    terms[10] = translation.y;
    terms[11] = translation.z;
    terms[12] = last;
}

/* The rows that take a packed mounting to the sighting's position in the world. */
static void world_rows(const pk_handeye_graph *graph, const pk_graph_sighting *sighting,
                       double rows[3][TERMS])
{
    const pk_pose3 T_world_mount = graph->views[sighting->view].T_world_mount;
    const pk_mat3 rotation = pk_quat_to_matrix(T_world_mount.rotation);
    const pk_vec3 origin = T_world_mount.translation;
    const double offset[3] = {origin.x, origin.y, origin.z};

    for (size_t axis = 0; axis < 3; axis++) {
        for (size_t k = 0; k < 3; k++) {
            rows[axis][3 * k] = rotation.m[axis][k] * sighting->point.x;
            rows[axis][3 * k + 1] = rotation.m[axis][k] * sighting->point.y;
            rows[axis][3 * k + 2] = rotation.m[axis][k] * sighting->point.z;
            rows[axis][9 + k] = rotation.m[axis][k];
        }
        rows[axis][12] = offset[axis];
    }
}

/* West's weighted running mean and scatter, for every marker at once. */
static quadratic_form scatter(pk_handeye_graph *graph)
{
    quadratic_form form = {0};
    for (size_t id = 0; id < graph->config.max_markers; id++) {
        graph->markers[id] = (pk_graph_marker){0};
    }

    for (size_t i = 0; i < graph->sighting_count; i++) {
        const pk_graph_sighting *sighting = &graph->sightings[i];
        pk_graph_marker *marker = &graph->markers[sighting->reading.id];
        marker->guess_weight += sighting->weight;
        const double share = sighting->weight / marker->guess_weight;

        double rows[3][TERMS];
        world_rows(graph, sighting, rows);
        for (size_t axis = 0; axis < 3; axis++) {
            double *apart = rows[axis];
            for (size_t k = 0; k < TERMS; k++) {
                apart[k] -= marker->guess_mean[axis][k];
                marker->guess_mean[axis][k] += share * apart[k];
            }
            for (size_t row = 0; row < TERMS; row++) {
                const double factor = sighting->weight * (1 - share) * apart[row];
                for (size_t column = 0; column < TERMS; column++) {
                    form.m[row][column] += factor * apart[column];
                }
            }
        }
    }
    return form;
}

static double cost(const quadratic_form *form, pk_pose3 mounting)
{
    double terms[TERMS];
    double product[TERMS];
    pack(pk_quat_to_matrix(mounting.rotation), mounting.translation, 1, terms);
    pk_dense_multiply(TERMS, TERMS, 1, (const double *)form->m, terms, product);
    return pk_dot(TERMS, terms, product);
}

/* One step of Gauss-Newton, in the translation and the rotation apart. */
static pk_pose3 improve(const quadratic_form *form, pk_pose3 mounting)
{
    static const pk_vec3 AXES[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const pk_mat3 rotation = pk_quat_to_matrix(mounting.rotation);
    double terms[TERMS];
    double slopes[6][TERMS];
    pack(rotation, mounting.translation, 1, terms);
    for (size_t k = 0; k < 3; k++) {
        pack((pk_mat3){0}, AXES[k], 0, slopes[k]);
        pack(pk_mat3_multiply(pk_mat3_skew(AXES[k]), rotation), (pk_vec3){0}, 0, slopes[k + 3]);
    }

    double half[6 * TERMS];
    double information[36];
    double ascent[6];
    pk_dense_multiply(6, TERMS, TERMS, (const double *)slopes, (const double *)form->m, half);
    pk_dense_multiply_transposed(6, TERMS, 6, half, (const double *)slopes, information);
    pk_dense_multiply(6, TERMS, 1, half, terms, ascent);

    double trace = MIN_DISTANCE_M;
    for (size_t k = 0; k < 6; k++) {
        trace += information[7 * k];
    }
    for (size_t k = 0; k < 6; k++) {
        information[7 * k] += DAMPING * trace;
    }
    if (!pk_cholesky(6, information)) {
        return mounting;
    }
    pk_cholesky_solve(6, information, ascent);

    const pk_quat turn = pk_quat_exp((pk_vec3){-ascent[3], -ascent[4], -ascent[5]});
    const pk_vec3 shift = {-ascent[0], -ascent[1], -ascent[2]};
    return (pk_pose3){pk_vec3_add(mounting.translation, shift),
                      pk_quat_multiply(turn, mounting.rotation)};
}

static pk_pose3 minimize(const quadratic_form *form)
{
    pk_pose3 best = pk_pose3_identity();
    double least = cost(form, best);

    for (size_t start = 0; start < PK_CUBE_ROTATIONS; start++) {
        pk_pose3 mounting = {.rotation = pk_cube_rotation(start)};
        for (int step = 0; step < DESCENT_STEPS; step++) {
            mounting = improve(form, mounting);
        }

        const double reached = cost(form, mounting);
        if (reached < least) {
            least = reached;
            best = mounting;
        }
    }
    return best;
}

static void place_markers(pk_handeye_graph *graph)
{
    double terms[TERMS];
    pack(pk_quat_to_matrix(graph->T_mount_camera.rotation), graph->T_mount_camera.translation, 1,
         terms);

    for (size_t id = 0; id < graph->config.max_markers; id++) {
        pk_graph_marker *marker = &graph->markers[id];
        marker->position = (pk_vec3){pk_dot(TERMS, marker->guess_mean[0], terms),
                                     pk_dot(TERMS, marker->guess_mean[1], terms),
                                     pk_dot(TERMS, marker->guess_mean[2], terms)};
    }
}

/* Cauchy's weights, a half at twice the median distance. */
static void reweight(pk_handeye_graph *graph)
{
    for (size_t i = 0; i < graph->sighting_count; i++) {
        pk_graph_sighting *sighting = &graph->sightings[i];
        const pk_vec3 in_mount = pk_pose3_apply(graph->T_mount_camera, sighting->point);
        const pk_vec3 in_world =
            pk_pose3_apply(graph->views[sighting->view].T_world_mount, in_mount);
        sighting->weight =
            pk_vec3_distance(in_world, graph->markers[sighting->reading.id].position);
        graph->scratch[i] = sighting->weight;
    }

    const double median = pk_median(graph->sighting_count, graph->scratch);
    for (size_t i = 0; i < graph->sighting_count; i++) {
        double *weight = &graph->sightings[i].weight;
        *weight = 1 / (1 + pk_square(*weight / fmax(2 * median, MIN_DISTANCE_M)));
    }
}

void pk_graph_guess(pk_handeye_graph *graph)
{
    for (size_t i = 0; i < graph->sighting_count; i++) {
        graph->sightings[i].weight = 1;
    }

    for (int round = 0; round < REWEIGHTINGS; round++) {
        const quadratic_form form = scatter(graph);
        graph->T_mount_camera = minimize(&form);
        place_markers(graph);
        reweight(graph);
    }
}
