/** Histograms of the error, after Figure 11 of Grundmann et al. */
#include "harness/figures/ranks.h"
#include "harness/tasks/objects/draw.h"
#include "harness/tasks/objects/metrics.h"
#include "math/statistics.h"
#include "viz/plot.h"
#include "viz/ticks.h"

#include <math.h>
#include <stdlib.h>

static const double HISTOGRAM_HEIGHT = 190;
static const double MOST_BINS = 40;

/** The axis holds this share of every histogram's values; the rest fall in its last bin. */
static const double SHARE_ON_AXIS = 0.98;

/** The means in the caption of the paper's Figure 11, over 403 real scenes. */
static const double PAPER_RAW_ERROR_CM = 3.43;
static const double PAPER_REFINED_ERROR_CM = 2.82;

typedef struct {
    const char *name;
    colour ink;
    pose_values values_mm;
} histogram;

typedef LIST(histogram) histograms;

static double reach_of(const pose_values *values)
{
    double *sorted = allocate(values->count, sizeof *sorted);
    size_t count = 0;
    for (size_t i = 0; i < values->count; i++) {
        if (isfinite(values->items[i])) {
            sorted[count++] = values->items[i];
        }
    }
    pk_sort(count, sorted);

    const double reach = count > 0 ? pk_sorted_quantile(count, sorted, SHARE_ON_AXIS) : 0;
    free(sorted);
    return reach;
}

/** Writes them on equal axes of the quantity, and frees them. */
static void write_histograms(histograms *all, const char *label, page *report)
{
    double reach_mm = 1;
    for (size_t i = 0; i < all->count; i++) {
        reach_mm = fmax(reach_mm, reach_of(&all->items[i].values_mm));
    }
    const double bin_mm = round_step(reach_mm / MOST_BINS);
    const double bins = ceil(reach_mm / bin_mm) + 1;

    for (size_t i = 0; i < all->count; i++) {
        const histogram *one = &all->items[i];
        const double mean_mm = objects_mean(&one->values_mm);
        if (isfinite(mean_mm)) {
            char *heading = format_text("%s: mean %.1f mm", one->name, mean_mm);
            plot *chart = plot_create((plot_axis){.label = label, .high = bins * bin_mm},
                                      (plot_axis){.label = heading});
            plot_histogram(chart, NULL, one->values_mm.count, one->values_mm.items, (size_t)bins,
                           one->ink);

            draw_list *picture = draw_list_create(PAGE_HALF_WIDTH, HISTOGRAM_HEIGHT);
            plot_draw(chart, picture, draw_list_bounds(picture));
            page_figure(report, picture, "%s", "");
            draw_list_destroy(picture);
            plot_destroy(chart);
            free(heading);
        }
        free(one->values_mm.items);
    }
    free(all->items);
}

void objects_write_pose_histograms(const trial *finished, page *report)
{
    const scenario *plan = finished->plan;
    const objects_truth *truth = finished->source.truth;
    histograms all = {0};

    if (truth->known) {
        page_section(report, "Translation error, on real data");
        page_note(report,
                  "Counts of the poses that were detected within %g mm of the truth. The last bin "
                  "holds all beyond it.",
                  MILLIMETRES_PER_METRE * truth->match_radius_m);
        const pose_values raw =
            objects_collect(finished, estimator_of_rank(plan, 0), QUANTITY_RAW_ERROR);
        LIST_APPEND(&all, (histogram){"detections", palette_sensor, raw});
    } else {
        page_section(report, "How far the poses moved");
        page_note(report, "Counts of poses; the last bin holds all beyond it. Without truth, "
                          "nothing here shows that a pose became more accurate.");
    }

    for (size_t which = 0; which < finished->estimator_count; which++) {
        const pose_values values =
            objects_collect(finished, which, truth->known ? QUANTITY_ERROR : QUANTITY_SHIFT);
        LIST_APPEND(&all, (histogram){plan->estimators.items[which].name,
                                      estimator_colour(plan, which), values});
    }
    write_histograms(&all, truth->known ? "translation error (mm)" : "shift (mm)", report);
}

static pose_values scores_mm(const summary *results, size_t which, size_t metric_index)
{
    pose_values values = {0};
    for (size_t index = 0; index < results->plan->trials; index++) {
        LIST_APPEND(&values,
                    MILLIMETRES_PER_METRE * summary_scores(results, index, which)[metric_index]);
    }
    return values;
}

void objects_write_trial_histograms(const summary *results, page *report)
{
    const scenario *plan = results->plan;
    if (!plan->simulated || plan->trials < 2 ||
        !summary_has_metric(results, OBJECTS_RAW_TRANSLATION_ERROR)) {
        return;
    }

    page_section(report, "Translation error, simulated");
    page_note(report,
              "Counts of the %zu scenes, each by the mean error of its objects. The last bin holds "
              "all beyond it.",
              plan->trials);
    histograms all = {0};
    const pose_values raw =
        scores_mm(results, estimator_of_rank(plan, 0), OBJECTS_RAW_TRANSLATION_ERROR);
    LIST_APPEND(&all, (histogram){"detections", palette_sensor, raw});
    for (size_t which = 0; which < plan->estimators.count; which++) {
        LIST_APPEND(&all,
                    (histogram){plan->estimators.items[which].name, estimator_colour(plan, which),
                                scores_mm(results, which, OBJECTS_TRANSLATION_ERROR)});
    }
    write_histograms(&all, "translation error (mm)", report);

    page_paragraph(report,
                   "On real data, Grundmann et al. (Figure 11) measured a mean of %.2f cm before "
                   "their rules and %.2f cm after, over 403 scenes of one item on a table. The "
                   "figures above cannot be ranked against those: a simulated detector's noise is "
                   "exactly what the estimators assume, and a real one's is not.",
                   PAPER_RAW_ERROR_CM, PAPER_REFINED_ERROR_CM);
}
