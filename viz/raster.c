#include "viz/raster.h"

#include "math/scalar.h"
#include "math/vector.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

/** A fill samples each row of pixels on this many lines; along each line it is exact. */
enum {
    LINES_PER_ROW = 8
};

/** A bitmap is sampled this many times across each pixel, and as many times down. */
enum {
    BITMAP_SAMPLES = 3
};

static size_t mask_stride(const raster *image)
{
    return (size_t)image->width + 2;
}

raster raster_create(int width, int height)
{
    raster image = {.width = width, .height = height};
    image.pixels = allocate((size_t)width * (size_t)height, sizeof *image.pixels);
    image.mask = allocate(mask_stride(&image) * (size_t)height, sizeof *image.mask);
    image.touched = allocate((size_t)height, sizeof *image.touched);
    return image;
}

void raster_destroy(raster *image)
{
    free(image->pixels);
    free(image->mask);
    free(image->touched);
}

void raster_clear(raster *image)
{
    memset(image->pixels, 0xFF, (size_t)image->width * (size_t)image->height * sizeof(uint32_t));
    raster_clip(image, (draw_rect){0, 0, image->width, image->height});
}

/** The pixels that the range from `low` to `high` touches, as far as they lie within limits. */
static pixel_span span_within(double low, double high, pixel_span limits)
{
    return (pixel_span){(int)pk_clamp(low, limits.first, limits.end),
                        (int)ceil(pk_clamp(high, limits.first, limits.end))};
}

void raster_clip(raster *image, draw_rect area)
{
    image->clip_x = span_within(area.x, area.x + area.width, (pixel_span){0, image->width});
    image->clip_y = span_within(area.y, area.y + area.height, (pixel_span){0, image->height});
}

static void widen(pixel_span *span, pixel_span more)
{
    if (span->first >= span->end) {
        *span = more;
    } else if (more.first < more.end) {
        span->first = more.first < span->first ? more.first : span->first;
        span->end = more.end > span->end ? more.end : span->end;
    }
}

/** The row of the mask, noting that these columns of it are about to be written. */
static float *touch_mask(raster *image, int row, pixel_span columns)
{
    widen(&image->touched[row], columns);
    return image->mask + (size_t)row * mask_stride(image);
}

/** Mixes red and blue in one multiplication and green in another; `weight` runs to 256. */
static uint32_t blend(uint32_t under, uint32_t over, uint32_t weight)
{
    const uint32_t red_blue = (under & 0xFF00FF) * (256 - weight) + (over & 0xFF00FF) * weight;
    const uint32_t green = (under & 0x00FF00) * (256 - weight) + (over & 0x00FF00) * weight;
    return ((red_blue >> 8) & 0xFF00FF) | ((green >> 8) & 0x00FF00);
}

/** Paints through the mask and clears it. A fill's mask holds changes of cover along the row. */
static void paint_mask(raster *image, pixel_span rows, colour paint, bool holds_changes)
{
    const uint32_t over = (uint32_t)(paint.red << 16 | paint.green << 8 | paint.blue);
    const float full_weight = 256.0F * (float)paint.alpha / UINT8_MAX;

    for (int row = rows.first; row < rows.end; row++) {
        const pixel_span columns = image->touched[row];
        float *mask = image->mask + (size_t)row * mask_stride(image);
        uint32_t *pixels = image->pixels + (size_t)row * (size_t)image->width;

        float cover = 0;
        for (int column = columns.first; column < columns.end; column++) {
            cover = holds_changes ? cover + mask[column] : mask[column];
            mask[column] = 0;
            if (cover != 0 && column < image->clip_x.end) {
                const float share = fabsf(cover) < 1 ? fabsf(cover) : 1;
                pixels[column] = blend(pixels[column], over, (uint32_t)lrintf(share * full_weight));
            }
        }
        image->touched[row] = (pixel_span){0, 0};
    }
}

/** Marks where an edge crosses each sample line, and returns the rows that it crosses. */
static pixel_span mask_edge(raster *image, pk_vec2 from, pk_vec2 to)
{
    const double top = pk_clamp(fmin(from.y, to.y), image->clip_y.first, image->clip_y.end);
    const double bottom = pk_clamp(fmax(from.y, to.y), image->clip_y.first, image->clip_y.end);
    const int end_line = (int)ceil(bottom * LINES_PER_ROW - 0.5);
    const double change = (to.y > from.y ? 1.0 : -1.0) / LINES_PER_ROW;

    for (int line = (int)ceil(top * LINES_PER_ROW - 0.5); line < end_line; line++) {
        const double y = (line + 0.5) / LINES_PER_ROW;
        const double crossing = from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y);
        const double x = pk_clamp(crossing, image->clip_x.first, image->clip_x.end);
        const int column = (int)x;

        float *mask = touch_mask(image, line / LINES_PER_ROW, (pixel_span){column, column + 2});
        mask[column] += (float)(change * (column + 1 - x));
        mask[column + 1] += (float)(change * (x - column));
    }
    return span_within(top, bottom, image->clip_y);
}

void raster_fill(raster *image, size_t count, const pk_vec2 *points, colour paint)
{
    pixel_span rows = {0, 0};
    for (size_t i = 0; paint.alpha > 0 && i < count; i++) {
        widen(&rows, mask_edge(image, points[i], points[(i + 1) % count]));
    }
    paint_mask(image, rows, paint, true);
}

/** A straight piece of a line. */
typedef struct {
    pk_vec2 from;
    pk_vec2 direction;
    double length;
    double travelled; /**< Along the line before this piece, for dashes. */
} stroke_piece;

static double piece_cover(const stroke_piece *piece, draw_pen pen, pk_vec2 pixel)
{
    const pk_vec2 offset = pk_vec2_subtract(pixel, piece->from);
    const double along = pk_clamp(pk_vec2_dot(offset, piece->direction), 0, piece->length);
    const double distance = pk_vec2_distance(offset, pk_vec2_scale(piece->direction, along));
    const double cover = pk_clamp(pen.width / 2 + 0.5 - distance, 0, pen.width < 1 ? pen.width : 1);
    if (pen.dash <= 0 || cover == 0) {
        return cover;
    }

    const double from_dash_middle =
        remainder(piece->travelled + along - pen.dash / 2, 2 * pen.dash);
    return cover * pk_clamp(pen.dash / 2 + 0.5 - fabs(from_dash_middle), 0, 1);
}

/** The columns in which a piece comes within `reach` of the height `y`. */
static pixel_span piece_columns(const raster *image, const stroke_piece *piece, double y,
                                double reach)
{
    double enters = 0;
    double leaves = piece->length;
    if (piece->direction.y != 0) {
        enters = pk_clamp((y - reach - piece->from.y) / piece->direction.y, 0, piece->length);
        leaves = pk_clamp((y + reach - piece->from.y) / piece->direction.y, 0, piece->length);
    }

    const double one_x = piece->from.x + enters * piece->direction.x;
    const double other_x = piece->from.x + leaves * piece->direction.x;
    return span_within(fmin(one_x, other_x) - reach, fmax(one_x, other_x) + reach, image->clip_x);
}

static void mask_piece(raster *image, const stroke_piece *piece, draw_pen pen, int row,
                       double reach)
{
    const pixel_span columns = piece_columns(image, piece, row + 0.5, reach);
    float *mask = touch_mask(image, row, columns);
    for (int column = columns.first; column < columns.end; column++) {
        const float cover = (float)piece_cover(piece, pen, (pk_vec2){column + 0.5, row + 0.5});
        mask[column] = cover > mask[column] ? cover : mask[column];
    }
}

void raster_stroke(raster *image, size_t count, const pk_vec2 *points, draw_pen pen)
{
    const double reach = pen.width / 2 + 0.5;

    pixel_span all_rows = {0, 0};
    stroke_piece piece = {0};
    for (size_t i = 0; pen.width > 0 && i + 1 < count; i++) {
        const pk_vec2 step = pk_vec2_subtract(points[i + 1], points[i]);
        piece.travelled += piece.length;
        piece.from = points[i];
        piece.length = pk_vec2_norm(step);
        piece.direction = piece.length > 0 ? pk_vec2_scale(step, 1 / piece.length) : step;

        const pixel_span rows = span_within(piece.from.y + fmin(step.y, 0) - reach,
                                            piece.from.y + fmax(step.y, 0) + reach, image->clip_y);
        for (int row = rows.first; row < rows.end; row++) {
            mask_piece(image, &piece, pen, row, reach);
        }
        widen(&all_rows, rows);
    }
    paint_mask(image, all_rows, pen.colour, false);
}

/** The cells under a pixel's samples, along one axis. */
typedef struct {
    size_t cells[BITMAP_SAMPLES];
} pixel_samples;

/** Of `count` cells, spread over `length` from `start`. */
static pixel_samples sampled_cells(int pixel, double start, double length, size_t count)
{
    pixel_samples samples;
    for (int sample = 0; sample < BITMAP_SAMPLES; sample++) {
        const double share = (pixel + (sample + 0.5) / BITMAP_SAMPLES - start) / length;
        samples.cells[sample] = (size_t)pk_clamp(share * (double)count, 0, (double)count - 1);
    }
    return samples;
}

static uint32_t sample_bitmap(bitmap picture, const pixel_samples *x, const pixel_samples *y)
{
    const size_t channel_step = picture.channels == 1 ? 0 : 1;
    uint32_t red = 0;
    uint32_t green = 0;
    uint32_t blue = 0;
    for (int down = 0; down < BITMAP_SAMPLES; down++) {
        const uint8_t *row = picture.bytes + y->cells[down] * picture.width * picture.channels;
        for (int across = 0; across < BITMAP_SAMPLES; across++) {
            const uint8_t *cell = row + x->cells[across] * picture.channels;
            red += cell[0];
            green += cell[channel_step];
            blue += cell[2 * channel_step];
        }
    }

    const uint32_t count = BITMAP_SAMPLES * BITMAP_SAMPLES;
    return (red / count) << 16 | (green / count) << 8 | blue / count;
}

void raster_bitmap(raster *image, bitmap picture, draw_rect area)
{
    const pixel_span rows = span_within(round(area.y), round(area.y + area.height), image->clip_y);
    const pixel_span columns =
        span_within(round(area.x), round(area.x + area.width), image->clip_x);

    pixel_samples *across = allocate((size_t)image->width, sizeof *across);
    for (int column = columns.first; column < columns.end; column++) {
        across[column] = sampled_cells(column, area.x, area.width, picture.width);
    }

    for (int row = rows.first; row < rows.end; row++) {
        const pixel_samples down = sampled_cells(row, area.y, area.height, picture.height);
        uint32_t *pixels = image->pixels + (size_t)row * (size_t)image->width;
        for (int column = columns.first; column < columns.end; column++) {
            pixels[column] = sample_bitmap(picture, &across[column], &down);
        }
    }
    free(across);
}
