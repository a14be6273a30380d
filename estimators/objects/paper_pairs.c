#include "objects/paper_pairs.h"

#include "math/scalar.h"
#include "math/vector.h"

/** Two objects are neighbours if each moving by this much would close the gap between them. */
static const double NEIGHBOUR_SIGMAS = 1;

/** An object can stand on the table if its lowest point is no higher than this. */
static const double TABLE_SIGMAS = 4;

pk_table pk_paper_table(const pk_objects_output *filtered)
{
    const pk_vec3 up = pk_quat_rotate(filtered->T_world_table.rotation, (pk_vec3){0, 0, 1});
    return (pk_table){up, pk_vec3_dot(up, filtered->T_world_table.translation)};
}

static bool reaches_table(const pk_objects_config *config, const pk_objects_output *filtered,
                          size_t object, pk_body body)
{
    const pk_table table = pk_paper_table(filtered);
    const pk_pose3 *particles = &filtered->particles_before[object * config->particles];

    double variance_m2 = pk_square(config->rule_sigma_m);
    for (size_t n = 0; n < config->particles; n++) {
        const pk_vec3 offset =
            pk_vec3_subtract(particles[n].translation, body.T_world_shape.translation);
        variance_m2 += pk_square(pk_vec3_dot(table.normal, offset)) / (double)config->particles;
    }
    return pk_body_table_distance(body, table).distance_m < TABLE_SIGMAS * sqrt(variance_m2);
}

static pk_paper_candidate describe(const pk_objects_config *config,
                                   const pk_objects_output *filtered, size_t object)
{
    const pk_pose3_estimate *estimate = &filtered->objects[object].T_world_object;
    const pk_body body = {config->classes[filtered->objects[object].class_index], estimate->pose};
    const double variance_m2 = estimate->covariance.m[0][0] + estimate->covariance.m[1][1] +
                               estimate->covariance.m[2][2] + pk_square(config->rule_sigma_m);

    return (pk_paper_candidate){
        .body = body,
        .reach_m = NEIGHBOUR_SIGMAS * sqrt(variance_m2),
        .reaches_table = filtered->has_table && reaches_table(config, filtered, object, body),
        .partner = PK_OBJECTS_NONE,
    };
}

/** The gap between two free neighbours, or infinity if they cannot form a pair of this kind. */
static double gap_of_pair(const pk_paper_candidate *a, const pk_paper_candidate *b,
                          int wanted_on_table)
{
    if (a->partner != PK_OBJECTS_NONE || b->partner != PK_OBJECTS_NONE ||
        a->reaches_table + b->reaches_table != wanted_on_table) {
        return INFINITY;
    }

    const double gap_m = pk_body_distance(a->body, b->body).distance_m;
    return gap_m < a->reach_m + b->reach_m ? gap_m : INFINITY;
}

/** Joins the closest free neighbours of which so many reach the table. False if there are none. */
static bool join_closest(pk_paper_candidate *candidates, size_t count, int wanted_on_table)
{
    double least_m = INFINITY;
    size_t first = PK_OBJECTS_NONE;
    size_t second = PK_OBJECTS_NONE;

    for (size_t a = 0; a < count; a++) {
        for (size_t b = a + 1; b < count; b++) {
            const double gap_m = gap_of_pair(&candidates[a], &candidates[b], wanted_on_table);
            if (gap_m < least_m) {
                least_m = gap_m;
                first = a;
                second = b;
            }
        }
    }

    if (first == PK_OBJECTS_NONE) {
        return false;
    }
    candidates[first].partner = second;
    candidates[second].partner = first;
    return true;
}

static void join_all(pk_paper_candidate *candidates, size_t count, int wanted_on_table)
{
    bool joined = true;
    while (joined) {
        joined = join_closest(candidates, count, wanted_on_table);
    }
}

void pk_paper_choose_pairs(const pk_objects_config *config, const pk_objects_output *filtered,
                           pk_paper_candidate *candidates)
{
    for (size_t object = 0; object < filtered->object_count; object++) {
        candidates[object] = describe(config, filtered, object);
    }

    if (!filtered->has_table) {
        join_all(candidates, filtered->object_count, 0);
        return;
    }

    // A raised object needs what carries it, so it chooses first.
    join_all(candidates, filtered->object_count, 1);
    join_all(candidates, filtered->object_count, 2);
}
