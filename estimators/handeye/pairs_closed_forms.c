#include "handeye/pairs_closed_forms.h"

#include "math/dense.h"
#include "math/mat3.h"
#include "math/pose.h"
#include "math/rigid_fit.h"
#include "math/vector.h"

enum {
    MOST_PARTNERS = 16, /**< For each pair. Up to 33 pairs, that is every motion there is. */
    DUAL_SIZE = 8,      /**< A dual quaternion: (x, y, z, w) of the real part, then the dual. */
};

/** The motions of a set, with the camera's frame turned by the rough rotation. */
typedef struct {
    const pk_pair_set *set;
    pk_quat rough;
    size_t partners;
    size_t count;
} motion_list;

/** a X = X b, where X's rotation is small and the two quaternions agree in sign. */
typedef struct {
    pk_pose3 a, b;
} motion;

static pk_vec3 vector_part(pk_quat q)
{
    return (pk_vec3){q.x, q.y, q.z};
}

static pk_quat agreeing_with(pk_quat q, pk_quat other)
{
    const double agreement = pk_vec3_dot(vector_part(q), vector_part(other)) + q.w * other.w;
    return agreement < 0 ? (pk_quat){-q.x, -q.y, -q.z, -q.w} : q;
}

/** A pair's partners are spread evenly over the half of the set that follows it, in a ring. */
static motion motion_at(const motion_list *list, size_t index)
{
    const size_t pairs = list->set->count;
    const size_t first = index / list->partners;
    const size_t stride = (index % list->partners + 1) * (pairs / 2) / list->partners;
    const pk_pair from = pk_pair_at(list->set, first);
    const pk_pair to = pk_pair_at(list->set, (first + stride) % pairs);

    const pk_pose3 turn = {.rotation = list->rough};
    pk_pose3 a = pk_pose3_between(to.T_anchor_mount, from.T_anchor_mount);
    pk_pose3 b = pk_pose3_compose(pk_pose3_compose(turn, to.T_camera_target),
                                  pk_pose3_inverse(pk_pose3_compose(turn, from.T_camera_target)));

    a.rotation = agreeing_with(a.rotation, (pk_quat){0, 0, 0, 1});
    b.rotation = agreeing_with(b.rotation, a.rotation);
    return (motion){a, b};
}

/** Tsai and Lenz: (a + b) x g = b - a, for the vector parts and the Gibbs vector g of X. */
static bool tsai_rotation(const motion_list *list, pk_quat *rotation)
{
    pk_least_squares problem = {.unknowns = 3};
    for (size_t i = 0; i < list->count; i++) {
        const motion moved = motion_at(list, i);
        const pk_vec3 a = vector_part(moved.a.rotation);
        const pk_vec3 b = vector_part(moved.b.rotation);

        pk_three_rows rows = {.residual = pk_vec3_subtract(a, b)};
        pk_three_rows_set(&rows, 0, pk_mat3_skew(pk_vec3_add(a, b)));
        pk_least_squares_add_three(&problem, &rows, 1);
    }

    double gibbs[3];
    if (!pk_least_squares_step(&problem, gibbs)) {
        return false;
    }
    *rotation = pk_quat_normalize((pk_quat){gibbs[0], gibbs[1], gibbs[2], 1});
    return true;
}

/** Axis times angle. It runs on past a half turn, where the usual logarithm jumps. */
static pk_vec3 continued_log(pk_quat q)
{
    const double sine = pk_vec3_norm(vector_part(q));
    return pk_vec3_scale(vector_part(q), sine > 0 ? 2 * atan2(sine, q.w) / sine : 0);
}

/** Park and Martin: X turns the logarithm of b into that of a. */
static pk_quat park_rotation(const motion_list *list)
{
    pk_mat3 sum = {0};
    for (size_t i = 0; i < list->count; i++) {
        const motion moved = motion_at(list, i);
        const pk_mat3 product =
            pk_mat3_outer(continued_log(moved.a.rotation), continued_log(moved.b.rotation));
        sum = pk_mat3_add_scaled(sum, product, 1);
    }
    return pk_nearest_rotation(sum);
}

/** The second step of both: (R_a - I) t = R t_b - t_a. */
static bool solve_translation(const motion_list *list, pk_pose3 *x)
{
    pk_least_squares problem = {.unknowns = 3};
    for (size_t i = 0; i < list->count; i++) {
        const motion moved = motion_at(list, i);
        const pk_vec3 turned = pk_quat_rotate(x->rotation, moved.b.translation);
        const pk_mat3 R_a = pk_quat_to_matrix(moved.a.rotation);

        pk_three_rows rows = {.residual = pk_vec3_subtract(moved.a.translation, turned)};
        pk_three_rows_set(&rows, 0, pk_mat3_add_scaled(R_a, pk_mat3_diagonal(1, 1, 1), -1));
        pk_least_squares_add_three(&problem, &rows, 1);
    }

    double translation[3];
    if (!pk_least_squares_step(&problem, translation)) {
        return false;
    }
    x->translation = pk_vec3_at(translation);
    return true;
}

/** The vector part of the pose's dual part, t q / 2. */
static pk_vec3 dual_vector(pk_pose3 pose)
{
    const pk_vec3 half = pk_vec3_scale(pose.translation, 0.5);
    return pk_vec3_add(pk_vec3_scale(half, pose.rotation.w),
                       pk_vec3_cross(half, vector_part(pose.rotation)));
}

/** Writes the four columns that take a quaternion q to the vector part of a q - q b. */
static void set_commutator(pk_three_rows *rows, size_t column, pk_vec3 a, pk_vec3 b)
{
    pk_three_rows_set(rows, column, pk_mat3_skew(pk_vec3_add(a, b)));
    rows->jacobian[0][column + 3] = a.x - b.x;
    rows->jacobian[1][column + 3] = a.y - b.y;
    rows->jacobian[2][column + 3] = a.z - b.z;
}

/** The mix of u and v whose real and dual parts are orthogonal, and whose real part is longest. */
static bool unit_dual_quaternion(const double *u, const double *v, pk_pose3 *x)
{
    // For cos(t) u + sin(t) v, the product of the parts is mean + amplitude cos(2 t - phase).
    const double uu = pk_dot(4, u, &u[4]);
    const double vv = pk_dot(4, v, &v[4]);
    const double uv = pk_dot(4, u, &v[4]) + pk_dot(4, v, &u[4]);
    const double phase = atan2(uv, uu - vv);
    const double opening = acos(fmax(-1, fmin(1, -(uu + vv) / hypot(uv, uu - vv))));

    double longest = 0;
    for (int side = -1; side <= 1; side += 2) {
        const double angle = (phase + side * opening) / 2;
        double q[DUAL_SIZE];
        for (size_t k = 0; k < DUAL_SIZE; k++) {
            q[k] = cos(angle) * u[k] + sin(angle) * v[k];
        }

        const double squared = pk_dot(4, q, q);
        if (squared > longest) {
            const pk_quat real = {q[0], q[1], q[2], q[3]};
            const pk_vec3 half =
                pk_vec3_add(pk_vec3_subtract(pk_vec3_scale(pk_vec3_at(&q[4]), q[3]),
                                             pk_vec3_scale(pk_vec3_at(q), q[7])),
                            pk_vec3_cross(pk_vec3_at(q), pk_vec3_at(&q[4])));
            *x = (pk_pose3){pk_vec3_scale(half, 2 / squared), pk_quat_normalize(real)};
            longest = squared;
        }
    }
    return longest > 0;
}

/** Daniilidis: X's dual quaternion lies in the plane that the motions' equations leave free. */
static bool daniilidis(const motion_list *list, pk_pose3 *x)
{
    pk_least_squares problem = {.unknowns = DUAL_SIZE};
    for (size_t i = 0; i < list->count; i++) {
        const motion moved = motion_at(list, i);
        const pk_vec3 a = vector_part(moved.a.rotation);
        const pk_vec3 b = vector_part(moved.b.rotation);

        pk_three_rows real = {0};
        set_commutator(&real, 0, a, b);
        pk_least_squares_add_three(&problem, &real, 1);

        pk_three_rows dual = {0};
        set_commutator(&dual, 0, dual_vector(moved.a), dual_vector(moved.b));
        set_commutator(&dual, 4, a, b);
        pk_least_squares_add_three(&problem, &dual, 1);
    }

    double information[DUAL_SIZE * DUAL_SIZE];
    double values[DUAL_SIZE];
    double vectors[DUAL_SIZE][DUAL_SIZE];
    pk_least_squares_information(&problem, information);
    pk_symmetric_eigen(DUAL_SIZE, information, values, (double *)vectors);
    return unit_dual_quaternion(vectors[0], vectors[1], x);
}

bool pk_pairs_closed_form(const pk_pair_set *set, pk_handeye_method method, pk_quat rough,
                          pk_pose3 *T_mount_camera)
{
    const size_t partners = set->count / 2 < MOST_PARTNERS ? set->count / 2 : MOST_PARTNERS;
    const motion_list list = {set, rough, partners, partners * set->count};

    pk_pose3 x = pk_pose3_identity();
    bool solved = false;
    if (method == PK_HANDEYE_DANIILIDIS) {
        solved = daniilidis(&list, &x);
    } else if (method == PK_HANDEYE_TSAI) {
        solved = tsai_rotation(&list, &x.rotation) && solve_translation(&list, &x);
    } else {
        x.rotation = park_rotation(&list);
        solved = solve_translation(&list, &x);
    }

    *T_mount_camera = pk_pose3_compose(x, (pk_pose3){.rotation = rough});
    return solved;
}
