/** What the extractor asks of a kind of feature. */
#pragma once

#include <posekeel/features.h>

typedef struct {
    float x, y;     /**< In pixels of the image. */
    float scale;    /**< 1 for the finest that the detector finds. */
    float strength; /**< Positive. */
    int level;      /**< The detector's own. */
} pk_keypoint;

typedef struct {
    pk_keypoint *items;
    size_t count, capacity;
} pk_keypoints;

typedef struct {
    /** Null without memory. */
    void *(*create)(int width, int height);

    /** Adds the image's keypoints, as long as there is room. */
    void (*detect)(void *detector, const pk_image *image, pk_keypoints *keypoints);

    /** Describes a keypoint of the last image. */
    void (*describe)(const void *detector, pk_keypoint keypoint, pk_descriptor *descriptor);

    /** Takes null too. */
    void (*destroy)(void *detector);
} pk_detector;

extern const pk_detector pk_binary_detector;
extern const pk_detector pk_surf_detector;

static inline void pk_keypoints_add(pk_keypoints *keypoints, pk_keypoint keypoint)
{
    if (keypoints->count < keypoints->capacity) {
        keypoints->items[keypoints->count++] = keypoint;
    }
}

/** Where the parabola through three neighbours peaks, from the middle one, which is the highest. */
static inline float pk_peak_offset(float before, float peak, float after)
{
    const float bend = (peak - before) + (peak - after);
    return bend > 0 ? (after - before) / (2 * bend) : 0;
}
