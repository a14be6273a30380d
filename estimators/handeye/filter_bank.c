#include "handeye/filter_bank.h"

#include "math/dense.h"
#include "math/mat3.h"
#include "math/scalar.h"

#include <math.h>
#include <string.h>

enum {
    MAX_MISSES = 2 /**< After which the marker's first sighting is taken for the wrong one. */
};

/** Hypotheses whose log weight is this far below the best are dropped. */
static const double NEGLIGIBLE_LOG_WEIGHT = -30;

void pk_filter_bank_start(pk_filter_bank *bank, size_t count, pk_pose3 T_mount_camera,
                          double translation_sigma_m, double rotation_sigma_rad)
{
    const size_t n = bank->corrector.model.states;
    pk_mat6 in_camera = {0};
    for (int axis = 0; axis < 3; axis++) {
        in_camera.m[axis][axis] = pk_square(translation_sigma_m);
        in_camera.m[axis + 3][axis + 3] = pk_square(rotation_sigma_rad);
    }
    const pk_mat6 in_mount = pk_twist_covariance(T_mount_camera, &in_camera);

    memset(bank->anchors, 0, sizeof bank->anchors);
    bank->count = count;
    for (size_t i = 0; i < count; i++) {
        pk_filter_hypothesis *hypothesis = &bank->hypotheses[i];
        const pk_pose3 turn = {.rotation = pk_cube_rotation(i)};
        hypothesis->mean =
            (pk_filter_mean){.T_mount_camera = pk_pose3_compose(T_mount_camera, turn)};
        hypothesis->log_weight = 0;

        pk_dense_identity(n, hypothesis->covariance);
        for (size_t row = 0; row < 6; row++) {
            memcpy(&hypothesis->covariance[row * n], in_mount.m[row], sizeof in_mount.m[row]);
        }
    }
}

static void anchor(pk_filter_bank *bank, const pk_reading *reading, pk_pose3 T_world_mount)
{
    const size_t n = bank->corrector.model.states;
    const size_t first = 6 + 3 * reading->id;
    bank->anchors[reading->id] = (pk_filter_anchor){.T_world_mount = T_world_mount, .seen = true};

    for (size_t i = 0; i < bank->count; i++) {
        double *covariance = bank->hypotheses[i].covariance;
        bank->hypotheses[i].mean.markers[reading->id] = reading->value;
        for (size_t row = first; row < first + 3; row++) {
            for (size_t other = 0; other < n; other++) {
                const bool own = other >= first && other < first + 3;
                covariance[row * n + other] =
                    own ? reading->noise.m[row - first][other - first] : 0;
                covariance[other * n + row] = covariance[row * n + other];
            }
        }
    }
}

static void swap(pk_filter_hypothesis *a, pk_filter_hypothesis *b)
{
    const pk_filter_hypothesis kept = *a;
    *a = *b;
    *b = kept;
}

/* Corrects all, puts the likeliest first, and leaves in `view` the sightings that it used. */
static double correct_all(pk_filter_bank *bank, pk_filter_view *view)
{
    pk_filter_hypothesis *hypotheses = bank->hypotheses;
    const pk_filter_view offered = *view;
    double nis = pk_filter_correct(&bank->corrector, &hypotheses[0], view);

    for (size_t i = 1; i < bank->count; i++) {
        pk_filter_view used = offered;
        const double own_nis = pk_filter_correct(&bank->corrector, &hypotheses[i], &used);
        if (hypotheses[i].log_weight > hypotheses[0].log_weight) {
            swap(&hypotheses[0], &hypotheses[i]);
            *view = used;
            nis = own_nis;
        }
    }

    for (size_t i = bank->count; i-- > 1;) {
        if (hypotheses[i].log_weight - hypotheses[0].log_weight < NEGLIGIBLE_LOG_WEIGHT) {
            bank->count--;
            swap(&hypotheses[i], &hypotheses[bank->count]);
        }
    }
    return nis;
}

static pk_reading inflated(pk_reading reading, double noise_inflation)
{
    reading.noise = pk_mat3_scale(reading.noise, noise_inflation);
    return reading;
}

/* Markers that are first seen together share the error of that view's pose. */
static void anchor_new_markers(pk_filter_bank *bank, const pk_filter_frame *frame,
                               double noise_inflation)
{
    pk_reading readings[PK_FILTER_MAX_MARKERS];
    size_t places[PK_FILTER_MAX_MARKERS];
    size_t count = 0;
    for (size_t i = 0; i < frame->count; i++) {
        const pk_filter_anchor *first = &bank->anchors[frame->readings[i].id];
        if (!first->seen || first->misses >= MAX_MISSES) {
            readings[count] = inflated(frame->readings[i], noise_inflation);
            places[count] = 6 + 3 * readings[count].id;
            anchor(bank, &readings[count], frame->T_world_mount);
            count++;
        }
    }

    for (size_t i = 0; i < bank->count && count > 0; i++) {
        pk_filter_hypothesis *hypothesis = &bank->hypotheses[i];
        pk_filter_add_hand_noise(&frame->hand_noise, hypothesis->mean.T_mount_camera, count,
                                 readings, places, bank->corrector.model.states,
                                 hypothesis->covariance);
    }
}

pk_handeye_filter_result pk_filter_bank_update(pk_filter_bank *bank, const pk_filter_frame *frame,
                                               double noise_inflation)
{
    pk_filter_view view = {.hand_noise = frame->hand_noise};
    for (size_t i = 0; i < frame->count; i++) {
        const pk_filter_anchor *first = &bank->anchors[frame->readings[i].id];
        if (first->seen) {
            view.readings[view.count] = inflated(frame->readings[i], noise_inflation);
            view.T_now_first[view.count] =
                pk_pose3_between(frame->T_world_mount, first->T_world_mount);
            view.count++;
        }
    }

    const size_t offered = view.count;
    const double nis = correct_all(bank, &view);

    // A view that was rejected whole is held against none of its markers.
    for (size_t i = 0; i < frame->count && view.count > 0; i++) {
        bank->anchors[frame->readings[i].id].misses++;
    }
    for (size_t i = 0; i < view.count; i++) {
        bank->anchors[view.readings[i].id].misses = 0;
    }

    anchor_new_markers(bank, frame, noise_inflation);
    return (pk_handeye_filter_result){
        .used = view.count, .rejected = offered - view.count, .nis = nis};
}

pk_pose3_estimate pk_filter_bank_mounting(const pk_filter_bank *bank)
{
    const size_t n = bank->corrector.model.states;
    const pk_filter_hypothesis *best = &bank->hypotheses[0];
    const pk_pose3 T_camera_mount = pk_pose3_inverse(best->mean.T_mount_camera);

    double total = 0;
    for (size_t i = 0; i < bank->count; i++) {
        total += exp(bank->hypotheses[i].log_weight - best->log_weight);
    }

    pk_mat6 in_mount = {0};
    for (size_t i = 0; i < bank->count; i++) {
        const pk_filter_hypothesis *other = &bank->hypotheses[i];
        const double weight = exp(other->log_weight - best->log_weight) / total;
        const pk_twist3 twist =
            pk_pose3_log(pk_pose3_compose(other->mean.T_mount_camera, T_camera_mount));
        const double apart[6] = {twist.translation.x, twist.translation.y, twist.translation.z,
                                 twist.rotation.x,    twist.rotation.y,    twist.rotation.z};
        for (size_t row = 0; row < 6; row++) {
            for (size_t column = 0; column < 6; column++) {
                in_mount.m[row][column] +=
                    weight * (other->covariance[row * n + column] + apart[row] * apart[column]);
            }
        }
    }
    return (pk_pose3_estimate){.pose = best->mean.T_mount_camera,
                               .covariance = pk_twist_covariance(T_camera_mount, &in_mount)};
}

pk_vec3 pk_filter_bank_marker(const pk_filter_bank *bank, size_t id, pk_mat3 *covariance)
{
    const size_t n = bank->corrector.model.states;
    const pk_filter_hypothesis *best = &bank->hypotheses[0];
    const pk_pose3 T_world_mount = bank->anchors[id].T_world_mount;
    const pk_pose3 T_world_camera = pk_pose3_compose(T_world_mount, best->mean.T_mount_camera);

    pk_mat3 point_by_marker;
    const pk_vec3 point = pk_reading_point(best->mean.markers[id], &point_by_marker);
    const pk_mat3 by_marker =
        pk_mat3_multiply(pk_quat_to_matrix(T_world_camera.rotation), point_by_marker);
    const pk_mat3x6 by_mounting = pk_by_twist(pk_quat_to_matrix(T_world_mount.rotation),
                                              pk_pose3_apply(best->mean.T_mount_camera, point));

    double jacobian[3 * (6 + 3 * PK_FILTER_MAX_MARKERS)] = {0};
    double half[3 * (6 + 3 * PK_FILTER_MAX_MARKERS)];
    for (size_t row = 0; row < 3; row++) {
        memcpy(&jacobian[row * n], by_mounting.m[row], sizeof by_mounting.m[row]);
        memcpy(&jacobian[row * n + 6 + 3 * id], by_marker.m[row], sizeof by_marker.m[row]);
    }
    pk_dense_multiply(3, n, n, jacobian, best->covariance, half);
    pk_dense_multiply_transposed(3, n, 3, half, jacobian, (double *)covariance->m);
    return pk_pose3_apply(T_world_camera, point);
}
