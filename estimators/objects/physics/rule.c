#include "objects/physics/rule.h"
#include "math/scalar.h"
#include "math/vector.h"

enum {
    PARTICLES_PER_BATCH = 64
};

static bool may_overlap(pk_body a, pk_body b)
{
    return pk_vec3_distance(a.T_world_shape.translation, b.T_world_shape.translation) <
           pk_shape_radius(a.shape) + pk_shape_radius(b.shape);
}

pk_violation pk_rule_violation(const pk_body *bodies, size_t count, pk_table table)
{
    pk_violation worst = {0};
    for (size_t i = 0; i < count; i++) {
        const double height_m = pk_body_table_distance(bodies[i], table).distance_m;
        worst.penetration_m = fmax(worst.penetration_m, -height_m);

        /* No body falls farther than its height. */
        if (height_m > worst.hover_m) {
            worst.hover_m = fmax(worst.hover_m, pk_body_drop(bodies, count, i, table));
        }

        for (size_t other = 0; other < i; other++) {
            if (may_overlap(bodies[i], bodies[other])) {
                const double gap_m = pk_body_distance(bodies[i], bodies[other]).distance_m;
                worst.penetration_m = fmax(worst.penetration_m, -gap_m);
            }
        }
    }
    return worst;
}

double pk_rule_log_likelihood(pk_violation violation, double sigma_m)
{
    const double distance_m = fmax(violation.hover_m, violation.penetration_m);
    return -0.5 * pk_square(distance_m / sigma_m) - log(sigma_m * sqrt(2 * PK_PI));
}

void pk_rule_weigh(const pk_body *bodies, size_t bodies_each, size_t particle_count, pk_table table,
                   double sigma_m, double *log_likelihoods)
{
#pragma omp parallel for schedule(dynamic, PARTICLES_PER_BATCH)
    for (size_t n = 0; n < particle_count; n++) {
        const pk_violation violation =
            pk_rule_violation(&bodies[n * bodies_each], bodies_each, table);
        log_likelihoods[n] = pk_rule_log_likelihood(violation, sigma_m);
    }
}
