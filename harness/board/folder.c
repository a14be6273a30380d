#include "harness/board/folder.h"

#include "formats/image.h"

#include <posekeel/handeye.h>

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/** The small pattern of one code leaves the board's tilt too uncertain. */
enum {
    FEWEST_CODES = 2
};

/** A board that fits its corners worse than this is not as it is believed to be. */
static const double SUSPECT_RMS_PX = 1;

/** The principal point of a real camera lies within this share of the image from its middle. */
static const double PRINCIPAL_POINT_SHARE = 0.15;

typedef struct {
    const pk_camera *camera;
    double code_size_m;
    pk_qr_detector *detector;
    size_t width, height; /**< Of the first image. */
} photo_reader;

static bool is_image_name(const char *name)
{
    const char *ending = strrchr(name, '.');
    return name[0] != '.' && ending != NULL &&
           (strcasecmp(ending, ".png") == 0 || strcasecmp(ending, ".jpg") == 0 ||
            strcasecmp(ending, ".jpeg") == 0);
}

/** Compares two whole numbers of any length, and moves past them. */
static int compare_numbers(const char **a, const char **b)
{
    *a += strspn(*a, "0");
    *b += strspn(*b, "0");
    const size_t a_digits = strspn(*a, "0123456789");
    const size_t b_digits = strspn(*b, "0123456789");
    if (a_digits != b_digits) {
        return a_digits < b_digits ? -1 : 1;
    }

    const int order = strncmp(*a, *b, a_digits);
    *a += a_digits;
    *b += b_digits;
    return order;
}

static int compare_naturally(const void *first, const void *second)
{
    const char *a_path = ((const board_photo *)first)->path;
    const char *b_path = ((const board_photo *)second)->path;
    const char *a = a_path;
    const char *b = b_path;

    int order = 0;
    while (order == 0 && (*a != '\0' || *b != '\0')) {
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
            order = compare_numbers(&a, &b);
        } else {
            order = (unsigned char)*a++ - (unsigned char)*b++;
        }
    }
    return order != 0 ? order : strcmp(a_path, b_path);
}

static bool list_photos(const char *folder, board_photo_list *photos, failure *why)
{
    DIR *listing = opendir(folder);
    if (listing == NULL) {
        return FAIL(why, "%s: cannot open the folder of images: %s", folder, strerror(errno));
    }

    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    for (const struct dirent *entry = readdir(listing); entry != NULL; entry = readdir(listing)) {
        if (is_image_name(entry->d_name)) {
            LIST_APPEND(photos,
                        (board_photo){.path = format_text("%s%s%s", folder, slash, entry->d_name)});
        }
    }
    closedir(listing);

    if (photos->count == 0) {
        return FAIL(why, "%s: holds no .png, .jpg or .jpeg file", folder);
    }
    qsort(photos->items, photos->count, sizeof *photos->items, compare_naturally);
    return true;
}

static bool check_size(photo_reader *reader, const char *path, const pk_image *image, failure *why)
{
    if (reader->width == 0) {
        reader->width = image->width;
        reader->height = image->height;
        if (fabs(reader->camera->cx / (double)image->width - 0.5) > PRINCIPAL_POINT_SHARE ||
            fabs(reader->camera->cy / (double)image->height - 0.5) > PRINCIPAL_POINT_SHARE) {
            warn_user("%s: the principal point (%.0f, %.0f) is far from the middle of %zu x %zu "
                      "pixels. Are the intrinsics for another resolution?",
                      path, reader->camera->cx, reader->camera->cy, image->width, image->height);
        }
    }

    if (image->width != reader->width || image->height != reader->height) {
        return FAIL(why,
                    "%s: has %zu x %zu pixels, but the first image has %zu x %zu. One set of "
                    "intrinsics cannot fit both; keep only this camera's images in the folder.",
                    path, image->width, image->height, reader->width, reader->height);
    }
    return true;
}

/** Sets the pose, or says why there is none. */
static const char *find_pose(const photo_reader *reader, board_photo *photo)
{
    const pk_qr_detection *detection = &photo->detection;
    if (detection->repeated) {
        return "shows more than one board";
    }
    if (detection->count < FEWEST_CODES) {
        return detection->count == 0 ? "no board found" : "only one of the board's codes found";
    }

    pk_target_corner corners[PK_QR_CODES * PK_QR_CORNERS];
    size_t count = 0;
    for (size_t i = 0; i < detection->count; i++) {
        const pk_qr_code *code = &detection->codes[i];
        for (size_t k = 0; k < PK_QR_CORNERS; k++) {
            corners[count++] = (pk_target_corner){
                pk_qr_board_corner(reader->code_size_m, code->id, k), code->corners[k]};
        }
    }

    pk_target_pose found;
    if (pk_target_pose_from_corners(reader->camera, corners, count, &found) != PK_OK) {
        return "the codes fit no pose of the board";
    }
    if (found.reprojection_rms_px > SUSPECT_RMS_PX) {
        warn_user("%s: the board fits its corners to only %.1f px. Check the intrinsics, and that "
                  "the board is flat.",
                  photo->path, found.reprojection_rms_px);
    }
    photo->T_camera_target = found.T_camera_target;
    photo->has_pose = true;
    return NULL;
}

static bool read_photo(photo_reader *reader, board_photo *photo, failure *why)
{
    pk_image image;
    const bool read =
        image_read_grey(photo->path, &image, why) && check_size(reader, photo->path, &image, why);
    if (read) {
        pk_qr_detector_find(reader->detector, &image, &photo->detection);
        const char *problem = find_pose(reader, photo);
        if (problem != NULL) {
            warn_user("%s: %s; the image and its robot pose are left out.", photo->path, problem);
        }
    }
    image_release(&image);
    return read;
}

bool board_folder_read(const char *folder, const pk_camera *camera, double code_size_m,
                       board_photo_list *photos, failure *why)
{
    *photos = (board_photo_list){0};
    if (!list_photos(folder, photos, why)) {
        return false;
    }

    photo_reader reader = {.camera = camera, .code_size_m = code_size_m};
    const pk_qr_detector_config config = pk_qr_detector_defaults(*camera);
    const pk_status status = pk_qr_detector_create(&config, &reader.detector);
    if (status != PK_OK) {
        return FAIL(why, "%s: cannot search it with these intrinsics: %s", folder,
                    pk_status_text(status));
    }

    bool read = true;
    size_t poses = 0;
    for (size_t i = 0; read && i < photos->count; i++) {
        read = read_photo(&reader, &photos->items[i], why);
        poses += photos->items[i].has_pose;
    }
    pk_qr_detector_destroy(reader.detector);

    if (read && poses == 0) {
        return FAIL(why,
                    "%s: no image shows the board. Print it with `posekeel board`, and come close "
                    "enough that a code is 60 pixels wide, sharp and not mirrored.",
                    folder);
    }
    return read;
}

void board_photos_release(board_photo_list *photos)
{
    for (size_t i = 0; i < photos->count; i++) {
        free(photos->items[i].path);
    }
    free(photos->items);
    *photos = (board_photo_list){0};
}
