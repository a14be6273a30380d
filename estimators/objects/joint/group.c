#include "objects/joint/group.h"

#include "math/dense.h"
#include "math/scalar.h"
#include "objects/joint/group_system.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINEARISATIONS = 4,
    MOST_SEPARATIONS = 20,
    WARM_UP_DRAWS = 10,
    LEAST_DRAWS = 200
};

/** Overlaps below this are left, being within the give of the walls. */
static const double SEPARATE_M = 2 * PK_CONTACT_SIGMA_M;

/** Sums over one object's steps along the chain. */
typedef struct {
    double sum[6];
    pk_mat6 square;
    double previous[6];
    double squared_jumps[6];
} moments;

struct pk_group_solver {
    pk_group_system system;
    moments moments[PK_MAX_GROUP];
    double point[6 * PK_MAX_GROUP];
    double steps[6 * PK_MAX_GROUP];
    double velocity[6 * PK_MAX_GROUP];
    double trial[6 * PK_MAX_GROUP];
    double offsets[PK_WALLS_PER_OBJECT * PK_MAX_GROUP];
    double pushes[PK_WALLS_PER_OBJECT * PK_MAX_GROUP];
};

pk_group_solver *pk_group_solver_create(size_t max_objects)
{
    pk_group_solver *solver = calloc(1, sizeof *solver);
    if (solver == NULL) {
        return NULL;
    }

    const size_t most = max_objects < PK_MAX_GROUP ? max_objects : PK_MAX_GROUP;
    pk_group_system *system = &solver->system;
    system->max_walls = PK_WALLS_PER_OBJECT * most;
    system->factor = malloc(36 * most * most * sizeof(double));
    system->walls = (pk_walls){.normals = malloc(system->max_walls * 6 * most * sizeof(double)),
                               .offsets = solver->offsets,
                               .pushes = solver->pushes,
                               .velocity = solver->velocity,
                               .trial = solver->trial};
    if (system->factor == NULL || system->walls.normals == NULL) {
        pk_group_solver_destroy(solver);
        return NULL;
    }
    return solver;
}

void pk_group_solver_destroy(pk_group_solver *solver)
{
    if (solver != NULL) {
        free(solver->system.factor);
        free(solver->system.walls.normals);
        free(solver);
    }
}

static void gather(pk_group_system *system, const pk_scene *scene, size_t group)
{
    system->count = 0;
    for (size_t i = 0; i < scene->count; i++) {
        if (scene->objects[i].group == group) {
            system->members[system->count++] = i;
        }
    }
}

static void move_to_mode(pk_group_solver *solver, pk_scene *scene)
{
    const pk_group_system *system = &solver->system;
    pk_walls_mode(&system->walls, solver->point);
    pk_group_system_steps(system, solver->point, solver->steps);

    for (size_t slot = 0; slot < system->count; slot++) {
        pk_pose3 *pose = &scene->objects[system->members[slot]].belief.pose;
        *pose = pk_pose_stepped(*pose, &solver->steps[6 * slot]);
    }
}

static void accumulate(moments *sums, const double step[6])
{
    for (int row = 0; row < 6; row++) {
        sums->sum[row] += step[row];
        sums->squared_jumps[row] += pk_square(step[row] - sums->previous[row]);
        sums->previous[row] = step[row];
        for (int column = 0; column < 6; column++) {
            sums->square.m[row][column] += step[row] * step[column];
        }
    }
}

/** The worth of one draw, (1 - r) / (1 + r), for the coordinate of greatest autocorrelation r. */
static double efficiency(const moments *sums, const pk_mat6 *covariance, double draws)
{
    double least = 1;
    for (int i = 0; i < 6; i++) {
        const double variance = covariance->m[i][i];
        const double renewal = variance > 0 ? sums->squared_jumps[i] / (2 * draws * variance) : 0;
        least = fmin(least, renewal / (2 - fmin(renewal, 1)));
    }
    return least;
}

/** The pose moves from the mode to the mean, or else the covariance spans the way there. */
static void adopt(pk_pose_belief *belief, const double mean[6], const pk_mat6 *covariance,
                  bool to_mean)
{
    belief->covariance = *covariance;
    if (to_mean) {
        belief->pose = pk_pose_stepped(belief->pose, mean);
        return;
    }

    for (int row = 0; row < 6; row++) {
        for (int column = 0; column < 6; column++) {
            belief->covariance.m[row][column] += mean[row] * mean[column];
        }
    }
}

/** A stuck chain changes nothing. */
static void summarise(const moments *sums, double draws, size_t kept, bool to_mean,
                      pk_scene_object *object)
{
    double mean[6];
    pk_mat6 covariance;
    for (int row = 0; row < 6; row++) {
        mean[row] = sums->sum[row] / draws;
        for (int column = 0; column < 6; column++) {
            covariance.m[row][column] =
                (sums->square.m[row][column] - mean[row] * sums->sum[column]) / (draws - 1);
        }
    }

    const double effective = draws * efficiency(sums, &covariance, draws);
    object->effective_sample_size = pk_clamp(effective, 1, (double)kept);
    if (effective > WARM_UP_DRAWS) {
        adopt(&object->belief, mean, &covariance, to_mean);
    }
}

static void run_chain(pk_group_solver *solver, pk_scene *scene, pk_random random,
                      pk_pose3 *particles, size_t count)
{
    const pk_group_system *system = &solver->system;
    pk_walls_mode(&system->walls, solver->point);
    for (int draw = 0; draw < WARM_UP_DRAWS; draw++) {
        pk_walls_step(&system->walls, &random, solver->point);
    }

    const size_t draws = count > LEAST_DRAWS ? count : LEAST_DRAWS;
    memset(solver->moments, 0, system->count * sizeof *solver->moments);
    for (size_t draw = 0; draw < draws; draw++) {
        pk_walls_step(&system->walls, &random, solver->point);
        pk_group_system_steps(system, solver->point, solver->steps);

        for (size_t slot = 0; slot < system->count; slot++) {
            const size_t index = system->members[slot];
            accumulate(&solver->moments[slot], &solver->steps[6 * slot]);
            if (draw < count) {
                particles[index * count + draw] =
                    pk_pose_stepped(scene->objects[index].belief.pose, &solver->steps[6 * slot]);
            }
        }
    }

    // Without walls the mode is the mean, free of sampling noise. With them, the mean stands off
    // each wall in proportion to the claimed noise, which is not trusted beside an inferred table.
    const bool to_mean = system->walls.count > 0 && !pk_scene_table_is_soft(scene);
    for (size_t slot = 0; slot < system->count; slot++) {
        summarise(&solver->moments[slot], (double)draws, count, to_mean,
                  &scene->objects[system->members[slot]]);
    }
}

void pk_group_sample(pk_group_solver *solver, pk_scene *scene, size_t group, pk_random random,
                     pk_pose3 *particles, size_t count)
{
    pk_group_system *system = &solver->system;
    gather(system, scene, group);

    bool solvable = pk_group_system_build(system, scene, true);
    for (int round = 0; round < LINEARISATIONS && solvable; round++) {
        move_to_mode(solver, scene);
        solvable = pk_group_system_build(system, scene, true);
    }
    if (solvable) {
        run_chain(solver, scene, random, particles, count);
    }
}

void pk_group_separate(pk_group_solver *solver, pk_scene *scene, size_t group)
{
    pk_group_system *system = &solver->system;
    gather(system, scene, group);

    for (int round = 0; round < MOST_SEPARATIONS; round++) {
        if (!pk_group_system_build(system, scene, false) || system->deepest_m < SEPARATE_M) {
            return;
        }
        move_to_mode(solver, scene);
    }
}
