#include "objects/joint/associate.h"

/** Chi-square with 6 degrees of freedom exceeds this once in 100,000 times. */
static const double GATE = 33.1;

static bool share_a_view(const pk_objects_input *input, const pk_detection_list *lists, size_t a,
                         size_t b)
{
    for (size_t i = a; i != PK_OBJECTS_NONE; i = lists[i].next) {
        for (size_t j = b; j != PK_OBJECTS_NONE; j = lists[j].next) {
            if (input->view_of_detection[i] == input->view_of_detection[j]) {
                return true;
            }
        }
    }
    return false;
}

static void find_partner(const pk_objects_input *input, pk_detection_list *lists, size_t head)
{
    pk_detection_list *list = &lists[head];
    list->partner = PK_OBJECTS_NONE;
    list->distance = GATE;

    for (size_t i = 0; i < input->detection_count; i++) {
        if (lists[i].head != i ||
            input->detections[i].class_index != input->detections[head].class_index ||
            share_a_view(input, lists, head, i)) {
            continue;
        }
        const double distance = pk_pose_belief_distance(&list->belief, &lists[i].belief);
        if (distance < list->distance) {
            list->distance = distance;
            list->partner = i;
        }
    }
}

static void merge(const pk_objects_input *input, pk_detection_list *lists, size_t kept, size_t gone)
{
    lists[kept].belief = pk_pose_belief_fuse(&lists[kept].belief, &lists[gone].belief);

    size_t last = gone;
    for (size_t i = gone; i != PK_OBJECTS_NONE; i = lists[i].next) {
        lists[i].head = kept;
        last = i;
    }
    lists[last].next = lists[kept].next;
    lists[kept].next = gone;

    for (size_t i = 0; i < input->detection_count; i++) {
        if (lists[i].head == i &&
            (i == kept || lists[i].partner == kept || lists[i].partner == gone)) {
            find_partner(input, lists, i);
        }
    }
}

/** Merges the two lists that agree best. False if no two agree. */
static bool merge_nearest(const pk_objects_input *input, pk_detection_list *lists)
{
    size_t nearest = PK_OBJECTS_NONE;
    double least = GATE;
    for (size_t i = 0; i < input->detection_count; i++) {
        if (lists[i].head == i && lists[i].distance < least) {
            least = lists[i].distance;
            nearest = i;
        }
    }
    if (nearest == PK_OBJECTS_NONE) {
        return false;
    }

    const size_t partner = lists[nearest].partner;
    merge(input, lists, nearest < partner ? nearest : partner,
          nearest < partner ? partner : nearest);
    return true;
}

void pk_associate_detections(const pk_objects_input *input, pk_detection_list *lists,
                             pk_scene *scene, size_t *object_of_detection)
{
    for (size_t i = 0; i < input->detection_count; i++) {
        lists[i] = (pk_detection_list){
            .belief = pk_pose_belief_from_estimate(&input->detections[i].T_world_object),
            .head = i,
            .next = PK_OBJECTS_NONE};
    }
    for (size_t i = 0; i < input->detection_count; i++) {
        find_partner(input, lists, i);
    }
    while (merge_nearest(input, lists)) {
    }

    // A list's head is its first detection, so objects are numbered in order of first sight.
    scene->count = 0;
    for (size_t i = 0; i < input->detection_count; i++) {
        if (lists[i].head == i) {
            object_of_detection[i] = scene->count;
            scene->objects[scene->count++] = (pk_scene_object){
                .class_index = input->detections[i].class_index, .detected = lists[i].belief};
        }
        object_of_detection[i] = object_of_detection[lists[i].head];
        scene->objects[object_of_detection[i]].detection_count++;
    }
}
