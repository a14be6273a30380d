/** Bay, Ess, Tuytelaars and Van Gool, "Speeded-up robust features (SURF)". */
#include "features/detector.h"
#include "features/plane.h"
#include "math/scalar.h"

#include <math.h>
#include <stdlib.h>

enum {
    OCTAVES = 3,
    LAYERS = 4,
    DIRECTION_BINS = 72,
    WINDOW_BINS = DIRECTION_BINS / 6, /**< The sliding window of 60 degrees. */
    DIRECTION_RADIUS = 6,
    REGIONS = 4,        /**< Each way. */
    REGION_SAMPLES = 5, /**< Each way. */
    SAMPLES = REGIONS * REGION_SAMPLES,
};

/** Section 3.2: a filter of 9 pixels stands for a Gaussian of 1.2, and Dxy is weighted by 0.9. */
static const float SIGMA_A_PIXEL = 1.2F / 9;
static const float MIXED_WEIGHT = 0.9F;

/** The smallest filter with a layer on both sides. */
static const float FINEST_SIZE = 15;

/** In squared levels, the filters being divided by their area. Low, as ToF images are dim. */
static const float LEAST_DETERMINANT = 4;

/** Sections 4.1 and 4.2: the Gaussian weights, in units of the keypoint's sigma. */
static const float DIRECTION_SIGMA = 2;
static const float DESCRIPTOR_SIGMA = 3.3F;

typedef struct {
    int width, height;
    uint32_t *integral; /**< Has a row and a column more than the image. */
    float *determinants;
    float sample_weights[SAMPLES];
} surf_detector;

typedef struct {
    float x, y;
} wavelet;

static void destroy(void *instance)
{
    surf_detector *surf = instance;
    if (surf != NULL) {
        free(surf->integral);
        free(surf->determinants);
        free(surf);
    }
}

static float gaussian(float squared_distance, float sigma)
{
    return expf(-squared_distance / (2 * sigma * sigma));
}

static float sample_offset(int index)
{
    return (float)index - (SAMPLES - 1) / 2.0F;
}

static void *create(int width, int height)
{
    surf_detector *surf = calloc(1, sizeof *surf);
    if (surf == NULL) {
        return NULL;
    }

    surf->width = width;
    surf->height = height;
    surf->integral = calloc(((size_t)width + 1) * ((size_t)height + 1), sizeof(uint32_t));
    surf->determinants = calloc(LAYERS * (size_t)width * (size_t)height, sizeof(float));
    if (surf->integral == NULL || surf->determinants == NULL) {
        destroy(surf);
        return NULL;
    }

    for (int i = 0; i < SAMPLES; i++) {
        surf->sample_weights[i] = gaussian(sample_offset(i) * sample_offset(i), DESCRIPTOR_SIGMA);
    }
    return surf;
}

static void integrate(surf_detector *surf, const pk_image *image)
{
    const size_t stride = image->width + 1;
    for (size_t y = 0; y < image->height; y++) {
        uint32_t row_sum = 0;
        for (size_t x = 0; x < image->width; x++) {
            row_sum += image->pixels[y * image->width + x];
            surf->integral[(y + 1) * stride + x + 1] = surf->integral[y * stride + x + 1] + row_sum;
        }
    }
}

/** The sum over a box that lies within the image. */
static inline float box(const surf_detector *surf, int left, int top, int width, int height)
{
    const ptrdiff_t stride = surf->width + 1;
    const uint32_t *above = surf->integral + top * stride + left;
    const uint32_t *below = above + height * stride;
    return (float)(int32_t)(below[width] - below[0] - above[width] + above[0]);
}

/** Equation (3), with the box filters of figure 2. */
static inline float hessian_determinant(const surf_detector *surf, int x, int y, int size)
{
    const int lobe = size / 3;
    const int breadth = 2 * lobe - 1;
    const float xx = box(surf, x - size / 2, y - lobe + 1, size, breadth) -
                     3 * box(surf, x - lobe / 2, y - lobe + 1, lobe, breadth);
    const float yy = box(surf, x - lobe + 1, y - size / 2, breadth, size) -
                     3 * box(surf, x - lobe + 1, y - lobe / 2, breadth, lobe);
    const float xy = box(surf, x - lobe, y - lobe, lobe, lobe) +
                     box(surf, x + 1, y + 1, lobe, lobe) - box(surf, x + 1, y - lobe, lobe, lobe) -
                     box(surf, x - lobe, y + 1, lobe, lobe);

    const float area = (float)(size * size);
    return (xx * yy - MIXED_WEIGHT * MIXED_WEIGHT * xy * xy) / (area * area);
}

/** 9, 15, 21, 27; then 15, 27, 39, 51; and so on. */
static int filter_size(int octave, int layer)
{
    return 3 + (6 << octave) * (layer + 1);
}

/** The first sample of an octave at which the layer's filter lies within the image. */
static int first_sample(int octave, int layer)
{
    return (filter_size(octave, layer) / 2 >> octave) + 1;
}

static pk_plane layer_plane(const surf_detector *surf, int octave, int layer)
{
    const int width = surf->width >> octave;
    const int height = surf->height >> octave;
    return (pk_plane){width, height, surf->determinants + (ptrdiff_t)layer * width * height};
}

static void fill_layer(const surf_detector *surf, int octave, int layer)
{
    const pk_plane plane = layer_plane(surf, octave, layer);
    const int size = filter_size(octave, layer);
    const int margin = first_sample(octave, layer);

    for (int y = margin; y < plane.height - margin; y++) {
        float *row = pk_plane_row(plane, y);
        for (int x = margin; x < plane.width - margin; x++) {
            row[x] = hessian_determinant(surf, x << octave, y << octave, size);
        }
    }
}

static bool is_peak(const float *at, ptrdiff_t row, ptrdiff_t layer)
{
    for (int i = 0; i < 27; i++) {
        if (at[(i / 9 - 1) * layer + (i / 3 % 3 - 1) * row + i % 3 - 1] > *at) {
            return false;
        }
    }
    return true;
}

static void add_peaks(const surf_detector *surf, int octave, int layer, pk_keypoints *keypoints)
{
    const pk_plane plane = layer_plane(surf, octave, layer);
    const ptrdiff_t area = (ptrdiff_t)plane.width * plane.height;
    const int margin = first_sample(octave, layer + 1) + 1;
    const float step = (float)(1 << octave);

    for (int y = margin; y < plane.height - margin; y++) {
        for (int x = margin; x < plane.width - margin; x++) {
            const float *at = pk_plane_row(plane, y) + x;
            if (*at < LEAST_DETERMINANT || *at < at[1] || !is_peak(at, plane.width, area)) {
                continue;
            }

            const float size = (float)filter_size(octave, layer) +
                               6 * step * pk_peak_offset(at[-area], *at, at[area]);
            const float right = pk_peak_offset(at[-1], *at, at[1]);
            const float down = pk_peak_offset(at[-plane.width], *at, at[plane.width]);
            pk_keypoints_add(keypoints, (pk_keypoint){.x = ((float)x + right) * step,
                                                      .y = ((float)y + down) * step,
                                                      .scale = size / FINEST_SIZE,
                                                      .strength = *at});
        }
    }
}

static void detect(void *instance, const pk_image *image, pk_keypoints *keypoints)
{
    surf_detector *surf = instance;
    integrate(surf, image);

    for (int octave = 0; octave < OCTAVES; octave++) {
        for (int layer = 0; layer < LAYERS; layer++) {
            fill_layer(surf, octave, layer);
        }
        for (int layer = 1; layer < LAYERS - 1; layer++) {
            add_peaks(surf, octave, layer, keypoints);
        }
    }
}

/** Haar wavelets of side 2 * `half` about the nearest pixel corner; zero outside the image. */
static inline wavelet haar(const surf_detector *surf, float at_x, float at_y, int half)
{
    const int x = (int)(at_x + 1);
    const int y = (int)(at_y + 1);
    if (x < half || y < half || x + half > surf->width || y + half > surf->height) {
        return (wavelet){0, 0};
    }

    const float whole = box(surf, x - half, y - half, 2 * half, 2 * half);
    return (wavelet){2 * box(surf, x, y - half, half, 2 * half) - whole,
                     2 * box(surf, x - half, y, 2 * half, half) - whole};
}

/** Section 4.1: the longest sum of the responses within a sliding window, at unit length. */
static wavelet dominant_direction(const surf_detector *surf, pk_keypoint keypoint, float sigma)
{
    wavelet bins[DIRECTION_BINS] = {{0, 0}};
    const int half = (int)lroundf(2 * sigma);
    for (int row = -DIRECTION_RADIUS; row <= DIRECTION_RADIUS; row++) {
        for (int column = -DIRECTION_RADIUS; column <= DIRECTION_RADIUS; column++) {
            const int squared = row * row + column * column;
            if (squared >= DIRECTION_RADIUS * DIRECTION_RADIUS) {
                continue;
            }

            const wavelet response = haar(surf, keypoint.x + (float)column * sigma,
                                          keypoint.y + (float)row * sigma, half);
            const double turns = atan2f(response.y, response.x) / (2 * PK_PI) + 1;
            const float weight = gaussian((float)squared, DIRECTION_SIGMA);
            wavelet *bin = &bins[(int)(turns * DIRECTION_BINS) % DIRECTION_BINS];
            *bin = (wavelet){bin->x + weight * response.x, bin->y + weight * response.y};
        }
    }

    wavelet best = {1, 0};
    float longest = 0;
    for (int first = 0; first < DIRECTION_BINS; first++) {
        wavelet sum = {0, 0};
        for (int i = first; i < first + WINDOW_BINS; i++) {
            sum = (wavelet){sum.x + bins[i % DIRECTION_BINS].x, sum.y + bins[i % DIRECTION_BINS].y};
        }
        const float length = sqrtf(sum.x * sum.x + sum.y * sum.y);
        if (length > longest) {
            longest = length;
            best = (wavelet){sum.x / length, sum.y / length};
        }
    }
    return best;
}

static void normalise(pk_surf_descriptor *descriptor)
{
    float squared = 0;
    for (int i = 0; i < PK_SURF_VALUES; i++) {
        squared += descriptor->values[i] * descriptor->values[i];
    }
    for (int i = 0; i < PK_SURF_VALUES && squared > 0; i++) {
        descriptor->values[i] /= sqrtf(squared);
    }
}

/** Section 4.2: in each region, the sums of the turned responses and of their magnitudes. */
static void describe(const void *instance, pk_keypoint keypoint, pk_descriptor *descriptor)
{
    const surf_detector *surf = instance;
    const float sigma = keypoint.scale * FINEST_SIZE * SIGMA_A_PIXEL;
    const wavelet axis = dominant_direction(surf, keypoint, sigma);
    const int half = (int)lroundf(sigma);

    descriptor->surf = (pk_surf_descriptor){{0}};
    for (int row = 0; row < SAMPLES; row++) {
        for (int column = 0; column < SAMPLES; column++) {
            const float u = sample_offset(column) * sigma;
            const float v = sample_offset(row) * sigma;
            const wavelet response = haar(surf, keypoint.x + axis.x * u - axis.y * v,
                                          keypoint.y + axis.y * u + axis.x * v, half);
            const float weight = surf->sample_weights[row] * surf->sample_weights[column];
            const float along = weight * (axis.x * response.x + axis.y * response.y);
            const float across = weight * (axis.x * response.y - axis.y * response.x);

            const ptrdiff_t region = row / REGION_SAMPLES * REGIONS + column / REGION_SAMPLES;
            float *sums = &descriptor->surf.values[4 * region];
            sums[0] += along;
            sums[1] += across;
            sums[2] += fabsf(along);
            sums[3] += fabsf(across);
        }
    }
    normalise(&descriptor->surf);
}

const pk_detector pk_surf_detector = {create, detect, describe, destroy};
