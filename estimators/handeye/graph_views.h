/** One view's part in the normal equations of graph_joint.h. */
#pragma once

#include "handeye/graph.h"

/** A marker's position, differentiated by `count` of the shared unknowns from `first` on. */
typedef struct {
    size_t first, count;
    pk_mat3x6 slope;
} pk_graph_placement;

pk_graph_placement pk_graph_place(const pk_handeye_graph *graph, size_t id);

/** Adds the view to the joint information and gradient, with its own error eliminated. */
void pk_graph_view_add(pk_handeye_graph *graph, const pk_graph_view *view);

/** Given the joint step and covariance, moves the view's error and sets its leverages. */
void pk_graph_view_follow(pk_handeye_graph *graph, pk_graph_view *view);
