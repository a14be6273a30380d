/** The objects task's sections of the report on its first trial. */
#include "harness/figures/ranks.h"
#include "harness/tasks/objects/draw.h"

static const double SCENE_HEIGHT = 380;
static const double LEGEND_HEIGHT = 22;

static void write_stage(const objects_stage *stage, unsigned content, const char *caption,
                        page *report)
{
    draw_list *picture = draw_list_create(PAGE_HALF_WIDTH, SCENE_HEIGHT);
    objects_draw_stage(stage, content, (viewpoint){0}, picture, draw_list_bounds(picture));
    page_figure(report, picture, "%s", caption);
    draw_list_destroy(picture);
}

static void write_particles(const objects_stage *stage, const pk_object *object, page *report)
{
    draw_list *picture = draw_list_create(PAGE_HALF_WIDTH, SCENE_HEIGHT);
    objects_draw_particles(stage, object, (viewpoint){0}, picture, draw_list_bounds(picture));
    page_figure(report, picture,
                "Where the particles put the origin of `%s`, before and after the rules.%s",
                stage->briefing->class_names[object->class_index],
                stage->scene->objects.count > 0 ? " The black dot is the truth." : "");
    draw_list_destroy(picture);
}

static void write_scene(const trial *finished, page *report)
{
    const objects_stage stage = objects_stage_of(finished);
    page_section(report, finished->plan->simulated ? "The first simulated scene"
                                                   : "The last scene of the recording");
    page_note(report, "By `%s`. Each object is drawn as the convex solid that the rules use.%s",
              stage.estimator_name,
              stage.has_table && !stage.briefing->has_table
                  ? " The table is inferred from the objects."
                  : "");

    legend_entry entries[MOST_LEGEND_ENTRIES];
    draw_list *key = draw_list_create(PAGE_FULL_WIDTH, LEGEND_HEIGHT);
    legend_draw(key, draw_list_bounds(key), objects_list_legend(finished, entries), entries);
    page_figure(report, key, "%s", "");
    draw_list_destroy(key);

    write_stage(&stage, SHOW_DETECTED, "Before: every detection.", report);
    write_stage(&stage, SHOW_ESTIMATED, "After: the estimates, with their contacts.", report);
    write_stage(&stage, SHOW_CAMERAS, "The detections, and where they were seen from.", report);
    const pk_object *object = objects_most_changed(&stage);
    if (object != NULL) {
        write_particles(&stage, object, report);
    }
}

static size_t count_flagged(const objects_estimates *estimates, unsigned flag)
{
    size_t count = 0;
    for (size_t index = 0; index < estimates->scenes.count; index++) {
        const objects_estimated_scene *scene = &estimates->scenes.items[index];
        for (size_t i = 0; i < scene->objects.count; i++) {
            const unsigned flags = scene->objects.items[i].flags;
            count += (flag == 0 ? flags == 0 : (flags & flag) != 0) ? 1 : 0;
        }
    }
    return count;
}

static void write_flags(const trial *finished, page *report)
{
    static const char *const headings[] = {"Estimator", "Accepted", "Unsupported", "Conflicting",
                                           "Unconfirmed"};
    static const unsigned flags[] = {0, PK_OBJECT_UNSUPPORTED, PK_OBJECT_CONFLICTING,
                                     PK_OBJECT_UNCONFIRMED};

    page_section(report, "Flagged poses");
    page_note(report,
              "In %s. A flagged pose is left as detected. Unsupported: nothing within its "
              "uncertainty can hold it. Conflicting: it is deeper in the table or another object "
              "than noise explains. Unconfirmed: too few views saw it.",
              finished->plan->simulated ? "that scene" : "all scenes");
    page_table(report, COUNT_OF(headings), headings);
    for (size_t which = 0; which < finished->estimator_count; which++) {
        const trial_estimator *one = &finished->estimators[which];
        page_series_cell(report, estimator_colour(finished->plan, which), one->choice->name);
        for (size_t i = 0; i < COUNT_OF(flags); i++) {
            page_cell(report, TONE_PLAIN, "%zu", count_flagged(one->instance.estimates, flags[i]));
        }
    }
}

void objects_write_figures(const trial *finished, page *report)
{
    if (!finished->plan->simulated) {
        objects_write_pose_histograms(finished, report);
    }
    write_scene(finished, report);
    write_flags(finished, report);
}
