/* Builds a database from survey passes. */
#include "fingerprint/levels.h"
#include "math/scalar.h"

#include <stdlib.h>
#include <string.h>

/* Samples further apart than this leave the cells between them unsurveyed. */
static const double LONGEST_BRIDGE_M = 5;

/* With one pass there is no scatter to measure: it is taken as this share of the signal's own. */
static const double LONE_PASS_SCATTER = 0.2;

/* A cell's scatter is pooled with its neighbours', and leans on the route's with this weight. */
static const size_t NEIGHBOURS = 2;
static const double ROUTE_DEGREES_OF_FREEDOM = 4;

typedef struct {
    double pass_sum, pass_length_m; /**< The level's integral over the pass being added. */
    double passes, mean, squares;   /**< Welford's sums over the passes before it. */
} tally;

typedef struct {
    pk_fingerprint_database database;
    pk_fingerprint_cell cells[];
} owned_database;

typedef struct {
    pk_fingerprint_database layout;
    pk_level_scale scale;
    tally *tallies; /**< For the cells of one condition. */
} builder;

static pk_status plan_layout(const pk_fingerprint_pass *passes, size_t pass_count, builder *work)
{
    pk_fingerprint_database *layout = &work->layout;
    double first_m = INFINITY;
    double last_m = -INFINITY;
    double mean_magnitude = 0;
    for (const pk_fingerprint_pass *pass = passes; pass < passes + pass_count; pass++) {
        if (pass->samples == NULL || pass->count < 2 ||
            pass->condition >= PK_FINGERPRINT_MAX_CONDITIONS) {
            return PK_INVALID_ARGUMENT;
        }
        if (pass->condition >= layout->condition_count) {
            layout->condition_count = pass->condition + 1;
        }

        for (size_t i = 0; i < pass->count; i++) {
            const pk_fingerprint_sample sample = pass->samples[i];
            if (!pk_fingerprint_sample_is_valid(sample)) {
                return PK_INVALID_ARGUMENT;
            }
            first_m = fmin(first_m, sample.distance_m);
            last_m = fmax(last_m, sample.distance_m);
            mean_magnitude += fabs(sample.value) / (double)pass->count / (double)pass_count;
            layout->logarithmic = layout->logarithmic && sample.value >= 0;
        }
    }

    const double cells = round((last_m - first_m) / layout->cell_m) + 1;
    if (cells > PK_FINGERPRINT_MAX_CELLS) {
        return PK_FULL;
    }
    layout->start_m = first_m;
    layout->cell_count = (size_t)cells;
    work->scale = pk_level_scale_for(layout->logarithmic, mean_magnitude);
    return PK_OK;
}

/* Averaging over distance, not over samples, keeps a pause from outweighing the rest of a cell. */
static void integrate(builder *work, pk_fingerprint_sample from, pk_fingerprint_sample to)
{
    const pk_fingerprint_database *layout = &work->layout;
    const double low_m = fmin(from.distance_m, to.distance_m);
    const double high_m = fmax(from.distance_m, to.distance_m);
    if (high_m == low_m || high_m - low_m > fmax(LONGEST_BRIDGE_M, 2 * layout->cell_m)) {
        return;
    }

    const double from_level = pk_level_of(work->scale, from.value);
    const double rise = pk_level_of(work->scale, to.value) - from_level;
    for (size_t k = (size_t)round((low_m - layout->start_m) / layout->cell_m);
         k < layout->cell_count; k++) {
        const double centre_m = layout->start_m + (double)k * layout->cell_m;
        const double enter_m = fmax(low_m, centre_m - layout->cell_m / 2);
        const double leave_m = fmin(high_m, centre_m + layout->cell_m / 2);
        if (enter_m >= high_m) {
            break;
        }

        const double share =
            ((enter_m + leave_m) / 2 - from.distance_m) / (to.distance_m - from.distance_m);
        work->tallies[k].pass_sum += (leave_m - enter_m) * (from_level + share * rise);
        work->tallies[k].pass_length_m += leave_m - enter_m;
    }
}

/* Adds the pass at the gain of the passes before it, and returns the gain that it took off. */
static double add_pass(builder *work, const pk_fingerprint_pass *pass)
{
    for (size_t i = 1; i < pass->count; i++) {
        integrate(work, pass->samples[i - 1], pass->samples[i]);
    }

    const tally *end = work->tallies + work->layout.cell_count;
    double gain = 0;
    double shared = 0;
    for (const tally *cell = work->tallies; cell < end; cell++) {
        if (cell->passes > 0 && cell->pass_length_m > 0) {
            shared++;
            gain += (cell->pass_sum / cell->pass_length_m - cell->mean - gain) / shared;
        }
    }

    for (tally *cell = work->tallies; cell < end; cell++) {
        if (cell->pass_length_m > 0) {
            const double level = cell->pass_sum / cell->pass_length_m - gain;
            const double surprise = level - cell->mean;
            cell->passes++;
            cell->mean += surprise / cell->passes;
            cell->squares += surprise * (level - cell->mean);
        }
        cell->pass_sum = 0;
        cell->pass_length_m = 0;
    }
    return gain;
}

/* The variance between passes over the whole route; NaN if too little was surveyed. */
static double route_variance(const builder *work)
{
    tally along = {0};
    double squares = 0;
    double freedom = 0;
    for (size_t k = 0; k < work->layout.cell_count; k++) {
        const tally *cell = &work->tallies[k];
        if (cell->passes > 0) {
            const double surprise = cell->mean - along.mean;
            along.passes++;
            along.mean += surprise / along.passes;
            along.squares += surprise * (cell->mean - along.mean);
            squares += cell->squares;
            freedom += cell->passes - 1;
        }
    }

    if (along.passes < 2) {
        return NAN;
    }
    const double assumed = pk_square(LONE_PASS_SCATTER) * along.squares / along.passes;
    return (squares + ROUTE_DEGREES_OF_FREEDOM * assumed) / (freedom + ROUTE_DEGREES_OF_FREEDOM);
}

static pk_fingerprint_cell finish_cell(const builder *work, size_t k, double gain, double variance)
{
    const tally *cell = &work->tallies[k];
    if (cell->passes == 0) {
        return (pk_fingerprint_cell){NAN, NAN};
    }

    double squares = ROUTE_DEGREES_OF_FREEDOM * variance;
    double freedom = ROUTE_DEGREES_OF_FREEDOM;
    for (size_t near = k < NEIGHBOURS ? 0 : k - NEIGHBOURS;
         near <= k + NEIGHBOURS && near < work->layout.cell_count; near++) {
        squares += work->tallies[near].squares;
        freedom += fmax(work->tallies[near].passes - 1, 0);
    }

    // A new pass differs by its own scatter and by the mean's.
    const double sigma = sqrt(squares / freedom * (1 + 1 / cell->passes));
    const double value = pk_level_to_value(work->scale, cell->mean + gain);
    return (pk_fingerprint_cell){value, sigma * pk_level_stretch(work->scale, value)};
}

static bool build_condition(builder *work, const pk_fingerprint_pass *passes, size_t pass_count,
                            size_t condition, pk_fingerprint_cell *cells)
{
    memset(work->tallies, 0, work->layout.cell_count * sizeof *work->tallies);
    double mean_gain = 0;
    double added = 0;
    for (size_t i = 0; i < pass_count; i++) {
        if (passes[i].condition == condition) {
            added++;
            mean_gain += (add_pass(work, &passes[i]) - mean_gain) / added;
        }
    }

    const double variance = route_variance(work);
    for (size_t k = 0; k < work->layout.cell_count; k++) {
        cells[k] = finish_cell(work, k, mean_gain, variance);
    }
    return !isnan(variance);
}

pk_status pk_fingerprint_database_create(const pk_fingerprint_pass *passes, size_t pass_count,
                                         double cell_m, pk_fingerprint_database **database)
{
    if (passes == NULL || pass_count == 0 || database == NULL ||
        !(cell_m >= PK_FINGERPRINT_SMALLEST_CELL_M && cell_m <= PK_FINGERPRINT_LONGEST_M)) {
        return PK_INVALID_ARGUMENT;
    }

    builder work = {.layout = {.cell_m = cell_m, .logarithmic = true}};
    pk_status status = plan_layout(passes, pass_count, &work);
    if (status != PK_OK) {
        return status;
    }

    const size_t count = work.layout.cell_count;
    const size_t conditions = work.layout.condition_count;
    owned_database *made = calloc(1, sizeof *made + conditions * count * sizeof *made->cells);
    work.tallies = calloc(count, sizeof *work.tallies);
    status = made == NULL || work.tallies == NULL ? PK_OUT_OF_MEMORY : PK_OK;
    for (size_t condition = 0; status == PK_OK && condition < conditions; condition++) {
        if (!build_condition(&work, passes, pass_count, condition,
                             &made->cells[condition * count])) {
            status = PK_UNDETERMINED;
        }
    }

    free(work.tallies);
    if (status != PK_OK) {
        free(made);
        return status;
    }
    made->database = work.layout;
    made->database.cells = made->cells;
    *database = &made->database;
    return PK_OK;
}

void pk_fingerprint_database_destroy(pk_fingerprint_database *database)
{
    free(database);
}
