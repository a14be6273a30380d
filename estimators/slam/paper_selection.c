#include "slam/paper_selection.h"

#include "math/dense.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct pk_selection {
    pk_dbscan *dbscan;
    size_t cluster_count;
    size_t *sizes; /**< Of each cluster. */
};

pk_selection *pk_selection_create(size_t max_landmarks, double radius_m, size_t min_viewpoints)
{
    pk_selection *made = malloc(sizeof *made);
    if (!made) {
        return NULL;
    }

    *made = (pk_selection){
        .dbscan = pk_dbscan_create(max_landmarks, radius_m, min_viewpoints),
        .sizes = calloc(max_landmarks + 1, sizeof *made->sizes),
    };
    if (!made->dbscan || !made->sizes) {
        pk_selection_destroy(made);
        return NULL;
    }
    return made;
}

void pk_selection_destroy(pk_selection *selection)
{
    if (selection) {
        pk_dbscan_destroy(selection->dbscan);
        free(selection->sizes);
        free(selection);
    }
}

double pk_landmark_information(pk_mat3 covariance)
{
    double factor[9];
    memcpy(factor, covariance.m, sizeof factor);

    /* Only a landmark that is known exactly along some direction has no factor. */
    return pk_cholesky(3, factor) ? -pk_cholesky_log_determinant(3, factor) / 2 : INFINITY;
}

void pk_selection_cluster(pk_selection *selection, const pk_vec3 *viewpoints, size_t count,
                          int32_t *clusters)
{
    selection->cluster_count = pk_dbscan_run(selection->dbscan, viewpoints, count, clusters);

    memset(selection->sizes, 0, selection->cluster_count * sizeof *selection->sizes);
    for (size_t i = 0; i < count; i++) {
        if (clusters[i] != PK_DBSCAN_OUTLIER) {
            selection->sizes[clusters[i]]++;
        }
    }
}

size_t pk_selection_weakest(const pk_selection *selection, const int32_t *clusters,
                            const double *information, size_t count)
{
    size_t fullest = 0;
    for (size_t cluster = 1; cluster < selection->cluster_count; cluster++) {
        if (selection->sizes[cluster] > selection->sizes[fullest]) {
            fullest = cluster;
        }
    }

    size_t weakest = count;
    for (size_t i = 0; i < count; i++) {
        if (clusters[i] == (int32_t)fullest &&
            (weakest == count || information[i] < information[weakest])) {
            weakest = i;
        }
    }
    return weakest;
}
