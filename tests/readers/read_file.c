/* Runs one reader on one file, and prints the CPU seconds and the peak KiB that this added. */
#include "formats/bop.h"
#include "formats/corners.h"
#include "formats/fingerprint_file.h"
#include "formats/image.h"
#include "formats/json.h"
#include "formats/pose_file.h"
#include "formats/robot_log.h"
#include "formats/scan_log.h"
#include "formats/signal_log.h"
#include "formats/trajectory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

/* What was read is left for the end of the process to free. */
static bool read_as(const char *reader, const char *path, failure *why)
{
    if (strcmp(reader, "trajectory") == 0) {
        return trajectory_read(path, &(trajectory){0}, why);
    }
    if (strcmp(reader, "poses") == 0) {
        return pose_file_read(path, (pose_file_hints){0}, &(pose_file){0}, why);
    }
    if (strcmp(reader, "corners") == 0) {
        return corners_read(path, NULL, &(corner_list){0}, why);
    }
    if (strcmp(reader, "robot-log") == 0) {
        return robot_log_read_csv(path, &(robot_log){0}, why);
    }
    if (strcmp(reader, "carmen") == 0) {
        return scan_log_read_carmen(path, &(scan_log){0}, why);
    }
    if (strcmp(reader, "scans") == 0) {
        return scan_log_read_csv(path, &(scan_log){0}, why);
    }
    if (strcmp(reader, "survey") == 0) {
        return survey_log_read(path, &(survey_log){0}, why);
    }
    if (strcmp(reader, "walk") == 0) {
        return walk_log_read(path, &(walk_log){0}, why);
    }
    if (strcmp(reader, "database") == 0) {
        return fingerprint_file_read(path, why) != NULL;
    }
    if (strcmp(reader, "bop-results") == 0) {
        return bop_results_read(path, &(bop_results){0}, why);
    }
    if (strcmp(reader, "bop-truth") == 0) {
        return bop_truth_read(path, 1, &(bop_pose_list){0}, why);
    }
    if (strcmp(reader, "mesh") == 0) {
        return mesh_read(path, &(mesh_points){0}, why);
    }
    if (strcmp(reader, "image") == 0) {
        return image_read_grey(path, &(pk_image){0}, why);
    }
    return strcmp(reader, "json") == 0 ? json_read(path, why) != NULL
                                       : FAIL(why, "no reader \"%s\"", reader);
}

static long peak_kibibytes(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

int main(int count, char **words)
{
    if (count != 3) {
        fputs("usage: read_file READER PATH\n", stderr);
        return EXIT_FAILURE;
    }

    failure why;
    const long peak_before = peak_kibibytes();
    const clock_t start = clock();
    if (!read_as(words[1], words[2], &why)) {
        fprintf(stderr, "%s\n", why.message);
        return EXIT_FAILURE;
    }
    printf("%.6f %ld\n", (double)(clock() - start) / CLOCKS_PER_SEC,
           peak_kibibytes() - peak_before);
    return EXIT_SUCCESS;
}
