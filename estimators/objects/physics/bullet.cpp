#include "objects/physics/bullet.h"

#include <BulletCollision/NarrowPhaseCollision/btGjkEpa2.h>
#include <LinearMath/btConvexHullComputer.h>
#include <btBulletDynamicsCommon.h>

#include <algorithm>
#include <deque>
#include <mutex>

namespace
{

/* Bullet's thresholds suit bodies of about one unit, so its worlds are in decimetres. */
constexpr double UNITS_PER_M = 10;
constexpr double GRAVITY_M_S2 = 9.81;
constexpr double FRICTION = 0.8; /* Bullet multiplies those of two surfaces. */
constexpr double LINEAR_DAMPING = 0.1;
constexpr double ANGULAR_DAMPING = 0.9999; /* The share lost in a second: cans soon stop rolling. */
constexpr double SLEEP_SPEED_M_S = 0.01;
constexpr double SLEEP_TURN_RAD_S = 0.2;
constexpr int SOLVER_ITERATIONS = 30;
constexpr int POOLED_CONTACTS = 64;

btVector3 to_bullet(pk_vec3 v)
{
    return {v.x, v.y, v.z};
}

btTransform to_bullet(pk_pose3 pose)
{
    const pk_quat q = pose.rotation;
    return btTransform(btQuaternion(q.x, q.y, q.z, q.w), to_bullet(pose.translation));
}

pk_vec3 from_bullet(const btVector3 &v)
{
    return {v.x(), v.y(), v.z()};
}

/** Shows GJK and EPA a shape through its support function, without a copy. */
struct shape_view final : btConvexInternalShape {
    const pk_shape *shape;

    explicit shape_view(const pk_shape *viewed) : shape(viewed)
    {
        m_shapeType = CUSTOM_CONVEX_SHAPE_TYPE;
        m_collisionMargin = 0;
    }

    btVector3 localGetSupportingVertexWithoutMargin(const btVector3 &direction) const override
    {
        return to_bullet(pk_shape_support(shape, from_bullet(direction)));
    }

    void batchedUnitVectorGetSupportingVertexWithoutMargin(const btVector3 *directions,
                                                           btVector3 *points,
                                                           int count) const override
    {
        for (int i = 0; i < count; i++) {
            points[i] = localGetSupportingVertexWithoutMargin(directions[i]);
        }
    }

    void calculateLocalInertia(btScalar, btVector3 &inertia) const override
    {
        inertia.setZero();
    }

    const char *getName() const override
    {
        return "pk_shape";
    }
};

/** Bullet gives the witnesses in the world, but the normal in the frame of the first shape. */
pk_contact to_contact(const btGjkEpaSolver2::sResults &found, const btTransform &T_world_a)
{
    return {found.distance, from_bullet(T_world_a.getBasis() * found.normal),
            from_bullet(found.witnesses[0]), from_bullet(found.witnesses[1])};
}

/** Bullet numbers its rigid bodies with a counter that it does not guard. */
btRigidBody make_rigid_body(btCollisionShape *shape, double mass)
{
    btRigidBody::btRigidBodyConstructionInfo info(mass, nullptr, shape);
    shape->calculateLocalInertia(mass, info.m_localInertia);
    info.m_friction = FRICTION;
    info.m_linearDamping = LINEAR_DAMPING;
    info.m_angularDamping = ANGULAR_DAMPING;

    static std::mutex counter;
    const std::lock_guard<std::mutex> lock(counter);
    return {info};
}

/** A rigid body's frame lies at its centre of mass. */
struct falling_body {
    btVector3 centre;
    double reach;
    btConvexHullShape hull;
    btRigidBody body;
    btTransform earlier;

    explicit falling_body(const pk_shape *shape)
        : centre(to_bullet(pk_shape_centre_of_mass(shape)) * UNITS_PER_M),
          reach(pk_shape_radius(shape) * UNITS_PER_M + centre.length()),
          body(make_rigid_body(fill_hull(shape), pk_shape_volume(shape) * btPow(UNITS_PER_M, 3)))
    {
        body.setSleepingThresholds(SLEEP_SPEED_M_S * UNITS_PER_M, SLEEP_TURN_RAD_S);
    }

    btCollisionShape *fill_hull(const pk_shape *shape)
    {
        size_t count = 0;
        const pk_vec3 *corners = pk_shape_corners(shape, &count);
        for (size_t i = 0; i < count; i++) {
            hull.addPoint(to_bullet(corners[i]) * UNITS_PER_M - centre, false);
        }
        hull.setMargin(0);
        hull.recalcLocalAabb();
        return &hull;
    }
};

struct deepest_contact final : btCollisionWorld::ContactResultCallback {
    double depth = 0;

    btScalar addSingleResult(btManifoldPoint &point, const btCollisionObjectWrapper *, int, int,
                             const btCollisionObjectWrapper *, int, int) override
    {
        depth = std::max(depth, -point.getDistance());
        return 0;
    }
};

btDefaultCollisionConstructionInfo small_pools()
{
    btDefaultCollisionConstructionInfo info;
    info.m_defaultMaxPersistentManifoldPoolSize = POOLED_CONTACTS;
    info.m_defaultMaxCollisionAlgorithmPoolSize = POOLED_CONTACTS;
    return info;
}

} // namespace

struct pk_bullet_world {
    btStaticPlaneShape plane;
    btRigidBody table;
    std::deque<falling_body> bodies;
    btDefaultCollisionConfiguration configuration{small_pools()};
    btCollisionDispatcher dispatcher{&configuration};
    btSimpleBroadphase broadphase; /* The usual tree orders its nodes by address. */
    btSequentialImpulseConstraintSolver solver;
    btDiscreteDynamicsWorld dynamics{&dispatcher, &broadphase, &solver, &configuration};

    pk_bullet_world(const pk_body *given, size_t count, pk_table top)
        : plane(to_bullet(top.normal), top.offset_m * UNITS_PER_M),
          table(make_rigid_body(&plane, 0)), broadphase(static_cast<int>(count) + 1)
    {
        dynamics.setGravity(to_bullet(top.normal) * (-GRAVITY_M_S2 * UNITS_PER_M));
        dynamics.getSolverInfo().m_numIterations = SOLVER_ITERATIONS;

        /* With friction along one direction only, a pile creeps for ever. */
        dynamics.getSolverInfo().m_solverMode |=
            SOLVER_USE_2_FRICTION_DIRECTIONS | SOLVER_DISABLE_VELOCITY_DEPENDENT_FRICTION_DIRECTION;

        /* Bodies that overlap are eased apart, not thrown. */
        dynamics.getSolverInfo().m_splitImpulsePenetrationThreshold = 0;

        dynamics.addRigidBody(&table);
        for (size_t i = 0; i < count; i++) {
            dynamics.addRigidBody(&bodies.emplace_back(given[i].shape).body);
            pk_bullet_world_place(this, i, given[i].T_world_shape);
        }
    }
};

bool pk_bullet_gap(pk_body a, pk_body b, pk_vec3 guess, pk_contact *contact)
{
    const shape_view view_a(a.shape);
    const shape_view view_b(b.shape);
    const btTransform T_world_a = to_bullet(a.T_world_shape);

    btGjkEpaSolver2::sResults found;
    if (!btGjkEpaSolver2::Distance(&view_a, T_world_a, &view_b, to_bullet(b.T_world_shape),
                                   to_bullet(guess) * T_world_a.getBasis(), found)) {
        return false;
    }
    *contact = to_contact(found, T_world_a);
    return found.distance > 0;
}

bool pk_bullet_penetration(pk_body a, pk_body b, pk_vec3 guess, pk_contact *contact)
{
    const shape_view view_a(a.shape);
    const shape_view view_b(b.shape);
    const btTransform T_world_a = to_bullet(a.T_world_shape);

    btGjkEpaSolver2::sResults found;
    if (!btGjkEpaSolver2::Penetration(&view_a, T_world_a, &view_b, to_bullet(b.T_world_shape),
                                      to_bullet(guess) * T_world_a.getBasis(), found, false)) {
        return false;
    }
    *contact = to_contact(found, T_world_a);
    return true;
}

size_t pk_bullet_triangulate(const pk_vec3 *corners, size_t count, pk_triangle *triangles)
{
    btConvexHullComputer hull;
    hull.compute(&corners->x, sizeof *corners, static_cast<int>(count), 0, 0);

    /* Bullet's own vertices are rounded to a grid. */
    const auto corner = [&](int vertex) { return corners[hull.original_vertex_index[vertex]]; };

    size_t written = 0;
    for (int face = 0; face < hull.faces.size(); face++) {
        const btConvexHullComputer::Edge *edge = &hull.edges[hull.faces[face]];
        const int apex = edge->getSourceVertex();
        for (edge = edge->getNextEdgeOfFace(); edge->getTargetVertex() != apex;
             edge = edge->getNextEdgeOfFace()) {
            triangles[written++] = {
                {corner(apex), corner(edge->getSourceVertex()), corner(edge->getTargetVertex())}};
        }
    }
    return written;
}

pk_bullet_world *pk_bullet_world_create(const pk_body *bodies, size_t count, pk_table table)
{
    try {
        return new pk_bullet_world(bodies, count, table);
    } catch (...) {
        return nullptr;
    }
}

void pk_bullet_world_place(pk_bullet_world *world, size_t index, pk_pose3 T_world_shape)
{
    falling_body &placed = world->bodies[index];
    btTransform T_world_centre = to_bullet(T_world_shape);
    T_world_centre.getOrigin() *= UNITS_PER_M;
    T_world_centre.setOrigin(T_world_centre * placed.centre);

    placed.body.activate();
    placed.body.setLinearVelocity({0, 0, 0});
    placed.body.setAngularVelocity({0, 0, 0});
    placed.body.setCenterOfMassTransform(T_world_centre);
    world->dynamics.updateSingleAabb(&placed.body);
    world->broadphase.getOverlappingPairCache()->cleanProxyFromPairs(
        placed.body.getBroadphaseHandle(), &world->dispatcher);
}

pk_pose3 pk_bullet_world_pose(const pk_bullet_world *world, size_t index)
{
    const falling_body &asked = world->bodies[index];
    const btTransform &T_world_centre = asked.body.getWorldTransform();
    const btQuaternion q = T_world_centre.getRotation();
    return {from_bullet(T_world_centre * -asked.centre / UNITS_PER_M),
            {q.x(), q.y(), q.z(), q.w()}};
}

double pk_bullet_world_penetration(pk_bullet_world *world, size_t index)
{
    deepest_contact deepest;
    world->dynamics.contactTest(&world->bodies[index].body, deepest);
    return deepest.depth / UNITS_PER_M;
}

double pk_bullet_world_advance(pk_bullet_world *world, double step_s, int steps)
{
    for (falling_body &each : world->bodies) {
        each.earlier = each.body.getWorldTransform();
    }

    for (int step = 0; step < steps; step++) {
        world->dynamics.stepSimulation(step_s, 0);
    }

    double farthest = 0;
    for (const falling_body &each : world->bodies) {
        const btTransform motion = each.earlier.inverseTimes(each.body.getWorldTransform());
        const double turn = motion.getRotation().getAngleShortestPath();
        farthest = std::max(farthest, motion.getOrigin().length() + turn * each.reach);
    }
    return farthest / UNITS_PER_M;
}

void pk_bullet_world_destroy(pk_bullet_world *world)
{
    delete world;
}
