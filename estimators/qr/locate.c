#include "qr/locate.h"

#include "math/dense.h"
#include "math/mat3.h"
#include "math/scalar.h"
#include "math/statistics.h"
#include "math/vector.h"

enum {
    GRID = 16, /* Depths are read at GRID x GRID points of a code's face. */
    READINGS = GRID * GRID,
};

/** A reading this many sigmas off the face belongs to something else. */
static const double GATE_SIGMAS = 5;

typedef struct {
    size_t count;
    pk_vec3 rays[READINGS];
    double metres[READINGS];
} face_depths;

static pk_vec2 between(pk_vec2 from, pk_vec2 to, double share)
{
    return pk_vec2_add(from, pk_vec2_scale(pk_vec2_subtract(to, from), share));
}

static void read_face(const pk_camera *camera, const pk_qr_code *code, const pk_depth_image *depth,
                      face_depths *face)
{
    face->count = 0;
    for (int row = 0; row < GRID; row++) {
        const pk_vec2 left = between(code->corners[0], code->corners[3], (row + 0.5) / GRID);
        const pk_vec2 right = between(code->corners[1], code->corners[2], (row + 0.5) / GRID);
        for (int column = 0; column < GRID; column++) {
            const pk_vec2 exact = between(left, right, (column + 0.5) / GRID);
            const pk_vec2 pixel = {rint(exact.x), rint(exact.y)};
            if (!(pixel.x >= 0 && pixel.x < (double)depth->width && pixel.y >= 0 &&
                  pixel.y < (double)depth->height)) {
                continue;
            }

            const double metres = depth->metres[(size_t)pixel.y * depth->width + (size_t)pixel.x];
            if (metres > 0 && isfinite(metres)) {
                face->rays[face->count] = pk_camera_ray(camera, pixel);
                face->metres[face->count++] = metres;
            }
        }
    }
}

static double median_depth(const face_depths *face)
{
    double sorted[READINGS];
    for (size_t i = 0; i < face->count; i++) {
        sorted[i] = face->metres[i];
    }
    return pk_median(face->count, sorted);
}

/** On a plane the inverse depth is linear in the ray, so holes to one side leave no bias. */
static bool depth_on_plane(const face_depths *face, pk_vec3 ray, double median, double gate,
                           double *metres)
{
    double normal[3 * 3] = {0};
    double plane[3] = {0};
    size_t used = 0;
    for (size_t k = 0; k < face->count; k++) {
        if (fabs(face->metres[k] - median) > gate) {
            continue;
        }
        const double terms[] = {1, face->rays[k].x - ray.x, face->rays[k].y - ray.y};
        for (size_t i = 0; i < 3; i++) {
            plane[i] += terms[i] / face->metres[k];
            for (size_t j = 0; j <= i; j++) {
                normal[3 * i + j] += terms[i] * terms[j];
            }
        }
        used++;
    }

    if (used < READINGS / 2 || !pk_cholesky(3, normal)) {
        return false;
    }
    pk_cholesky_solve(3, normal, plane);
    *metres = 1 / plane[0];
    return fabs(*metres - median) <= gate;
}

/** Carries the errors of the pixel and of the depth into space. */
static pk_mat3 position_covariance(const pk_qr_detector_config *config, const pk_qr_code *code,
                                   pk_vec3 ray, double metres)
{
    const pk_camera *camera = &config->camera;
    const pk_vec3 right = pk_camera_ray(camera, pk_vec2_add(code->centre, (pk_vec2){1, 0}));
    const pk_vec3 below = pk_camera_ray(camera, pk_vec2_add(code->centre, (pk_vec2){0, 1}));
    const pk_vec3 by_x = pk_vec3_scale(pk_vec3_subtract(right, ray), metres);
    const pk_vec3 by_y = pk_vec3_scale(pk_vec3_subtract(below, ray), metres);
    const pk_mat3 jacobian = {{{by_x.x, by_y.x, ray.x}, {by_x.y, by_y.y, ray.y}, {0, 0, 1}}};

    const double pixel_variance = pk_square(code->centre_sigma_px);
    const double depth_variance = pk_square(config->depth_sigma_m_per_m2 * pk_square(metres));
    return pk_mat3_propagate(jacobian,
                             pk_mat3_diagonal(pixel_variance, pixel_variance, depth_variance));
}

bool pk_qr_locate_code(const pk_qr_detector_config *config, const pk_qr_code *code,
                       const pk_depth_image *depth, pk_marker_sighting *sighting)
{
    face_depths face;
    read_face(&config->camera, code, depth, &face);
    if (face.count < READINGS / 2) {
        return false;
    }

    // However it is tilted, a face is no deeper than its diagonal is long.
    const double median = median_depth(&face);
    const double diagonal = median * pk_vec3_distance(face.rays[0], face.rays[face.count - 1]);
    const double gate = diagonal + GATE_SIGMAS * config->depth_sigma_m_per_m2 * pk_square(median);

    const pk_vec3 ray = pk_camera_ray(&config->camera, code->centre);
    double metres = 0;
    if (!depth_on_plane(&face, ray, median, gate, &metres)) {
        return false;
    }

    *sighting = (pk_marker_sighting){.id = code->id,
                                     .position = pk_vec3_scale(ray, metres),
                                     .covariance = position_covariance(config, code, ray, metres)};
    return true;
}
