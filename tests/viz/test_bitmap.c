#include "helpers/check.h"
#include "viz/bitmap.h"
#include "viz/raster.h"
#include "viz/svg.h"

#include <stdlib.h>
#include <string.h>

static const uint8_t RED_THEN_BLUE[] = {255, 0, 0, 0, 0, 255};

TEST(a_bitmap_fills_its_area_inside_the_clip)
{
    raster image = raster_create(8, 1);
    raster_clear(&image);
    raster_clip(&image, (draw_rect){0, 0, 6, 1});
    raster_bitmap(&image, (bitmap){2, 1, 3, RED_THEN_BLUE}, (draw_rect){1, 0, 6, 1});
    raster_bitmap(&image, (bitmap){1, 1, 1, (uint8_t[]){0x40}}, (draw_rect){2, 0, 1, 1});

    const uint32_t expected[] = {0xFFFFFF, 0xFF0000, 0x404040, 0xFF0000,
                                 0xFF,     0xFF,     0xFFFFFF, 0xFFFFFF};
    for (int i = 0; i < image.width; i++) {
        assert_int_equal(image.pixels[i] & 0xFFFFFF, expected[i]);
    }
    raster_destroy(&image);
}

TEST(shrinking_averages_blocks)
{
    const uint8_t greys[] = {0, 20, 100, 100, 40, 60, 200, 200};
    bitmap *copy = bitmap_shrink((bitmap){4, 2, 1, greys}, 3, 1);
    assert_int_equal(copy->width, 2);
    assert_int_equal(copy->height, 1);
    assert_int_equal(copy->bytes[0], 30);
    assert_int_equal(copy->bytes[1], 150);
    free(copy);
}

TEST(svg_carries_a_bitmap_as_a_whole_png_file)
{
    draw_list *list = draw_list_create(20, 20);
    draw_bitmap(list, (bitmap){2, 1, 3, RED_THEN_BLUE}, (draw_rect){1, 2, 10, 5});

    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    svg_write(stream, list, 0);
    fclose(stream);

    // PNG's signature and the header of a 2 x 1 colour image, and the checksum that ends a file.
    assert_contains(text, "<image x=\"1\" y=\"2\" width=\"10\" height=\"5\"");
    assert_contains(text, "base64,iVBORw0KGgoAAAANSUhEUgAAAAIAAAABCAI");
    assert_true(strstr(text, "rkJggg==\"") || strstr(text, "QmCC\"") || strstr(text, "5CYII=\""));
    free(text);
    draw_list_destroy(list);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bitmap_fills_its_area_inside_the_clip),
        cmocka_unit_test(shrinking_averages_blocks),
        cmocka_unit_test(svg_carries_a_bitmap_as_a_whole_png_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
