#include "qr/pattern.h"

#include "math/dense.h"

#include <math.h>
#include <string.h>

enum {
    REACH = 4 /* Modules along one axis that share in a blurred point. */
};

/** Each module's share in a point, along one axis, with the derivatives of the shares. */
typedef struct {
    size_t first;
    double share[REACH], by_position[REACH], by_blur[REACH];
} footprint;

void pk_qr_pattern_pad(const pk_qr_patterns *patterns, size_t id, pk_qr_pattern *pattern)
{
    *pattern = (pk_qr_pattern){0};
    for (size_t row = 0; row < PK_QR_MODULES; row++) {
        for (size_t column = 0; column < PK_QR_MODULES; column++) {
            pattern->ink[row + PK_QR_WHITE_BORDER][column + PK_QR_WHITE_BORDER] =
                patterns->dark[id][row][column];
        }
    }
}

bool pk_homography_through(const pk_vec2 *from, const pk_vec2 *to, double *homography)
{
    double normal[PK_QR_HOMOGRAPHY][PK_QR_HOMOGRAPHY] = {{0}};
    double solution[PK_QR_HOMOGRAPHY] = {0};
    for (size_t k = 0; k < PK_QR_CORNERS; k++) {
        const pk_vec2 a = from[k];
        const pk_vec2 b = to[k];
        const double across[] = {a.x, a.y, 1, 0, 0, 0, -b.x * a.x, -b.x * a.y};
        const double down[] = {0, 0, 0, a.x, a.y, 1, -b.y * a.x, -b.y * a.y};
        for (size_t i = 0; i < PK_QR_HOMOGRAPHY; i++) {
            solution[i] += across[i] * b.x + down[i] * b.y;
            for (size_t j = 0; j <= i; j++) {
                normal[i][j] += across[i] * across[j] + down[i] * down[j];
            }
        }
    }

    if (!pk_cholesky(PK_QR_HOMOGRAPHY, (double *)normal)) {
        return false;
    }
    pk_cholesky_solve(PK_QR_HOMOGRAPHY, (double *)normal, solution);
    memcpy(homography, solution, sizeof solution);
    return true;
}

pk_vec2 pk_homography_apply(const double *homography, pk_vec2 point)
{
    const double *h = homography;
    const double shrink = 1 / (h[6] * point.x + h[7] * point.y + 1);
    return (pk_vec2){(h[0] * point.x + h[1] * point.y + h[2]) * shrink,
                     (h[3] * point.x + h[4] * point.y + h[5]) * shrink};
}

pk_vec2 pk_homography_undo(const double *homography, pk_vec2 point)
{
    // Two linear equations, by Cramer's rule.
    const double *h = homography;
    const pk_vec2 first = {h[0] - point.x * h[6], h[1] - point.x * h[7]};
    const pk_vec2 second = {h[3] - point.y * h[6], h[4] - point.y * h[7]};
    const pk_vec2 right = {point.x - h[2], point.y - h[5]};
    const double determinant = first.x * second.y - first.y * second.x;
    return (pk_vec2){(right.x * second.y - first.y * right.y) / determinant,
                     (first.x * right.y - right.x * second.x) / determinant};
}

/** A blurred edge is a cubic step, which is close to a Gaussian's and ends after `blur` modules. */
static inline footprint footprint_at(double position, double blur)
{
    const double padded = position + PK_QR_PADDED / 2.0;
    const int first = (int)(padded + (0.5 - REACH / 2.0));
    const double sharpness = 1 / blur;

    footprint result = {.first = (size_t)first, .share = {1}};
    for (int edge = 1; edge < REACH; edge++) {
        const double unbounded = (padded - (first + edge)) * sharpness;
        const double capped = unbounded < 1 ? unbounded : 1;
        const double t = capped > -1 ? capped : -1;
        const double past = 0.5 + t * (0.75 - 0.25 * t * t);
        const double slope = 0.75 * (1 - t * t) * sharpness;

        result.share[edge - 1] -= past;
        result.share[edge] = past;
        result.by_position[edge - 1] -= slope;
        result.by_position[edge] = slope;
        result.by_blur[edge - 1] += slope * t;
        result.by_blur[edge] = -slope * t;
    }
    return result;
}

static inline double weigh(const double *weights, const double *values)
{
    return weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2] +
           weights[3] * values[3];
}

double pk_qr_pattern_grey(const pk_qr_pattern *pattern, const double *unknowns,
                          pk_vec2 modules_per_pixel, pk_vec2 ray, double *gradient)
{
    const pk_vec2 at = pk_homography_apply(unknowns, ray);
    const double limit = (PK_QR_PADDED - REACH - 1) / 2.0;
    if (!(fabs(at.x) < limit && fabs(at.y) < limit)) {
        memset(gradient, 0, PK_QR_UNKNOWNS * sizeof *gradient);
        gradient[PK_QR_WHITE] = 1;
        return unknowns[PK_QR_WHITE];
    }

    // The blur is separable: first along the rows, then down.
    const footprint across = footprint_at(at.x, unknowns[PK_QR_BLUR] * modules_per_pixel.x);
    const footprint down = footprint_at(at.y, unknowns[PK_QR_BLUR] * modules_per_pixel.y);
    double rows[REACH], rows_by_position[REACH], rows_by_blur[REACH];
    for (size_t row = 0; row < REACH; row++) {
        const double *modules = &pattern->ink[down.first + row][across.first];
        rows[row] = weigh(across.share, modules);
        rows_by_position[row] = weigh(across.by_position, modules);
        rows_by_blur[row] = weigh(across.by_blur, modules);
    }
    const double ink = weigh(down.share, rows);
    const double ink_by_blur = modules_per_pixel.x * weigh(down.share, rows_by_blur) +
                               modules_per_pixel.y * weigh(down.by_blur, rows);

    // The chain rule through the homography.
    const double contrast = unknowns[PK_QR_CONTRAST];
    const double factor = -contrast / (unknowns[6] * ray.x + unknowns[7] * ray.y + 1);
    const double by_x = factor * weigh(down.share, rows_by_position);
    const double by_y = factor * weigh(down.by_position, rows);
    const double by_divisor = -(by_x * at.x + by_y * at.y);
    const double derivatives[PK_QR_UNKNOWNS] = {
        by_x * ray.x,       by_x * ray.y,       by_x, by_y * ray.x, by_y * ray.y,           by_y,
        by_divisor * ray.x, by_divisor * ray.y, 1,    -ink,         -contrast * ink_by_blur};
    memcpy(gradient, derivatives, sizeof derivatives);

    return unknowns[PK_QR_WHITE] - contrast * ink;
}
