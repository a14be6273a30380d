#include <posekeel/icp.h>

#include "lidar/align.h"
#include "lidar/nearest.h"
#include "math/mat3.h"

#include <stdlib.h>

/** The guess is a prior so weak that it matters only where the scans say nothing. */
static const double guess_variance = 1;

/** The inlier share of two scans taken a step apart. */
static const double usual_share = 0.7;

struct pk_icp {
    pk_aligner aligner;
    pk_outline fixed;
};

pk_icp_config pk_icp_defaults(void)
{
    return (pk_icp_config){.max_points = 4096, .range_sigma_m = 0.02};
}

pk_status pk_icp_create(const pk_icp_config *config, pk_icp **icp)
{
    if (!config || !icp || !pk_icp_config_is_valid(config)) {
        return PK_INVALID_ARGUMENT;
    }

    pk_icp *created = calloc(1, sizeof *created);
    if (!created || !pk_aligner_allocate(&created->aligner, config) ||
        !pk_outline_allocate(&created->fixed, config->max_points)) {
        pk_icp_destroy(created);
        return PK_OUT_OF_MEMORY;
    }

    *icp = created;
    return PK_OK;
}

void pk_icp_destroy(pk_icp *icp)
{
    if (icp) {
        pk_aligner_free(&icp->aligner);
        pk_outline_free(&icp->fixed);
        free(icp);
    }
}

pk_status pk_icp_match(pk_icp *icp, const pk_scan *fixed, const pk_scan *moving, pk_pose2 guess,
                       pk_icp_result *result)
{
    if (!icp || !result || !pk_scan_is_valid(fixed) || !pk_scan_is_valid(moving) ||
        !pk_align_accepts(guess)) {
        return PK_INVALID_ARGUMENT;
    }
    if (fixed->count > icp->fixed.capacity || moving->count > icp->fixed.capacity) {
        return PK_FULL;
    }

    const pk_scan_mount at_origin = {0};
    pk_outline_trace(&icp->aligner.tracer, fixed, at_origin, &icp->fixed);
    pk_outline_trace(&icp->aligner.tracer, moving, at_origin, &icp->aligner.moving);
    pk_outline_index(&icp->fixed);

    const pk_pose2_estimate prior = {
        guess, pk_mat3_diagonal(guess_variance, guess_variance, guess_variance)};
    const pk_alignment fit = pk_align(&icp->aligner, &icp->fixed, &prior, usual_share);
    if (!fit.matched) {
        return PK_UNDETERMINED;
    }

    const pk_vec3 weakest = fit.constraint.weakest;
    *result = (pk_icp_result){
        .T_fixed_moving = fit.estimate.pose,
        .covariance = fit.estimate.covariance,
        .degenerate = fit.constraint.degenerate,
        .weakest = {weakest.x, weakest.y, weakest.z},
        .inlier_share = fit.inlier_share,
        .residual_rms_m = fit.constraint.residual_rms_m,
        .iterations = fit.iterations,
    };
    return PK_OK;
}
