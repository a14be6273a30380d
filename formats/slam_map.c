#include "formats/slam_map.h"

#include "math/dense.h"
#include "math/pose.h"
#include "support/memory.h"
#include "support/output.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "map files are little-endian");

enum {
    FORMAT_VERSION = 1,
    MOST_LANDMARKS = 5000, /* 900 MB */
};

typedef struct {
    char name[12];
    uint32_t version;
    uint32_t feature_kind;
    uint32_t landmark_count;
} file_header;

static const char CUT_SHORT[] = "the map is cut short; copy or save it again";

static const file_header HEADER = {.name = "posekeel-map", .version = FORMAT_VERSION};

/** Passes bytes to or from a file, so that one list of fields serves both ways. */
typedef struct {
    FILE *stream;
    bool reading;
    bool short_of_bytes;
    uint32_t checksum;
} channel;

static void pass(channel *file, void *bytes, size_t size)
{
    const size_t passed =
        file->reading ? fread(bytes, 1, size, file->stream) : fwrite(bytes, 1, size, file->stream);
    file->short_of_bytes = file->short_of_bytes || passed != size;
    file->checksum = (uint32_t)crc32_z(file->checksum, bytes, passed);
}

static size_t covariance_side(size_t landmark_count)
{
    return 6 + 3 * landmark_count;
}

static size_t covariance_count(size_t landmark_count)
{
    return covariance_side(landmark_count) * covariance_side(landmark_count);
}

/** The file holds the upper triangle only. */
static void pass_covariance(channel *file, size_t side, double *covariance)
{
    for (size_t row = 0; row < side; row++) {
        pass(file, &covariance[row * side + row], (side - row) * sizeof *covariance);
        for (size_t column = 0; file->reading && column < row; column++) {
            covariance[row * side + column] = covariance[column * side + row];
        }
    }
}

static void pass_landmark(channel *file, pk_feature_kind kind, pk_slam_landmark *landmark)
{
    uint32_t on_probation = landmark->on_probation;

    pass(file, &landmark->id, sizeof landmark->id);
    pass(file, &landmark->position, sizeof landmark->position);
    pass(file, &landmark->covariance, sizeof landmark->covariance);
    pass(file, &landmark->viewpoint, sizeof landmark->viewpoint);
    pass(file, &landmark->cluster, sizeof landmark->cluster);
    pass(file, &landmark->sightings, sizeof landmark->sightings);
    pass(file, &on_probation, sizeof on_probation);
    pass(file, &landmark->descriptor,
         kind == PK_FEATURE_SURF ? sizeof(pk_surf_descriptor) : sizeof(pk_binary_descriptor));

    if (file->reading) {
        landmark->on_probation = on_probation != 0;
    }
}

/** All that follows the header. Returns whether the checksum holds. */
static bool pass_map(channel *file, pk_feature_kind kind, pk_slam_map *map)
{
    pass(file, &map->T_map_robot, sizeof map->T_map_robot);
    for (size_t i = 0; i < map->landmark_count; i++) {
        pass_landmark(file, kind, &map->landmarks[i]);
    }
    pass_covariance(file, covariance_side(map->landmark_count), map->covariance);

    const uint32_t computed = file->checksum;
    uint32_t stored = computed;
    pass(file, &stored, sizeof stored);
    return stored == computed;
}

pk_slam_map slam_map_allocate(size_t landmark_count)
{
    return (pk_slam_map){
        .landmark_count = landmark_count,
        .landmarks = allocate(landmark_count, sizeof(pk_slam_landmark)),
        .covariance = allocate(covariance_count(landmark_count), sizeof(double)),
    };
}

void slam_map_free(pk_slam_map *map)
{
    free(map->landmarks);
    free(map->covariance);
    *map = (pk_slam_map){0};
}

bool slam_map_write(const pk_slam_map *map, pk_feature_kind kind, const char *path, failure *why)
{
    if (map->landmark_count > MOST_LANDMARKS) {
        return FAIL(why, "%s: %zu landmarks are over a file's limit of %d; lower the budget", path,
                    map->landmark_count, MOST_LANDMARKS);
    }
    output_file output;
    if (!output_open(&output, path, why)) {
        return false;
    }

    file_header header = HEADER;
    header.feature_kind = kind;
    header.landmark_count = (uint32_t)map->landmark_count;

    channel file = {.stream = output.stream};
    pk_slam_map written = *map;
    pass(&file, &header, sizeof header);
    pass_map(&file, kind, &written);
    return output_close(&output, why);
}

static bool read_header(channel *file, pk_feature_kind kind, file_header *header, failure *why)
{
    pass(file, header, sizeof *header);
    if (file->short_of_bytes || memcmp(header->name, HEADER.name, sizeof HEADER.name) != 0) {
        return FAIL(why,
                    "this is not a Posekeel map; give the map file that a run saved, not its PLY");
    }
    if (header->version != FORMAT_VERSION) {
        return FAIL(why,
                    "the map has version %" PRIu32 ", and this release reads version %d; "
                    "use the release that saved it",
                    header->version, FORMAT_VERSION);
    }
    if (header->feature_kind != kind) {
        return FAIL(why, "the map does not hold %s features; load it with the method that made it",
                    kind == PK_FEATURE_SURF ? "SURF" : "binary");
    }
    return header->landmark_count <= MOST_LANDMARKS ||
           FAIL(why, "the map claims %" PRIu32 " landmarks, over the limit of %d; save it again",
                header->landmark_count, MOST_LANDMARKS);
}

static bool is_finite_point(pk_vec3 point)
{
    return isfinite(point.x) && isfinite(point.y) && isfinite(point.z);
}

static bool holds_sound_numbers(const pk_slam_map *map)
{
    bool sound = pk_pose3_is_valid(map->T_map_robot) &&
                 pk_all_finite(covariance_count(map->landmark_count), map->covariance);
    for (size_t i = 0; i < map->landmark_count; i++) {
        sound = sound && is_finite_point(map->landmarks[i].position) &&
                is_finite_point(map->landmarks[i].viewpoint);
    }
    return sound;
}

/** So that a few bytes cannot claim gigabytes of memory. A pipe has no size to go by. */
static bool is_too_small(FILE *stream, size_t landmark_count)
{
    struct stat status;
    return fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode) &&
           (size_t)status.st_size < covariance_count(landmark_count) / 2 * sizeof(double);
}

static bool read_map(channel *file, pk_feature_kind kind, pk_slam_map *map, failure *why)
{
    file_header header = {0};
    if (!read_header(file, kind, &header, why)) {
        return false;
    }
    if (is_too_small(file->stream, header.landmark_count)) {
        return FAIL(why, "%s", CUT_SHORT);
    }

    *map = slam_map_allocate(header.landmark_count);
    const bool intact = pass_map(file, kind, map);
    if (file->short_of_bytes) {
        return FAIL(why, "%s", CUT_SHORT);
    }
    if (!intact || fgetc(file->stream) != EOF) {
        return FAIL(why,
                    "the map is damaged: it does not match its checksum; copy or save it again");
    }
    return holds_sound_numbers(map) ||
           FAIL(why, "the map holds an invalid pose or a number that is not finite; save it again");
}

bool slam_map_read(const char *path, pk_feature_kind kind, pk_slam_map *map, failure *why)
{
    *map = (pk_slam_map){0};
    channel file = {.stream = fopen(path, "rb"), .reading = true};
    if (file.stream == NULL) {
        return FAIL(why, "%s: cannot open the map: %s", path, strerror(errno));
    }

    const bool read = read_map(&file, kind, map, why);
    fclose(file.stream);
    if (!read) {
        slam_map_free(map);
        failure_set(why, "%s: %s", path, why->message);
    }
    return read;
}

bool slam_map_write_ply(const pk_slam_map *map, const char *path, failure *why)
{
    output_file output;
    if (!output_open(&output, path, why)) {
        return false;
    }

    fprintf(output.stream,
            "ply\n"
            "format ascii 1.0\n"
            "comment posekeel landmarks, version 1, in metres\n"
            "element vertex %zu\n"
            "property double x\nproperty double y\nproperty double z\n"
            "property float sigma\nproperty uint sightings\nproperty int cluster\n"
            "end_header\n",
            map->landmark_count);
    for (size_t i = 0; i < map->landmark_count; i++) {
        const pk_slam_landmark *landmark = &map->landmarks[i];
        const pk_mat3 *covariance = &landmark->covariance;
        const double sigma_m =
            sqrt(covariance->m[0][0] + covariance->m[1][1] + covariance->m[2][2]);
        fprintf(output.stream, "%.6f %.6f %.6f %.6f %" PRIu32 " %" PRId32 "\n",
                landmark->position.x, landmark->position.y, landmark->position.z, sigma_m,
                landmark->sightings, landmark->cluster);
    }
    return output_close(&output, why);
}
