/**
 * What the online filters believe, and the linear models that they make of a view.
 *
 * A marker's state is the reading that it gave, free of noise, in the view that first saw it. It
 * starts exactly Gaussian and independent of the mounting X. A later view predicts it through
 * X^-1 B X, where B is the known motion of the mount. With X perturbed in the mount's frame, the
 * directions that B leaves free do not depend on the estimate, so no false information builds up.
 */
#pragma once

#include "handeye/reading.h"

enum {
    PK_FILTER_MAX_MARKERS = 64
};

/** The states are the mounting's twist, then three for each marker. */
typedef struct {
    pk_pose3 T_mount_camera;
    pk_vec3 markers[PK_FILTER_MAX_MARKERS];
} pk_filter_mean;

/** Sightings of markers that have been seen before. */
typedef struct {
    size_t count;
    pk_reading readings[PK_FILTER_MAX_MARKERS];
    pk_pose3 T_now_first[PK_FILTER_MAX_MARKERS]; /**< Of the mount. */
    pk_mat6 hand_noise;                          /**< Of a twist in the mount's frame. */
} pk_filter_view;

/** A view as a linear measurement, with the room to make it. */
typedef struct {
    size_t states;
    double *innovation; /**< rows */
    double *jacobian;   /**< rows x states */
    double *noise;      /**< rows x rows */
    double *spread;     /**< states x states: the rows' outer products sum to a covariance. */
    double *curvature;  /**< rows x 6 x states; scratch outside pk_filter_add_curvature. */
    double *offset;     /**< states */
} pk_filter_model;

pk_filter_mean pk_filter_mean_moved(const pk_filter_mean *mean, size_t states, const double *step);

/** The first-order model about the mean, with the sensor's noise and the hand's. */
void pk_filter_linearize(pk_filter_model *model, const pk_filter_view *view,
                         const pk_filter_mean *mean);

/**
 * Adds the covariance that an error in the hand's pose gives to readings of one view. Reading i has
 * three rows and columns from places[i] on, in a matrix with `size` of each.
 */
void pk_filter_add_hand_noise(const pk_mat6 *hand_noise, pk_pose3 T_mount_camera, size_t count,
                              const pk_reading *readings, const size_t *places, size_t size,
                              double *matrix);

/** Fills in `spread`, which the two functions below need. False if not positive definite. */
bool pk_filter_set_spread(pk_filter_model *model, const double *covariance);

/** Adds to the noise what a first-order model misses over the spread. */
void pk_filter_add_curvature(pk_filter_model *model, const pk_filter_view *view,
                             const pk_filter_mean *mean);

/** Replaces the innovation and the Jacobian by those that sigma points give. */
void pk_filter_unscent(pk_filter_model *model, const pk_filter_view *view,
                       const pk_filter_mean *mean);
