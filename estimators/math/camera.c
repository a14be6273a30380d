#include "math/scalar.h"

#include <posekeel/camera.h>

#include <math.h>

enum {
    MOST_UNDISTORT_STEPS = 50
};

/** On the plane at depth 1: a millionth of a pixel at any usual focal length. */
static const double UNDISTORT_TOLERANCE = 1e-10;

static pk_vec2 distort(const pk_camera *camera, pk_vec2 ideal)
{
    const double x = ideal.x;
    const double y = ideal.y;
    const double r2 = pk_square(x) + pk_square(y);
    const double radial = 1 + r2 * (camera->k1 + r2 * (camera->k2 + r2 * camera->k3));
    return (pk_vec2){x * radial + 2 * camera->p1 * x * y + camera->p2 * (r2 + 2 * x * x),
                     y * radial + camera->p1 * (r2 + 2 * y * y) + 2 * camera->p2 * x * y};
}

pk_vec2 pk_camera_project(const pk_camera *camera, pk_vec3 point)
{
    const pk_vec2 seen = distort(camera, (pk_vec2){point.x / point.z, point.y / point.z});
    return (pk_vec2){camera->fx * seen.x + camera->cx, camera->fy * seen.y + camera->cy};
}

pk_vec3 pk_camera_ray(const pk_camera *camera, pk_vec2 pixel)
{
    const pk_vec2 seen = {(pixel.x - camera->cx) / camera->fx, (pixel.y - camera->cy) / camera->fy};

    // A lens moves a point only a little, so taking back what is left of the miss converges.
    pk_vec2 ideal = seen;
    for (int step = 0; step < MOST_UNDISTORT_STEPS; step++) {
        const pk_vec2 reached = distort(camera, ideal);
        const pk_vec2 miss = {reached.x - seen.x, reached.y - seen.y};
        ideal = (pk_vec2){ideal.x - miss.x, ideal.y - miss.y};
        if (fabs(miss.x) + fabs(miss.y) < UNDISTORT_TOLERANCE) {
            break;
        }
    }
    return (pk_vec3){ideal.x, ideal.y, 1};
}
