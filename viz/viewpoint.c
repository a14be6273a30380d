#include "viz/viewpoint.h"

#include "math/scalar.h"
#include "math/vector.h"

static const double LEAST_OCTAVES = -8;
static const double MOST_OCTAVES = 12;

void viewpoint_zoom(viewpoint *eye, pk_vec2 offset, double octaves)
{
    const double wanted = pk_clamp(eye->zoom_octaves + octaves, LEAST_OCTAVES, MOST_OCTAVES);
    const pk_vec2 from_pixel = pk_vec2_subtract(eye->pan_pixels, offset);

    eye->pan_pixels =
        pk_vec2_add(offset, pk_vec2_scale(from_pixel, exp2(wanted - eye->zoom_octaves)));
    eye->zoom_octaves = wanted;
}
