#include "features/place.h"

#include "math/mat3.h"
#include "math/scalar.h"
#include "math/vector.h"

enum {
    WINDOW_RADIUS = 2,
    WINDOW_READINGS = (2 * WINDOW_RADIUS + 1) * (2 * WINDOW_RADIUS + 1),
    LEAST_READINGS = 18, /**< More holes than this leaves are the shadow of an edge. */
};

/** Readings outside this span are holes, and no reading is believed better than the floor. */
static const double NEAREST_M = 1e-3;
static const double FARTHEST_M = 1e4;
static const double SIGMA_FLOOR_M = 1e-4;

/** A reading off the window's plane by this much noise, plus a crease's depth, marks an edge. */
static const double EDGE_SIGMAS = 3.5;
static const double CREASE_PIXELS = 2;

/** Noise alone stays under this chi-square a degree: its 99% quantile for 22 degrees. */
static const double NOISE_MISFIT = 1.83;

/** The tangent of 80 degrees. Mixed pixels pose as a surface that is seen more obliquely. */
static const double STEEPEST_SLOPE = 5.7;

typedef struct {
    pk_vec3 basis; /**< (1, right, down), in pixels from the keypoint. */
    double metres;
    double variance;
} reading;

typedef struct {
    reading readings[WINDOW_READINGS];
    size_t count;
    int step; /**< Pixels between readings. */
} window;

typedef struct {
    pk_vec3 plane;      /**< The distance at the keypoint, and its change a pixel right and down. */
    pk_mat3 covariance; /**< Of those, if the readings' errors are independent. */
} surface;

/** False at a hole. */
static bool read_pixel(const pk_extractor_config *config, const pk_camera_frame *frame, long x,
                       long y, reading *read)
{
    if (x < 0 || y < 0 || x >= (long)config->width || y >= (long)config->height) {
        return false;
    }
    const size_t index = (size_t)y * config->width + (size_t)x;
    read->metres = frame->depth.metres[index];
    if (!(read->metres >= NEAREST_M && read->metres <= FARTHEST_M)) {
        return false;
    }

    if (frame->amplitude == NULL) {
        read->variance = pk_square(config->depth_sigma_m +
                                   config->depth_sigma_m_per_m2 * pk_square(read->metres));
    } else {
        // Hochdorfer and Schlegel's equation (3), squared. The light includes the signal, even
        // where the intensity image saturates.
        const double amplitude = frame->amplitude[index];
        if (!(amplitude > 0 && isfinite(amplitude))) {
            return false;
        }
        const double level = frame->intensity.pixels[index];
        const double intensity = level > amplitude ? level : amplitude;
        read->variance = pk_square(config->unambiguous_range_m / (2 * amplitude)) * intensity /
                         (8 * config->electrons_per_level);
    }
    read->variance += pk_square(SIGMA_FLOOR_M);
    return true;
}

static void read_window(const pk_extractor_config *config, const pk_camera_frame *frame,
                        pk_keypoint keypoint, window *around)
{
    const long centre_x = lroundf(keypoint.x);
    const long centre_y = lroundf(keypoint.y);
    around->step = keypoint.scale < 2 ? 1 : 2;
    around->count = 0;

    for (long row = -WINDOW_RADIUS; row <= WINDOW_RADIUS; row++) {
        for (long column = -WINDOW_RADIUS; column <= WINDOW_RADIUS; column++) {
            const long x = centre_x + column * around->step;
            const long y = centre_y + row * around->step;
            reading *next = &around->readings[around->count];
            next->basis = (pk_vec3){1, (double)x - keypoint.x, (double)y - keypoint.y};
            around->count += read_pixel(config, frame, x, y, next);
        }
    }
}

/** By weighted least squares. False if the weight lies on too few readings to carry a plane. */
static bool fit_surface(const window *around, surface *fitted)
{
    pk_vec3 rows[3] = {{0, 0, 0}, {0, 0, 0}, {0, 0, 0}};
    pk_vec3 sum = {0, 0, 0};
    for (size_t i = 0; i < around->count; i++) {
        const reading *read = &around->readings[i];
        const pk_vec3 weighted = pk_vec3_scale(read->basis, 1 / read->variance);
        rows[0] = pk_vec3_add(rows[0], weighted);
        rows[1] = pk_vec3_add(rows[1], pk_vec3_scale(weighted, read->basis.y));
        rows[2] = pk_vec3_add(rows[2], pk_vec3_scale(weighted, read->basis.z));
        sum = pk_vec3_add(sum, pk_vec3_scale(weighted, read->metres));
    }

    const pk_vec3 a = pk_vec3_cross(rows[1], rows[2]);
    const pk_vec3 b = pk_vec3_cross(rows[2], rows[0]);
    const pk_vec3 c = pk_vec3_cross(rows[0], rows[1]);
    const double determinant = pk_vec3_dot(rows[0], a);
    if (!(determinant > 1e-9 * rows[0].x * rows[1].y * rows[2].z)) {
        return false;
    }

    const pk_mat3 adjugate = {{{a.x, a.y, a.z}, {b.x, b.y, b.z}, {c.x, c.y, c.z}}};
    fitted->covariance = pk_mat3_scale(adjugate, 1 / determinant);
    fitted->plane = pk_mat3_apply(fitted->covariance, sum);
    return fitted->plane.x >= NEAREST_M;
}

/** False unless the readings are of one surface. `misfit` is their chi-square a degree. */
static bool is_one_surface(const window *around, const surface *fitted, double pixel_m,
                           double *misfit)
{
    const double slope = sqrt(pk_square(fitted->plane.y) + pk_square(fitted->plane.z));
    const double slope_sigma = sqrt(fitted->covariance.m[1][1] + fitted->covariance.m[2][2]);
    if (slope > STEEPEST_SLOPE * pixel_m + 2 * slope_sigma) {
        return false;
    }

    const double crease_m = CREASE_PIXELS * around->step * pixel_m;
    double chi_square = 0;
    for (size_t i = 0; i < around->count; i++) {
        const reading *read = &around->readings[i];
        const double squared = pk_square(read->metres - pk_vec3_dot(fitted->plane, read->basis));
        if (squared > pk_square(EDGE_SIGMAS) * read->variance + pk_square(crease_m)) {
            return false;
        }
        chi_square += squared / read->variance;
    }
    *misfit = chi_square / (double)(around->count - 3);
    return true;
}

/** Noise adds its variance to a slope's square, which would inflate the point's covariance. */
static double without_noise(double slope, double variance)
{
    return copysign(sqrt(fmax(pk_square(slope) - variance, 0)), slope);
}

/** The point that the pixel sees when its reading is 1. */
static pk_vec3 sight_line(const pk_extractor_config *config, double x, double y)
{
    const pk_vec3 ray = pk_camera_ray(&config->camera, (pk_vec2){x, y});
    return config->radial_depth ? pk_vec3_scale(ray, 1 / pk_vec3_norm(ray)) : ray;
}

/** False where the lens model cannot be inverted. */
static bool back_project(const pk_extractor_config *config, pk_keypoint keypoint, pk_vec3 plane,
                         double range_variance, pk_feature *feature)
{
    const pk_vec2 pixel = {keypoint.x, keypoint.y};
    const pk_vec3 line = sight_line(config, pixel.x, pixel.y);
    if (!(pk_vec2_distance(pk_camera_project(&config->camera, line), pixel) < 0.1)) {
        return false;
    }
    feature->pixel = pixel;
    feature->position = pk_vec3_scale(line, plane.x);

    // An error in the image slides the point along the surface.
    const pk_vec3 right =
        pk_vec3_subtract(pk_vec3_scale(sight_line(config, pixel.x + 1, pixel.y), plane.x + plane.y),
                         feature->position);
    const pk_vec3 down =
        pk_vec3_subtract(pk_vec3_scale(sight_line(config, pixel.x, pixel.y + 1), plane.x + plane.z),
                         feature->position);
    const double pixel_variance = pk_square(config->pixel_sigma_px) * keypoint.scale;

    pk_mat3 covariance = pk_mat3_scale(pk_mat3_outer(line, line), range_variance);
    covariance = pk_mat3_add_scaled(covariance, pk_mat3_outer(right, right), pixel_variance);
    feature->covariance = pk_mat3_add_scaled(covariance, pk_mat3_outer(down, down), pixel_variance);
    return isfinite(feature->covariance.m[0][0] + feature->covariance.m[1][1]);
}

pk_place_outcome pk_place_keypoint(const pk_extractor_config *config, const pk_camera_frame *frame,
                                   pk_keypoint keypoint, pk_feature *feature)
{
    reading centre;
    if (!read_pixel(config, frame, lroundf(keypoint.x), lroundf(keypoint.y), &centre)) {
        return PK_PLACE_WITHOUT_DEPTH;
    }
    if (centre.variance > pk_square(config->max_range_sigma_m)) {
        return PK_PLACE_INACCURATE;
    }

    window around;
    surface fitted;
    read_window(config, frame, keypoint, &around);
    if (around.count < LEAST_READINGS || !fit_surface(&around, &fitted)) {
        return PK_PLACE_WITHOUT_DEPTH;
    }

    double misfit = 0;
    if (!is_one_surface(&around, &fitted, fitted.plane.x / config->camera.fx, &misfit)) {
        return PK_PLACE_AT_DEPTH_EDGE;
    }

    // Shot noise averages out over the window; other cameras' neighbouring pixels err together.
    // Scatter beyond the noise is the surface's shape, which does not average out either.
    const double noise = frame->amplitude != NULL ? fitted.covariance.m[0][0] : centre.variance;
    const double shape =
        fmax(misfit - NOISE_MISFIT, 0) * fitted.covariance.m[0][0] * (double)around.count;
    const pk_vec3 plane = {fitted.plane.x, without_noise(fitted.plane.y, fitted.covariance.m[1][1]),
                           without_noise(fitted.plane.z, fitted.covariance.m[2][2])};
    const bool placed = back_project(config, keypoint, plane, noise + shape, feature);
    return placed ? PK_PLACED : PK_PLACE_INACCURATE;
}
