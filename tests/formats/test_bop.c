#include "formats/bop.h"
#include "helpers/check.h"
#include "helpers/scratch.h"

#include <stdlib.h>

#define HEADER "scene_id,im_id,obj_id,score,R,t,time\n"
#define UPRIGHT "1 0 0 0 1 0 0 0 1"

static bop_results read_results(const char *text)
{
    bop_results results;
    failure why;
    if (!bop_results_read(scratch_file("results.csv", text), &results, &why)) {
        fail_msg("%s", why.message);
    }
    return results;
}

static const char *rewrite(bop_results *results)
{
    failure why;
    assert_true(bop_results_rewrite(results, results->poses.items, scratch_path("out.csv"), &why));
    bop_results_release(results);
    return scratch_read(scratch_path("out.csv"));
}

TEST(a_pose_is_row_after_row_and_in_millimetres)
{
    bop_results results = read_results(HEADER "2,3,5,0.5,0 -1 0 1 0 0 0 0 1,10 20 1000,-1\n");
    const bop_pose pose = results.poses.items[0];
    assert_true(pose.usable && pose.scene_id == 2 && pose.image_id == 3 && pose.object_id == 5);

    const pk_vec3 tip = pk_pose3_apply(pose.T_camera_model, (pk_vec3){1, 0, 0});
    assert_near(tip.x, 0.01, 1e-12);
    assert_near(tip.y, 1.02, 1e-12);
    assert_near(tip.z, 1, 1e-12);
    bop_results_release(&results);
}

TEST(unusable_poses_are_written_back_letter_for_letter)
{
    const char *text = HEADER "1,1,1,0," UPRIGHT ",0.0 0.0 0.0,-1\n"
                              "1,1,2,nan," UPRIGHT ",nan 1 2,-1\n"
                              "1,1,3,0," UPRIGHT ",1 -inf 2,-1\n"
                              "1,1,4,0," UPRIGHT ",1 1e300 2,-1\n"
                              "1,1,5,0,0 0 0 0 0 0 0 0 0,1 2 900,-1\n"
                              "1,1,6,0,1 0 0 0 1 0 0 0 -1,1 2 900,-1\n"
                              "1,1,7,0,NaN 0 0 0 1 0 0 0 1,1 2 900,-1\n";
    bop_results results = read_results(text);
    for (size_t row = 0; row < results.poses.count; row++) {
        assert_false(results.poses.items[row].usable);
    }
    assert_string_equal(rewrite(&results), text);
}

TEST(other_columns_their_order_and_the_unit_are_kept)
{
    bop_results results = read_results("im_id,scene_id,obj_id,score,t_m,R,note\n"
                                       "7,1,2,0.250,0 0 1.5," UPRIGHT ",\"a, \"\"b\"\"\"\n");
    results.poses.items[0].T_camera_model.translation.z += 0.25;
    assert_string_equal(rewrite(&results), "im_id,scene_id,obj_id,score,t_m,R,note\n"
                                           "7,1,2,0.250,0 0 1.75," UPRIGHT ",\"a, \"\"b\"\"\"\n");
}

TEST(a_file_without_a_header_is_in_bops_order)
{
    const char *text = "1,2,3,0.5," UPRIGHT ",1 2 900,-1\n";
    bop_results results = read_results(text);
    assert_near(results.poses.items[0].T_camera_model.translation.z, 0.9, 1e-12);
    assert_string_equal(rewrite(&results), text);
}

TEST(bad_results_are_refused_with_their_line)
{
    static const char *const CASES[][2] = {
        {HEADER, "no poses"},
        {HEADER "1,1,1,0,1 0 0 0 1 0,1 2 3,-1\n", ":2: R (column 5)"},
        {HEADER "1,1,1,0," UPRIGHT ",1 2 far,-1\n", ":2: t (column 6)"},
        {HEADER "1,1.5,1,0," UPRIGHT ",1 2 3,-1\n", "not a whole number"},
        {HEADER "1,1,-4,0," UPRIGHT ",1 2 3,-1\n", "negative"},
        {HEADER "1,1,1,0," UPRIGHT ",1 2 3,-1\n1,1,2,0,1 0 0", "cut short"},
        {"scene_id,im_id,obj_id,score,R\n1,1,1,0," UPRIGHT "\n", "bad.csv"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        bop_results results;
        failure why;
        assert_false(bop_results_read(scratch_file("bad.csv", CASES[i][0]), &results, &why));
        assert_contains(why.message, CASES[i][1]);
        bop_results_release(&results);
    }
}

TEST(bad_truth_is_refused_with_its_cause)
{
    static const char *const CASES[][2] = {
        {"[1]", "expected an object"},
        {"{\"3\": {\"cam_K\": []}}", "is this a scene_gt.json?"},
        {"{\"three\": []}", "not an image's id"},
        {"{\"3\": [7]}", "obj_id"},
        {"{\"3\": [{\"obj_id\": 1, \"cam_R_m2c\": [1]}]}", "list of 9 numbers"},
        {"{\"3\": [{\"obj_id\": 1, \"cam_R_m2c\": [2,0,0,0,2,0,0,0,2], \"cam_t_m2c\": [1,2,3]}]}",
         "not a rotation"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        bop_pose_list truth = {0};
        failure why;
        assert_false(bop_truth_read(scratch_file("gt.json", CASES[i][0]), 1, &truth, &why));
        assert_contains(why.message, CASES[i][1]);
        free(truth.items);
    }
}

TEST(a_models_unit_is_checked)
{
    enum {
        MILLIMETRES,
        CENTIMETRES,
        METRES
    };
    const char *folder = scratch_path("");
    scratch_file("obj_000001.obj", "v 0 0 0\nv 0.3 0 0\nv 0 0.4 0\nv 0 0 0.1\nf 1 2 3\nf 1 2 4\n");
    mesh_points mesh;
    failure why;

    assert_false(bop_model_read(folder, 2, METRES, &mesh, &why));
    assert_contains(why.message, "add obj_000002.ply");
    assert_false(bop_model_read(folder, 1, MILLIMETRES, &mesh, &why));
    assert_contains(why.message, "\"model_unit\": \"m\"");

    scratch_file("models_info.json", "{\"1\": {\"diameter\": 500}}");
    assert_false(bop_model_read(folder, 1, CENTIMETRES, &mesh, &why));
    assert_contains(why.message, "says 500 mm; set \"model_unit\": \"m\"");
    assert_true(bop_model_read(folder, 1, METRES, &mesh, &why));
    assert_near(mesh.high.y, 0.4, 1e-6);
    mesh_release(&mesh);

    scratch_file("models_info.json", "{\"1\": {\"diameter\": 250}}");
    assert_false(bop_model_read(folder, 1, METRES, &mesh, &why));
    assert_contains(why.message, "no unit explains");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pose_is_row_after_row_and_in_millimetres),
        cmocka_unit_test(unusable_poses_are_written_back_letter_for_letter),
        cmocka_unit_test(other_columns_their_order_and_the_unit_are_kept),
        cmocka_unit_test(a_file_without_a_header_is_in_bops_order),
        cmocka_unit_test(bad_results_are_refused_with_their_line),
        cmocka_unit_test(bad_truth_is_refused_with_its_cause),
        cmocka_unit_test(a_models_unit_is_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
