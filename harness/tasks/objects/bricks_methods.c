/* Each approximation, compared run by run with the joint filter. Neither needs the truth. */
#include "harness/tasks/objects/bricks.h"
#include "support/output.h"

void bricks_feed(bricks_estimates *estimates, const brick_batch *batch)
{
    const brick_plate *plate = estimates->plate;
    double sum = 0;

    for (size_t run = 0; run < batch->count; run++) {
        brick_table exact;
        bricks_joint_posterior(plate, &batch->runs[run], &exact);

        brick_table approximate;
        bricks_independent_posterior(plate, &batch->runs[run], &approximate);
        if (estimates->applies_rule) {
            bricks_apply_rule(plate, &approximate);
        }
        sum += bricks_divergence(plate, &exact, &approximate);
    }
    LIST_APPEND(&estimates->mean_divergences, sum / (double)batch->count);
}

double bricks_greatest_divergence(const trial *run, size_t which)
{
    const bricks_estimates *estimates = run->estimators[which].instance.estimates;
    double greatest = NAN;
    for (size_t visit = 0; visit < estimates->mean_divergences.count; visit++) {
        greatest = fmax(greatest, estimates->mean_divergences.items[visit]);
    }
    return greatest;
}

double bricks_mean_divergence(const trial *run, size_t which)
{
    const bricks_estimates *estimates = run->estimators[which].instance.estimates;
    const size_t count = estimates->mean_divergences.count;
    double sum = 0;
    for (size_t visit = 0; visit < count; visit++) {
        sum += estimates->mean_divergences.items[visit];
    }
    return count > 0 ? sum / (double)count : NAN;
}

bool bricks_write(const trial *finished, size_t which, const char *folder, failure *why)
{
    const objects_truth *truth = finished->source.truth;
    const bricks_estimates *estimates = finished->estimators[which].instance.estimates;
    output_file file;
    if (!output_open_in(&file, folder, "divergence.csv", why)) {
        return false;
    }

    fputs("# posekeel bricks, version 1\nblue_place,red_place,mean_kl\n", file.stream);
    for (size_t visit = 0; visit < estimates->mean_divergences.count; visit++) {
        const size_t *place = truth->bricks->visits.items[visit].place;
        fprintf(file.stream, "%zu,%zu,%.6g\n", place[BLUE_BRICK] + 1, place[RED_BRICK] + 1,
                estimates->mean_divergences.items[visit]);
    }
    return output_close(&file, why);
}
