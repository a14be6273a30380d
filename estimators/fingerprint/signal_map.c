/* Turns a database into levels, and measures what the tracker needs to know of it. */
#include "fingerprint/signal.h"
#include "math/scalar.h"

/* However well the passes agree, another day differs by this share of the signal's spread. */
static const double LEAST_SIGMA_SHARE = 0.05;

/* A cell's variance is a new pass's plus the mean's. Of three passes, the mean's is a quarter. */
static const double MEAN_VARIANCE_SHARE = 0.25;

/* For a signal that is the same everywhere. */
static const double LEAST_SPREAD = 1e-15;

/* A factor of two between sensors is ordinary; for an offset, twice the signal's spread. */
static const double LOGARITHMIC_GAIN_SIGMA = 0.7;
static const double OFFSET_SIGMA_SPREADS = 2;

bool pk_signal_database_is_valid(const pk_fingerprint_database *database)
{
    if (!pk_fingerprint_layout_is_valid(database)) {
        return false;
    }

    // Evening out the gains can take a cell beyond the largest reading.
    const double largest = pk_square(PK_FINGERPRINT_LARGEST_VALUE);
    size_t surveyed = 0;
    for (size_t i = 0; i < database->cell_count * database->condition_count; i++) {
        const pk_fingerprint_cell cell = database->cells[i];
        if (isnan(cell.value)) {
            continue;
        }
        if (!(fabs(cell.value) <= largest && cell.sigma >= 0 && cell.sigma <= largest)) {
            return false;
        }
        surveyed++;
    }
    return surveyed > 0;
}

static double mean_magnitude(const pk_fingerprint_database *database)
{
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < database->cell_count * database->condition_count; i++) {
        if (!isnan(database->cells[i].value)) {
            sum += fabs(database->cells[i].value);
            count++;
        }
    }
    return sum / count;
}

/* About each condition's own mean. */
static double measure_spread(const pk_fingerprint_database *levels)
{
    double squares = 0;
    double total = 0;
    for (size_t condition = 0; condition < levels->condition_count; condition++) {
        const pk_fingerprint_cell *cells = &levels->cells[condition * levels->cell_count];
        double mean = 0;
        double count = 0;
        for (size_t k = 0; k < levels->cell_count; k++) {
            if (!isnan(cells[k].value)) {
                const double surprise = cells[k].value - mean;
                count++;
                mean += surprise / count;
                squares += surprise * (cells[k].value - mean);
            }
        }
        total += count;
    }
    return fmax(sqrt(squares / total), LEAST_SPREAD);
}

/* Misplaced passes scatter most on slopes; the ratio there bounds how far they are misplaced. */
static double measure_alignment(const pk_fingerprint_database *levels)
{
    double product = 0;
    double steepness = 0;
    for (size_t condition = 0; condition < levels->condition_count; condition++) {
        const pk_fingerprint_cell *cells = &levels->cells[condition * levels->cell_count];
        for (size_t k = 1; k + 1 < levels->cell_count; k++) {
            const double slope = (cells[k + 1].value - cells[k - 1].value) / (2 * levels->cell_m);
            if (!isnan(slope) && !isnan(cells[k].value)) {
                product += pk_square(slope * cells[k].sigma);
                steepness += pk_square(pk_square(slope));
            }
        }
    }
    return steepness > 0 ? fmin(product / steepness, pk_square(levels->cell_m)) : 0;
}

pk_signal_map pk_signal_map_from(const pk_fingerprint_database *database,
                                 pk_fingerprint_cell *cells)
{
    pk_signal_map map = {
        .levels = *database,
        .scale = pk_level_scale_for(database->logarithmic, mean_magnitude(database)),
    };
    map.levels.cells = cells;

    const size_t count = database->cell_count * database->condition_count;
    for (size_t i = 0; i < count; i++) {
        const pk_fingerprint_cell cell = database->cells[i];
        cells[i] = (pk_fingerprint_cell){pk_level_of(map.scale, cell.value),
                                         cell.sigma / pk_level_stretch(map.scale, cell.value)};
    }

    map.spread = measure_spread(&map.levels);
    map.alignment_variance_m2 = MEAN_VARIANCE_SHARE * measure_alignment(&map.levels);
    map.gain_sigma =
        database->logarithmic ? LOGARITHMIC_GAIN_SIGMA : OFFSET_SIGMA_SPREADS * map.spread;
    for (size_t i = 0; i < count; i++) {
        cells[i].sigma = hypot(cells[i].sigma, LEAST_SIGMA_SHARE * map.spread);
    }
    return map;
}
