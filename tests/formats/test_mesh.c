#include "formats/json.h"
#include "formats/mesh.h"
#include "helpers/check.h"
#include "helpers/scratch.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#define BOX_CORNERS "v 0 0 0\nv 2 0 0\nv 2 3 0\nv 0 3 0\nv 0 0 4\nv 2 0 4\nv 2 3 4\nv 0 3 4\n"
#define BOX_WITHOUT_LID "f 4 3 2 1\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n"

#define PLY_VERTICES "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
#define PLY_FACES "element face 4\nproperty list uchar int vertex_indices\n"
#define TEXT_PLY "ply\nformat ascii 1.0\n" PLY_VERTICES PLY_FACES "end_header\n"
#define BINARY_PLY "ply\nformat binary_little_endian 1.0\n" PLY_VERTICES PLY_FACES "end_header\n"
#define CORNERS "0 0 0\n1 0 0\n0 1 0\n0 0 1\n"
#define FACES "3 0 2 1\n3 0 1 3\n3 0 3 2\n3 1 2 3\n"

#define FACET(a, b, c)                                                                             \
    "facet normal 0 0 0\nouter loop\nvertex " a "\nvertex " b "\nvertex " c "\nendloop\nendfacet"  \
    "\n"
#define TWO_FACETS FACET("0 0 0", "0 1 0", "1 0 0") FACET("0 0 0", "1 0 0", "0 0 1")
#define OTHER_FACETS FACET("0 0 0", "0 0 1", "0 1 0") FACET("1 0 0", "0 1 0", "0 0 1")
#define OPEN_STL "solid corner\n" TWO_FACETS OTHER_FACETS
#define BYTE_ORDER_MARK "\xef\xbb\xbf"

static mesh_points read_text(const char *name, const char *text)
{
    mesh_points mesh;
    failure why;
    if (!mesh_read(scratch_file(name, text), &mesh, &why)) {
        fail_msg("%s", why.message);
    }
    return mesh;
}

TEST(a_box_of_quadrilaterals_has_its_corners_and_volume)
{
    mesh_points mesh = read_text("box.obj", BOX_CORNERS BOX_WITHOUT_LID "f 5 6 7 8\n");
    assert_int_equal(mesh.vertex_count, 8);
    assert_int_equal(mesh.triangle_count, 12);
    assert_near(mesh.volume, 24, 1e-12);

    mesh_scale(&mesh, 0.5);
    assert_near(mesh.volume, 3, 1e-12);
    assert_near(mesh.high.y, 1.5, 1e-12);
    mesh_release(&mesh);
}

TEST(a_tetrahedron_has_a_sixth_of_its_box)
{
    mesh_points mesh = read_text("corner.ply", TEXT_PLY CORNERS FACES);
    assert_near(mesh.volume, 1.0 / 6, 1e-12);
    mesh_release(&mesh);
}

TEST(a_byte_order_mark_changes_nothing)
{
    static const char *const CASES[][2] = {
        {"marked.ply", BYTE_ORDER_MARK TEXT_PLY CORNERS FACES},
        {"marked.STL", BYTE_ORDER_MARK OPEN_STL "endsolid corner\n"},
        {"marked.obj", BYTE_ORDER_MARK "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nmtllib absent.mtl\n"
                                       "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        mesh_points mesh = read_text(CASES[i][0], CASES[i][1]);
        assert_int_equal(mesh.vertex_count, 4);
        assert_near(mesh.volume, 1.0 / 6, 1e-12);
        mesh_release(&mesh);
    }
}

TEST(an_stl_may_end_in_any_usual_way)
{
    static const char *const TEXTS[] = {OPEN_STL "endsolid", OPEN_STL "endsolid facet\r\n\r\n",
                                        OPEN_STL "END SOLID\n"};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        mesh_points mesh = read_text("whole.stl", TEXTS[i]);
        assert_near(mesh.volume, 1.0 / 6, 1e-12);
        mesh_release(&mesh);
    }
}

TEST(a_binary_stl_titled_solid_needs_no_endsolid)
{
    static const char TITLE[80] = "solid corner";
    static const float FACETS[][12] = {{0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 0},
                                       {0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}};
    const uint32_t count = COUNT_OF(FACETS);
    FILE *file = fopen(scratch_path("binary.stl"), "wb");
    assert_non_null(file);
    fwrite(TITLE, sizeof TITLE, 1, file);
    fwrite(&count, sizeof count, 1, file);
    for (size_t k = 0; k < count; k++) {
        fwrite(FACETS[k], sizeof FACETS[k], 1, file);
        fwrite(&(uint16_t){0}, sizeof(uint16_t), 1, file);
    }
    fclose(file);

    mesh_points mesh;
    failure why;
    assert_true(mesh_read(scratch_path("binary.stl"), &mesh, &why));
    assert_int_equal(mesh.triangle_count, count);
    mesh_release(&mesh);
}

TEST(an_open_surface_or_a_point_cloud_has_no_volume)
{
    mesh_points mesh = read_text("open.obj", BOX_CORNERS BOX_WITHOUT_LID);
    assert_true(isnan(mesh.volume));
    mesh_release(&mesh);

    mesh = read_text("cloud.ply", "ply\nformat ascii 1.0\n" PLY_VERTICES "end_header\n" CORNERS);
    assert_int_equal(mesh.vertex_count, 4);
    assert_true(isnan(mesh.volume));
    mesh_release(&mesh);
}

TEST(bad_meshes_are_refused_by_name)
{
    static const char *const CASES[][3] = {
        {"empty.ply", "", "empty"},
        {"box.fbx", BOX_CORNERS, ".obj, .ply or .stl"},
        {"words.stl", "not a mesh at all\n", "not a readable mesh"},
        {"words.ply", "not a mesh at all\n", "not a PLY"},
        {"triangle.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", "3 vertices"},
        {"index.obj", BOX_CORNERS "f 1 2 99\n", "not a readable mesh"},
        {"index.ply", TEXT_PLY CORNERS "3 0 2 1\n3 0 1 3\n3 0 3 2\n3 1 2 99\n", "vertex 99"},
        {"nan.ply", TEXT_PLY "nan 0 0\n1 0 0\n0 1 0\n0 0 1\n" FACES, "not finite"},
        {"header.ply", "ply\nformat ascii 1.0\n" PLY_VERTICES, "cut short"},
        {"cut.ply", TEXT_PLY CORNERS "3 0 2 1\n", "cut short"},
        {"cut.stl", "solid corner\n" TWO_FACETS, "cut short"},
        {"cut_second.stl", OPEN_STL "endsolid\nsolid lid\n" TWO_FACETS, "cut short"},
        {"cut_marked.stl", BYTE_ORDER_MARK OPEN_STL, "cut short"},
        {"cut_binary.ply", BINARY_PLY "0123456789", "cut short"},
        {"huge.ply", "ply\nformat ascii 1.0\nelement vertex 2000000000\nend_header\n", "cut short"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        mesh_points mesh;
        failure why;
        assert_false(mesh_read(scratch_file(CASES[i][0], CASES[i][1]), &mesh, &why));
        assert_contains(why.message, CASES[i][0]);
        assert_contains(why.message, CASES[i][2]);
    }
}

static void check_corner(pk_vec3 corner, const cJSON *expected)
{
    assert_near(corner.x, cJSON_GetArrayItem(expected, 0)->valuedouble, 1e-6);
    assert_near(corner.y, cJSON_GetArrayItem(expected, 1)->valuedouble, 1e-6);
    assert_near(corner.z, cJSON_GetArrayItem(expected, 2)->valuedouble, 1e-6);
}

static void check_scan(const char *folder, const cJSON *expected)
{
    char *path = format_text("%s/%s", folder, expected->string);
    mesh_points mesh;
    failure why;
    assert_true(mesh_read(path, &mesh, &why));

    const double volume = cJSON_GetObjectItem(expected, "signed_volume_m3")->valuedouble;
    assert_int_equal(mesh.triangle_count, cJSON_GetObjectItem(expected, "triangles")->valueint);
    assert_near(mesh.volume, volume, 1e-4 * volume);
    check_corner(mesh.low, cJSON_GetObjectItem(expected, "bbox_min_m"));
    check_corner(mesh.high, cJSON_GetObjectItem(expected, "bbox_max_m"));
    mesh_release(&mesh);
    free(path);
}

TEST(real_scans_in_all_three_formats_match_their_reference)
{
    const char *data = getenv("POSEKEEL_DATA");
    char folder[4096];
    snprintf(folder, sizeof folder, "%s/objects/ycb_meshes", data != NULL ? data : "");
    if (access(folder, F_OK) != 0) {
        skip();
    }

    failure why;
    char *path = format_text("%s/reference.json", folder);
    cJSON *reference = json_read(path, &why);
    assert_int_equal(cJSON_GetArraySize(reference), 7);
    for (const cJSON *scan = reference->child; scan != NULL; scan = scan->next) {
        check_scan(folder, scan);
    }
    cJSON_Delete(reference);
    free(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_box_of_quadrilaterals_has_its_corners_and_volume),
        cmocka_unit_test(a_tetrahedron_has_a_sixth_of_its_box),
        cmocka_unit_test(a_byte_order_mark_changes_nothing),
        cmocka_unit_test(an_stl_may_end_in_any_usual_way),
        cmocka_unit_test(a_binary_stl_titled_solid_needs_no_endsolid),
        cmocka_unit_test(an_open_surface_or_a_point_cloud_has_no_volume),
        cmocka_unit_test(bad_meshes_are_refused_by_name),
        cmocka_unit_test(real_scans_in_all_three_formats_match_their_reference),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
