/** The binary feature's detector: Shi and Tomasi's corners, measured against the image's noise. */
#include "features/detector.h"
#include "features/pattern.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEVELS = 3,
    WORK_PLANES = 4,
    NOISE_BINS = 256,
};

static const float LEVEL_FACTOR = 1.5F;

/** A coarser level's corners count this much, as they are placed less exactly. */
static const float LEVEL_WEIGHT = 0.5F;

/** In pixels of a level. Nearer its border, too much of the pattern would lie outside. */
static const int BORDER = 6;

/** Noise is taken to have a variance in proportion to the brightness plus this many levels. */
static const float DARK_LEVELS = 30;

/** A corner's response exceeds this many variances of the noise, which pure noise seldom does. */
static const float LEAST_RESPONSE = 0.12F;

/** The noise is sampled at every so many pixels, and its sigma is resolved to a bin's width. */
static const int NOISE_STRIDE = 4;
static const float NOISE_BIN_WIDTH = 0.01F;

/** The least sigma, relative to the root of the brightness: about one level at mid grey. */
static const float LEAST_NOISE = 0.08F;

typedef struct {
    pk_plane fine, coarse;
    float scale;
} pyramid_level;

typedef struct {
    pyramid_level levels[LEVELS];
    pk_pattern pattern;
    float *work[WORK_PLANES]; /**< Each as large as the image. */
    float *scratch;
    float memory[];
} corner_detector;

static void *create(int width, int height)
{
    const size_t area = (size_t)width * (size_t)height;
    pyramid_level levels[LEVELS];
    size_t floats = WORK_PLANES * area + pk_plane_scratch_size(width);
    pyramid_level next = {.fine = {width, height, NULL}, .scale = 1};
    for (int i = 0; i < LEVELS; i++) {
        levels[i] = next;
        floats += 2 * (size_t)next.fine.width * (size_t)next.fine.height;
        next.fine.width = (int)((float)next.fine.width / LEVEL_FACTOR);
        next.fine.height = (int)((float)next.fine.height / LEVEL_FACTOR);
        next.scale *= LEVEL_FACTOR;
    }

    corner_detector *made = calloc(1, sizeof *made + floats * sizeof(float));
    if (made == NULL) {
        return NULL;
    }

    float *unused = made->memory;
    for (int i = 0; i < LEVELS; i++) {
        pyramid_level *level = &made->levels[i];
        *level = levels[i];
        level->fine.values = unused;
        level->coarse = level->fine;
        level->coarse.values = pk_plane_row(level->fine, level->fine.height);
        unused = pk_plane_row(level->coarse, level->coarse.height);
    }
    for (size_t i = 0; i < WORK_PLANES; i++) {
        made->work[i] = unused + i * area;
    }
    made->scratch = unused + WORK_PLANES * area;
    made->pattern = pk_pattern_make();
    return made;
}

static pk_plane work_plane(const corner_detector *detector, int index, pk_plane like)
{
    return (pk_plane){like.width, like.height, detector->work[index]};
}

static float second_difference(const float *at)
{
    return at[-1] - 2 * at[0] + at[1];
}

/**
 * The noise's variance over the brightness, from the median of Immerkaer's operator ("Fast noise
 * variance estimation"), which is blind to edges along the axes.
 */
static float relative_noise_variance(pk_plane image)
{
    const float operator_norm = 6;
    const float median_of_half_normal = 0.6745F;
    size_t histogram[NOISE_BINS] = {0};
    size_t count = 0;

    for (int y = 1; y < image.height - 1; y += NOISE_STRIDE) {
        for (int x = 1; x < image.width - 1; x += NOISE_STRIDE) {
            const float *at = pk_plane_row(image, y) + x;
            const float response = second_difference(at - image.width) - 2 * second_difference(at) +
                                   second_difference(at + image.width);
            const float sigma = fabsf(response) /
                                (operator_norm * median_of_half_normal * sqrtf(*at + DARK_LEVELS));
            const int bin = (int)(sigma / NOISE_BIN_WIDTH);
            histogram[bin < NOISE_BINS ? bin : NOISE_BINS - 1]++;
            count++;
        }
    }

    int bin = 0;
    for (size_t below = histogram[0]; 2 * below < count; below += histogram[bin]) {
        bin++;
    }
    const float sigma = fmaxf((float)bin * NOISE_BIN_WIDTH, LEAST_NOISE);
    return sigma * sigma;
}

static void multiply_gradients(pk_plane image, float *restrict xx, float *restrict xy,
                               float *restrict yy)
{
    // The first and last columns wrap round, and the first and last rows are stale: BORDER hides
    // both.
    const int end = image.width * (image.height - 1);
    for (int i = image.width; i < end; i++) {
        const float dx = (image.values[i + 1] - image.values[i - 1]) / 2;
        const float dy = (image.values[i + image.width] - image.values[i - image.width]) / 2;
        xx[i] = dx * dx;
        xy[i] = dx * dy;
        yy[i] = dy * dy;
    }
}

/** The structure tensor's smaller eigenvalue over the brightness, so dim parts have corners too. */
static pk_plane corner_response(const corner_detector *detector, const pyramid_level *level)
{
    const pk_plane planes[WORK_PLANES] = {
        work_plane(detector, 0, level->fine), work_plane(detector, 1, level->fine),
        work_plane(detector, 2, level->fine), work_plane(detector, 3, level->fine)};

    // Each product is blurred into the plane before it.
    multiply_gradients(level->fine, planes[1].values, planes[2].values, planes[3].values);
    for (int i = 1; i < WORK_PLANES; i++) {
        pk_plane_blur(planes[i], 1, detector->scratch, planes[i - 1]);
    }

    float *restrict response = planes[3].values;
    for (int i = 0; i < level->fine.width * level->fine.height; i++) {
        const float xx = planes[0].values[i];
        const float xy = planes[1].values[i];
        const float yy = planes[2].values[i];
        const float smaller = (xx + yy - sqrtf((xx - yy) * (xx - yy) + 4 * xy * xy)) / 2;
        response[i] = smaller / (level->coarse.values[i] + DARK_LEVELS);
    }
    return planes[3];
}

static float larger(float a, float b)
{
    return a > b ? a : b;
}

/** For each pixel of a row, what it must exceed to be a corner. */
static void highest_rivals(const float *row, int width, float threshold, float *restrict rivals)
{
    const float *above = row - width;
    const float *below = row + width;
    for (int x = BORDER; x < width - BORDER; x++) {
        const float top = larger(larger(above[x - 1], above[x]), above[x + 1]);
        const float bottom = larger(larger(below[x - 1], below[x]), below[x + 1]);
        rivals[x] = larger(larger(top, bottom), larger(larger(row[x - 1], row[x + 1]), threshold));
    }
}

static void add_peaks(const corner_detector *detector, int level, pk_plane response,
                      float threshold, pk_keypoints *keypoints)
{
    const float scale = detector->levels[level].scale;
    const float weight = powf(LEVEL_WEIGHT, (float)level);

    for (int y = BORDER; y < response.height - BORDER; y++) {
        const float *row = pk_plane_row(response, y);
        highest_rivals(row, response.width, threshold, detector->scratch);

        for (int x = BORDER; x < response.width - BORDER; x++) {
            if (row[x] < detector->scratch[x]) {
                continue;
            }
            const float *at = row + x;
            const float right = pk_peak_offset(at[-1], *at, at[1]);
            const float down = pk_peak_offset(at[-response.width], *at, at[response.width]);
            pk_keypoints_add(keypoints, (pk_keypoint){.x = ((float)x + right) * scale,
                                                      .y = ((float)y + down) * scale,
                                                      .scale = scale,
                                                      .strength = *at * weight,
                                                      .level = level});
        }
    }
}

static void detect(void *instance, const pk_image *image, pk_keypoints *keypoints)
{
    const corner_detector *detector = instance;
    const pk_plane original = work_plane(detector, 0, detector->levels[0].fine);
    for (size_t i = 0; i < image->width * image->height; i++) {
        original.values[i] = image->pixels[i];
    }
    float threshold = LEAST_RESPONSE * relative_noise_variance(original);

    for (int i = 0; i < LEVELS; i++) {
        const pyramid_level *level = &detector->levels[i];
        const pk_plane sharp = work_plane(detector, 0, level->fine);
        if (i > 0) {
            pk_plane_shrink(level[-1].fine, LEVEL_FACTOR, detector->scratch, sharp);
        }
        pk_plane_blur(sharp, 1, detector->scratch, level->fine);
        pk_plane_blur(level->fine, 2, detector->scratch, level->coarse);
        add_peaks(detector, i, corner_response(detector, level), threshold, keypoints);

        // A level averages the noise over more pixels than the one before.
        threshold /= LEVEL_FACTOR * LEVEL_FACTOR;
    }
}

static void describe(const void *instance, pk_keypoint keypoint, pk_descriptor *descriptor)
{
    const corner_detector *detector = instance;
    const pyramid_level *level = &detector->levels[keypoint.level];
    descriptor->binary = pk_pattern_describe(&detector->pattern, level->fine, level->coarse,
                                             keypoint.x / level->scale, keypoint.y / level->scale);
}

const pk_detector pk_binary_detector = {create, detect, describe, free};
