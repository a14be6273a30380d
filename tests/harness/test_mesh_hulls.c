#include "formats/json.h"
#include "formats/mesh.h"
#include "helpers/check.h"
#include "physics/physics.h"
#include "support/memory.h"

#include <stdlib.h>
#include <unistd.h>

static void check_hull(const char *folder, const cJSON *expected)
{
    char *path = format_text("%s/%s", folder, expected->string);
    mesh_points mesh;
    failure why;
    assert_true(mesh_read(path, &mesh, &why));

    /* Thinning the corners can only take volume away. */
    const double volume = cJSON_GetObjectItem(expected, "hull_volume_m3")->valuedouble;
    pk_shape *hull = NULL;
    assert_int_equal(pk_shape_create_hull(mesh.vertices, mesh.vertex_count, 0.0003, &hull), PK_OK);
    assert_between(pk_shape_volume(hull) / volume, 0.97, 1.001);

    pk_shape_destroy(hull);
    mesh_release(&mesh);
    free(path);
}

TEST(the_hulls_of_real_scans_have_their_reference_volumes)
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
        check_hull(folder, scan);
    }
    cJSON_Delete(reference);
    free(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_hulls_of_real_scans_have_their_reference_volumes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
