/** A UR5 and its camera, made of cylinders and a box. The sizes are for looks alone. */
#include "harness/tasks/handeye/draw.h"

typedef enum {
    HOUSING,
    TUBE,
    CAP,
    SEAL
} finish;

static const colour FINISHES[] = {
    [HOUSING] = {176, 183, 192, 255},
    [TUBE] = {238, 241, 245, 255},
    [CAP] = {134, 190, 230, 255},
    [SEAL] = {66, 72, 82, 255},
};

/** The frames of ur5_link_frames(), after the base's. Each stands at its link's far end. */
typedef enum {
    BASE,
    SHOULDER,
    UPPER_ARM,
    FOREARM,
    WRIST_1,
    WRIST_2,
    FLANGE,
    FRAME_COUNT
} link_frame;

static const struct {
    link_frame frame;
    finish finish;
    pk_vec3 from, to;
    double radius_m;
} PARTS[] = {
    {BASE, HOUSING, {0, 0, 0}, {0, 0, 0.016}, 0.075},
    {BASE, SEAL, {0, 0, 0.016}, {0, 0, 0.028}, 0.06},
    {BASE, HOUSING, {0, 0, 0.028}, {0, 0, 0.15}, 0.06},
    {BASE, CAP, {0, 0, 0.15}, {0, 0, 0.164}, 0.057},
    {SHOULDER, HOUSING, {0, 0, 0.035}, {0, 0, 0.067}, 0.057},
    {SHOULDER, SEAL, {0, 0, 0.067}, {0, 0, 0.076}, 0.058},
    {UPPER_ARM, HOUSING, {0.425, 0, 0.076}, {0.425, 0, 0.196}, 0.06},
    {UPPER_ARM, CAP, {0.425, 0, 0.196}, {0.425, 0, 0.21}, 0.057},
    {UPPER_ARM, HOUSING, {0.385, 0, 0.136}, {0.345, 0, 0.136}, 0.05},
    {UPPER_ARM, TUBE, {0.345, 0, 0.136}, {0.08, 0, 0.136}, 0.043},
    {UPPER_ARM, HOUSING, {0.08, 0, 0.136}, {0.04, 0, 0.136}, 0.05},
    {UPPER_ARM, HOUSING, {0, 0, 0.076}, {0, 0, 0.196}, 0.06},
    {UPPER_ARM, CAP, {0, 0, 0.196}, {0, 0, 0.21}, 0.057},
    {FOREARM, SEAL, {0.392, 0, 0.067}, {0.392, 0, 0.076}, 0.058},
    {FOREARM, HOUSING, {0.392, 0, -0.03}, {0.392, 0, 0.067}, 0.055},
    {FOREARM, HOUSING, {0.352, 0, 0.016}, {0.32, 0, 0.016}, 0.041},
    {FOREARM, TUBE, {0.32, 0, 0.016}, {0.055, 0, 0.016}, 0.035},
    {FOREARM, HOUSING, {0.055, 0, 0.016}, {0.025, 0, 0.016}, 0.038},
    {FOREARM, HOUSING, {0, 0, -0.04}, {0, 0, 0.056}, 0.039},
    {FOREARM, CAP, {0, 0, -0.052}, {0, 0, -0.04}, 0.037},
    {FOREARM, SEAL, {0, 0, 0.056}, {0, 0, 0.063}, 0.038},
    {WRIST_1, HOUSING, {0, -0.046, 0}, {0, -0.02, 0}, 0.037},
    {WRIST_1, HOUSING, {0, 0, -0.046}, {0, 0, 0.044}, 0.039},
    {WRIST_1, CAP, {0, 0, -0.058}, {0, 0, -0.046}, 0.037},
    {WRIST_1, SEAL, {0, 0, 0.044}, {0, 0, 0.051}, 0.038},
    {WRIST_2, HOUSING, {0, 0.044, 0}, {0, 0.02, 0}, 0.037},
    {WRIST_2, HOUSING, {0, 0, -0.046}, {0, 0, 0.046}, 0.039},
    {WRIST_2, CAP, {0, 0, -0.058}, {0, 0, -0.046}, 0.037},
    {WRIST_2, SEAL, {0, 0, 0.046}, {0, 0, 0.053}, 0.038},
    {FLANGE, TUBE, {0, 0, -0.029}, {0, 0, 0}, 0.033},
};

/** A RealSense D435i is 90 x 25 x 25 mm. */
static const pk_vec3 CAMERA_SIZE = {0.09, 0.025, 0.025};
static const double BRACKET_RADIUS_M = 0.008;

void handeye_draw_arm(scene_view *view, const ur5_joints *joints, pk_pose3 T_hand_camera)
{
    pk_pose3 T_base_link[FRAME_COUNT] = {[BASE] = pk_pose3_identity()};
    ur5_link_frames(joints, &T_base_link[SHOULDER]);
    for (size_t i = 0; i < COUNT_OF(PARTS); i++) {
        const pk_pose3 T_base_part = T_base_link[PARTS[i].frame];
        scene_cylinder(view, pk_pose3_apply(T_base_part, PARTS[i].from),
                       pk_pose3_apply(T_base_part, PARTS[i].to), PARTS[i].radius_m,
                       FINISHES[PARTS[i].finish]);
    }

    pk_pose3 T_base_body = pk_pose3_compose(T_base_link[FLANGE], T_hand_camera);
    T_base_body.translation = pk_pose3_apply(T_base_body, (pk_vec3){0, 0, -CAMERA_SIZE.z / 2});
    scene_cylinder(view, T_base_link[FLANGE].translation, T_base_body.translation, BRACKET_RADIUS_M,
                   FINISHES[HOUSING]);
    scene_box(view, T_base_body, CAMERA_SIZE, FINISHES[SEAL]);
}
