#include "harness/presentation.h"
#include "harness/view/viewer.h"
#include "helpers/check.h"

/** The viewpoint after a drag of 30 pixels to the right and 20 down. */
static viewpoint after_drag(bool orbits, uint32_t buttons)
{
    const presentation shown = {.orbits = orbits};
    const task owner = {.presentation = &shown};
    const scenario plan = {.task = &owner};
    trial running = {.plan = &plan};
    viewer view = {.running = &running};

    const SDL_Event drag = {
        .motion = {.type = SDL_MOUSEMOTION, .state = buttons, .xrel = 30, .yrel = 20}};
    viewer_handle(&view, &drag);
    return view.eye;
}

TEST(a_plan_follows_a_drag)
{
    const viewpoint eye = after_drag(false, SDL_BUTTON_LMASK);
    assert_near(eye.pan_pixels.x, 30, 0);
    assert_near(eye.pan_pixels.y, 20, 0);
    assert_near(eye.orbit.x, 0, 0);
}

TEST(a_3d_scene_orbits_with_the_left_button_and_pans_with_the_right)
{
    // The scene turns with the pointer, so the camera goes the other way.
    const viewpoint orbited = after_drag(true, SDL_BUTTON_LMASK);
    assert_true(orbited.orbit.x < 0 && orbited.orbit.y > 0);
    assert_near(orbited.pan_pixels.x, 0, 0);

    const viewpoint panned = after_drag(true, SDL_BUTTON_RMASK);
    assert_near(panned.pan_pixels.x, 30, 0);
    assert_near(panned.orbit.x, 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plan_follows_a_drag),
        cmocka_unit_test(a_3d_scene_orbits_with_the_left_button_and_pans_with_the_right),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
