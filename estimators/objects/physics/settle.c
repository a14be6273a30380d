#include "math/pose.h"
#include "math/vector.h"
#include "objects/physics/bullet.h"

/* A scene is at rest when no point has moved by STILL_M since the last look, 0.1 s before. */
#define STEP_S 0.002
#define STILL_M 1e-4
#define MAX_DURATION_S 3600.0
#define UNIT_LENGTH_TOLERANCE 1e-6
enum {
    STEPS_PER_LOOK = 50,
    MAX_BODIES = 4096
};

static bool is_scene(const pk_body *bodies, size_t count, pk_table table)
{
    if (!bodies || count > MAX_BODIES) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (!bodies[i].shape || !pk_pose3_is_valid(bodies[i].T_world_shape)) {
            return false;
        }
    }
    return fabs(pk_vec3_norm(table.normal) - 1) < UNIT_LENGTH_TOLERANCE && isfinite(table.offset_m);
}

pk_status pk_bodies_settle(pk_body *bodies, size_t count, pk_table table, double max_duration_s)
{
    if (!is_scene(bodies, count, table) ||
        !(max_duration_s > 0 && max_duration_s <= MAX_DURATION_S)) {
        return PK_INVALID_ARGUMENT;
    }

    pk_bullet_world *world = pk_bullet_world_create(bodies, count, table);
    if (!world) {
        return PK_OUT_OF_MEMORY;
    }

    const int looks = (int)ceil(max_duration_s / (STEP_S * STEPS_PER_LOOK));
    bool still = false;
    for (int look = 0; look < looks && !still; look++) {
        still = pk_bullet_world_advance(world, STEP_S, STEPS_PER_LOOK) < STILL_M;
    }

    for (size_t i = 0; i < count; i++) {
        bodies[i].T_world_shape = pk_bullet_world_pose(world, i);
    }
    pk_bullet_world_destroy(world);
    return still ? PK_OK : PK_UNDETERMINED;
}
