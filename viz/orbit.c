#include "viz/orbit.h"

#include "math/mat3.h"
#include "math/scalar.h"
#include "math/vector.h"

/** The camera stands this many diagonals of the points' box away: a mild perspective. */
static const double DISTANCE_IN_DIAGONALS = 2;
static const double NEAR_SHARE_OF_DISTANCE = 0.02;
static const double SHARE_OF_AREA_FILLED = 0.88;

/** A scene without extent is taken to be this large. */
static const double DEFAULT_DIAGONAL_M = 1;

typedef struct {
    pk_vec3 low, high;
} extent;

static const extent NO_EXTENT = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static void include(extent *box, pk_vec3 point)
{
    if (isfinite(pk_vec3_norm(point))) {
        box->low = (pk_vec3){fmin(box->low.x, point.x), fmin(box->low.y, point.y),
                             fmin(box->low.z, point.z)};
        box->high = (pk_vec3){fmax(box->high.x, point.x), fmax(box->high.y, point.y),
                              fmax(box->high.z, point.z)};
    }
}

static pk_vec3 middle_of(extent box)
{
    return box.low.x <= box.high.x ? pk_vec3_scale(pk_vec3_add(box.low, box.high), 0.5)
                                   : (pk_vec3){0, 0, 0};
}

static orbit_camera looking_at(pk_vec3 target, double distance_m, double azimuth, double elevation)
{
    const pk_vec3 forward = {-cos(elevation) * cos(azimuth), -cos(elevation) * sin(azimuth),
                             -sin(elevation)};
    const pk_vec3 right = {-sin(azimuth), cos(azimuth), 0};
    const pk_vec3 down = pk_vec3_cross(forward, right);
    return (orbit_camera){
        .R_camera_world = {{{right.x, right.y, right.z},
                            {down.x, down.y, down.z},
                            {forward.x, forward.y, forward.z}}},
        .position = pk_vec3_subtract(target, pk_vec3_scale(forward, distance_m)),
        .near_m = NEAR_SHARE_OF_DISTANCE * distance_m,
    };
}

orbit_camera orbit_camera_fit(draw_rect area, scene_framing framing, viewpoint eye)
{
    extent box = NO_EXTENT;
    for (size_t i = 0; i < framing.count; i++) {
        include(&box, framing.points[i]);
    }
    const double diagonal_m = pk_vec3_distance(box.low, box.high);
    const bool has_extent = isfinite(diagonal_m) && diagonal_m > 0;
    const double distance_m =
        DISTANCE_IN_DIAGONALS * (has_extent ? diagonal_m : DEFAULT_DIAGONAL_M);

    // The lens is chosen where the camera starts, so that orbiting does not change the scale.
    const orbit_camera home =
        looking_at(middle_of(box), distance_m, framing.azimuth, framing.elevation);
    extent image = NO_EXTENT;
    for (size_t i = 0; i < framing.count; i++) {
        const pk_vec3 seen = orbit_to_camera(&home, framing.points[i]);
        include(&image, pk_vec3_scale(seen, 1 / seen.z));
    }
    const pk_vec3 size = pk_vec3_subtract(image.high, image.low);
    const double fitting_focal = size.x > 0 || size.y > 0
                                     ? fmin(area.width / size.x, area.height / size.y)
                                     : DISTANCE_IN_DIAGONALS * area.height;

    orbit_camera camera =
        looking_at(middle_of(box), distance_m, framing.azimuth + eye.orbit.x,
                   pk_clamp(framing.elevation + eye.orbit.y, -PK_PI / 2, PK_PI / 2));
    camera.focal_pixels = SHARE_OF_AREA_FILLED * fitting_focal * exp2(eye.zoom_octaves);

    const pk_vec3 off_centre = pk_vec3_scale(middle_of(image), camera.focal_pixels);
    camera.principal_pixel = (pk_vec2){area.x + area.width / 2 - off_centre.x + eye.pan_pixels.x,
                                       area.y + area.height / 2 - off_centre.y + eye.pan_pixels.y};
    return camera;
}

pk_vec3 orbit_to_camera(const orbit_camera *camera, pk_vec3 point)
{
    return pk_mat3_apply(camera->R_camera_world, pk_vec3_subtract(point, camera->position));
}

pk_vec2 orbit_project(const orbit_camera *camera, pk_vec3 seen)
{
    return pk_vec2_add(camera->principal_pixel,
                       pk_vec2_scale((pk_vec2){seen.x, seen.y}, camera->focal_pixels / seen.z));
}
