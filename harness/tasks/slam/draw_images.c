/** A camera's images, with the features found in them. */
#include "harness/tasks/slam/draw.h"

#include <math.h>
#include <stdlib.h>

/** In pixels. */
static const double GAP = 10;
static const double FEATURE_RADIUS = 2.6;
static const double RIM_WIDTH = 0.9;

/** Distances run through the colours up to this, the same in every frame. */
static const double FARTHEST_SHOWN_M = 8;

/** Few shades look much the same, and a report's noisy images then pack far smaller. */
enum {
    SHADES = 32
};

typedef enum {
    IMAGE_INTENSITY,
    IMAGE_AMPLITUDE,
    IMAGE_DISTANCE,
} image_kind;

static const legend_entry USES[] = {
    [PK_SLAM_UNUSED] = {"unused", LEGEND_DOT, {.colour = {215, 220, 228, 255}}},
    [PK_SLAM_MATCHED] = {"feature matched", LEGEND_DOT, {.colour = {60, 225, 160, 255}}},
    [PK_SLAM_REJECTED] = {"rejected", LEGEND_DOT, {.colour = {225, 50, 60, 255}}},
    [PK_SLAM_ADDED] = {"added", LEGEND_DOT, {.colour = {255, 220, 60, 255}}},
};

size_t slam_list_feature_uses(legend_entry *entries)
{
    for (size_t i = 0; i < COUNT_OF(USES); i++) {
        entries[i] = USES[(i + PK_SLAM_MATCHED) % COUNT_OF(USES)];
    }
    return COUNT_OF(USES);
}

/** Of a share from 0 to 1; NaN gives 0. */
static size_t shade_of(double share)
{
    return share > 0 ? (size_t)(share < 1 ? share * SHADES : SHADES - 1) : 0;
}

/** Stretches the image's own range. The root lifts its dark parts, as a screen's gamma would. */
static void paint_grey(const pk_camera_frame *frame, image_kind kind, uint8_t *bytes)
{
    const size_t count = frame->intensity.width * frame->intensity.height;
    const bool is_amplitude = kind == IMAGE_AMPLITUDE;
    double brightest = 1;
    for (size_t i = 0; i < count; i++) {
        const double level =
            is_amplitude ? frame->amplitude[i] : (double)frame->intensity.pixels[i];
        brightest = level > brightest ? level : brightest;
    }

    for (size_t i = 0; i < count; i++) {
        const double share = is_amplitude ? sqrt(frame->amplitude[i] / brightest)
                                          : frame->intensity.pixels[i] / brightest;
        bytes[i] = (uint8_t)(shade_of(share) * UINT8_MAX / (SHADES - 1));
    }
}

/** From sand to deep blue; the root gives what is near more shades. A hole is black. */
static void paint_distance(const pk_depth_image *depth, uint8_t *bytes)
{
    static const double stops[][3] = {
        {255, 240, 200}, {235, 165, 120}, {150, 110, 160}, {70, 85, 160}, {25, 45, 105}};
    const size_t last_stop = COUNT_OF(stops) - 1;

    uint8_t shades[SHADES][3];
    for (size_t shade = 0; shade < SHADES; shade++) {
        const double place = (double)(shade * last_stop) / SHADES;
        const size_t stop = (size_t)place;
        for (size_t channel = 0; channel < 3; channel++) {
            const double rise = stops[stop + 1][channel] - stops[stop][channel];
            shades[shade][channel] =
                (uint8_t)(stops[stop][channel] + (place - floor(place)) * rise);
        }
    }

    for (size_t i = 0; i < depth->width * depth->height; i++) {
        const double metres = depth->metres[i];
        const uint8_t *shade = shades[shade_of(sqrt(fmax(metres, 0) / FARTHEST_SHOWN_M))];
        for (size_t channel = 0; channel < 3; channel++) {
            *bytes++ = metres > 0 && isfinite(metres) ? shade[channel] : 0;
        }
    }
}

/** The unused ones are many, so only the image that they were found in shows them. */
static void draw_features(const slam_shot *shot, image_kind kind, draw_list *list, draw_rect area)
{
    const double scale = area.width / (double)shot->images.intensity.width;
    for (size_t i = shot->feature_count; i-- > 0;) {
        const pk_vec2 pixel = shot->features[i].pixel;
        const pk_vec2 place = {area.x + (pixel.x + 0.5) * scale, area.y + (pixel.y + 0.5) * scale};
        const pk_slam_use use = shot->uses != NULL ? shot->uses[i] : PK_SLAM_UNUSED;
        const double radius = use == PK_SLAM_UNUSED ? FEATURE_RADIUS / 2 : FEATURE_RADIUS;

        if (use != PK_SLAM_UNUSED || kind == IMAGE_INTENSITY) {
            draw_disc(list, place, radius + RIM_WIDTH, palette_ink);
            draw_disc(list, place, radius, USES[use].pen.colour);
        }
    }
}

static void draw_image(const slam_shot *shot, image_kind kind, draw_list *list, draw_rect area)
{
    const pk_camera_frame *frame = &shot->images;
    draw_clip(list, area);
    draw_box(list, area, palette_panel, (draw_pen){0});

    if (frame->intensity.pixels != NULL) {
        const size_t channels = kind == IMAGE_DISTANCE ? 3 : 1;
        uint8_t *bytes = allocate(frame->intensity.width * frame->intensity.height, channels);
        if (kind == IMAGE_DISTANCE) {
            paint_distance(&frame->depth, bytes);
        } else {
            paint_grey(frame, kind, bytes);
        }
        draw_bitmap(
            list, (bitmap){frame->intensity.width, frame->intensity.height, channels, bytes}, area);
        free(bytes);
    }

    draw_features(shot, kind, list, area);
    draw_unclip(list);
    draw_box(list, draw_rect_inset(area, 0.5), (colour){0}, (draw_pen){palette_border, 1, 0});
}

static bool has_image(const slam_shot *shot, image_kind kind)
{
    if (shot->images.intensity.pixels == NULL) {
        return kind == IMAGE_INTENSITY; // The features, on a blank.
    }
    return kind != IMAGE_AMPLITUDE || shot->images.amplitude != NULL;
}

size_t slam_count_images(const slam_shot *shot)
{
    size_t count = 0;
    for (image_kind kind = IMAGE_INTENSITY; kind <= IMAGE_DISTANCE; kind++) {
        count += has_image(shot, kind) ? 1 : 0;
    }
    return count;
}

/** How many images there are across and down. */
static pk_vec2 grid_of(const slam_shot *shot, image_layout layout)
{
    const double count = (double)slam_count_images(shot);
    return layout == IMAGES_IN_ROW ? (pk_vec2){count, 1} : (pk_vec2){1, count};
}

/** The size of one image with its heading, when the grid fills the room. */
static pk_vec2 cell_size(pk_vec2 grid, pk_vec2 room)
{
    return (pk_vec2){floor((room.x + GAP) / grid.x) - GAP, floor((room.y + GAP) / grid.y) - GAP};
}

pk_vec2 slam_fit_images(const slam_shot *shot, image_layout layout, pk_vec2 room)
{
    const pk_image *image = &shot->images.intensity;
    const double aspect = image->height > 0 ? (double)image->width / (double)image->height : 1;
    const pk_vec2 grid = grid_of(shot, layout);
    const pk_vec2 cell = cell_size(grid, room);

    const double width = floor(fmin(cell.x, aspect * (cell.y - SLAM_HEADING_HEIGHT)));
    const double height = round(width / aspect) + SLAM_HEADING_HEIGHT;
    return (pk_vec2){grid.x * (width + GAP) - GAP, grid.y * (height + GAP) - GAP};
}

void slam_draw_images(const slam_shot *shot, image_layout layout, draw_list *list, draw_rect area)
{
    static const char *const headings[] = {
        [IMAGE_INTENSITY] = "Intensity",
        [IMAGE_AMPLITUDE] = "Amplitude",
        [IMAGE_DISTANCE] = "Distance, to 8 m",
    };

    const pk_vec2 size = cell_size(grid_of(shot, layout), (pk_vec2){area.width, area.height});
    draw_rect cell = {area.x, area.y, size.x, size.y};
    for (image_kind kind = IMAGE_INTENSITY; kind <= IMAGE_DISTANCE; kind++) {
        if (!has_image(shot, kind)) {
            continue;
        }

        const char *heading = shot->images.intensity.pixels != NULL ? headings[kind] : "Features";
        draw_image(shot, kind, list, slam_under_heading(list, cell, heading));
        cell.x += layout == IMAGES_IN_ROW ? size.x + GAP : 0;
        cell.y += layout == IMAGES_IN_ROW ? 0 : size.y + GAP;
    }
}
