#include "harness/tasks/objects/bricks_posterior.h"

#include "math/scalar.h"

#include <math.h>

/** A state this unlikely adds nothing to a divergence, and its twin may have underflowed. */
static const double NEGLIGIBLE_PROBABILITY = 1e-100;

bool bricks_fit(const brick_plate *plate, size_t blue, size_t red)
{
    return (blue > red ? blue - red : red - blue) >= plate->least_distance;
}

static void find_likelihoods(const brick_plate *plate, const double reading[BRICKS],
                             double likelihoods[BRICKS][MOST_BRICK_PLACES])
{
    for (size_t brick = 0; brick < BRICKS; brick++) {
        for (size_t place = 0; place < plate->places; place++) {
            const double sigmas = (reading[brick] - (double)place) / plate->sigma[brick];
            likelihoods[brick][place] = exp(-pk_square(sigmas) / 2);
        }
    }
}

static void normalise(const brick_plate *plate, brick_table *belief)
{
    double total = 0;
    for (size_t blue = 0; blue < plate->places; blue++) {
        for (size_t red = 0; red < plate->places; red++) {
            total += belief->at[blue][red];
        }
    }

    const double factor = 1 / total;
    for (size_t blue = 0; blue < plate->places; blue++) {
        for (size_t red = 0; red < plate->places; red++) {
            belief->at[blue][red] *= factor;
        }
    }
}

void bricks_joint_posterior(const brick_plate *plate, const brick_run *run, brick_table *belief)
{
    for (size_t blue = 0; blue < plate->places; blue++) {
        for (size_t red = 0; red < plate->places; red++) {
            belief->at[blue][red] = bricks_fit(plate, blue, red) ? 1 : 0;
        }
    }

    for (size_t step = 0; step < BRICK_READINGS; step++) {
        double likelihoods[BRICKS][MOST_BRICK_PLACES];
        find_likelihoods(plate, run->readings[step], likelihoods);

        for (size_t blue = 0; blue < plate->places; blue++) {
            for (size_t red = 0; red < plate->places; red++) {
                belief->at[blue][red] *=
                    likelihoods[BLUE_BRICK][blue] * likelihoods[RED_BRICK][red];
            }
        }
        normalise(plate, belief);
    }
}

void bricks_independent_posterior(const brick_plate *plate, const brick_run *run,
                                  brick_table *belief)
{
    double alone[BRICKS][MOST_BRICK_PLACES];
    find_likelihoods(plate, run->readings[0], alone);

    for (size_t step = 1; step < BRICK_READINGS; step++) {
        double likelihoods[BRICKS][MOST_BRICK_PLACES];
        find_likelihoods(plate, run->readings[step], likelihoods);

        for (size_t place = 0; place < plate->places; place++) {
            alone[BLUE_BRICK][place] *= likelihoods[BLUE_BRICK][place];
            alone[RED_BRICK][place] *= likelihoods[RED_BRICK][place];
        }
    }

    for (size_t blue = 0; blue < plate->places; blue++) {
        for (size_t red = 0; red < plate->places; red++) {
            belief->at[blue][red] = alone[BLUE_BRICK][blue] * alone[RED_BRICK][red];
        }
    }
    normalise(plate, belief);
}

void bricks_apply_rule(const brick_plate *plate, brick_table *belief)
{
    for (size_t blue = 0; blue < plate->places; blue++) {
        for (size_t red = 0; red < plate->places; red++) {
            if (!bricks_fit(plate, blue, red)) {
                belief->at[blue][red] = 0;
            }
        }
    }
    normalise(plate, belief);
}

void bricks_marginal(const brick_plate *plate, const brick_table *belief, size_t brick,
                     double marginal[MOST_BRICK_PLACES])
{
    for (size_t place = 0; place < plate->places; place++) {
        marginal[place] = 0;
        for (size_t other = 0; other < plate->places; other++) {
            marginal[place] +=
                brick == BLUE_BRICK ? belief->at[place][other] : belief->at[other][place];
        }
    }
}

double bricks_divergence(const brick_plate *plate, const brick_table *exact,
                         const brick_table *approximate)
{
    double divergence = 0;
    for (size_t blue = 0; blue < plate->places; blue++) {
        for (size_t red = 0; red < plate->places; red++) {
            const double probability = exact->at[blue][red];
            if (probability > NEGLIGIBLE_PROBABILITY) {
                divergence += probability * log(probability / approximate->at[blue][red]);
            }
        }
    }

    // Rounding can make it negative, and must not cancel in a mean.
    return fabs(divergence);
}
