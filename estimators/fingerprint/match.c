/* Looking up a database, and Chen et al.'s least-squares match. */
#include "fingerprint/levels.h"
#include "math/scalar.h"

pk_fingerprint_cell pk_fingerprint_database_at(const pk_fingerprint_database *database,
                                               size_t condition, double distance_m)
{
    const pk_fingerprint_cell nowhere = {NAN, NAN};
    if (!pk_fingerprint_layout_is_valid(database) || condition >= database->condition_count) {
        return nowhere;
    }

    const double last = (double)(database->cell_count - 1);
    const double place = (distance_m - database->start_m) / database->cell_m;
    if (!(place >= -0.5 && place <= last + 0.5)) {
        return nowhere;
    }

    const double before = pk_clamp(floor(place), 0, last - 1);
    const double share = pk_clamp(place - before, 0, 1);
    const pk_fingerprint_cell *pair =
        &database->cells[condition * database->cell_count + (size_t)before];
    if (isnan(pair[0].value) || isnan(pair[1].value)) {
        return pair[share < 0.5 ? 0 : 1];
    }
    return (pk_fingerprint_cell){pair[0].value + share * (pair[1].value - pair[0].value),
                                 pair[0].sigma + share * (pair[1].sigma - pair[0].sigma)};
}

static double centre_of(const pk_fingerprint_database *database, size_t cell)
{
    return database->start_m + (double)cell * database->cell_m;
}

/* With the newest reading on this cell; NaN if a reading falls off the survey. */
static double mean_square(const pk_fingerprint_database *database,
                          const pk_fingerprint_sample *window, size_t condition, size_t cell)
{
    const double shift_m = centre_of(database, cell) - window[PK_FINGERPRINT_WINDOW - 1].distance_m;
    double sum = 0;
    for (size_t i = 0; i < PK_FINGERPRINT_WINDOW; i++) {
        const pk_fingerprint_cell stored =
            pk_fingerprint_database_at(database, condition, window[i].distance_m + shift_m);
        sum += pk_square(stored.value - window[i].value);
    }
    return sum / PK_FINGERPRINT_WINDOW;
}

/* Weighs each cell by its likelihood, taking the best residual for the noise. */
static double scatter(const pk_fingerprint_database *database, const pk_fingerprint_sample *window,
                      const pk_fingerprint_fix *fix, size_t first, size_t end)
{
    const double best = pk_square(fix->rms_residual);
    double moment = 0;
    double total = 0;
    for (size_t cell = first; cell < end; cell++) {
        const double cost = mean_square(database, window, fix->condition, cell);
        if (!isnan(cost)) {
            const double weight = cost <= best ? 1 : pow(best / cost, PK_FINGERPRINT_WINDOW / 2.0);
            moment += weight * pk_square(centre_of(database, cell) - fix->distance_m);
            total += weight;
        }
    }
    return (total > 0 ? moment / total : 0) + pk_square(database->cell_m) / 12;
}

pk_status pk_fingerprint_match(const pk_fingerprint_database *database,
                               const pk_fingerprint_sample window[PK_FINGERPRINT_WINDOW],
                               double radius_m, pk_fingerprint_fix *fix)
{
    if (!pk_fingerprint_layout_is_valid(database) || window == NULL || fix == NULL ||
        !(radius_m >= 0 && radius_m <= PK_FINGERPRINT_LONGEST_M)) {
        return PK_INVALID_ARGUMENT;
    }
    for (size_t i = 0; i < PK_FINGERPRINT_WINDOW; i++) {
        if (!pk_fingerprint_sample_is_valid(window[i])) {
            return PK_INVALID_ARGUMENT;
        }
    }

    const double guess_m = window[PK_FINGERPRINT_WINDOW - 1].distance_m - database->start_m;
    const double count = (double)database->cell_count;
    const size_t first = (size_t)pk_clamp(ceil((guess_m - radius_m) / database->cell_m), 0, count);
    const size_t end =
        (size_t)pk_clamp(floor((guess_m + radius_m) / database->cell_m) + 1, 0, count);

    pk_fingerprint_fix best = {.rms_residual = INFINITY};
    for (size_t condition = 0; condition < database->condition_count; condition++) {
        for (size_t cell = first; cell < end; cell++) {
            const double residual = sqrt(mean_square(database, window, condition, cell));
            if (residual < best.rms_residual) {
                best = (pk_fingerprint_fix){centre_of(database, cell), 0, condition, residual};
            }
        }
    }
    if (isinf(best.rms_residual)) {
        return PK_UNDETERMINED;
    }

    best.variance_m2 = scatter(database, window, &best, first, end);
    *fix = best;
    return PK_OK;
}
