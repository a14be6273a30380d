#!/usr/bin/env bash
# Saving a map of the lab, carrying on from it, and localizing in it.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# run_lab STATUS FOLDER STEPS SEED ESTIMATOR
run_lab() {
    expect_status "$1" run "$ROOT/scenarios/lab-landmarks.json" --trials 1 --out "$2" --seed "$4" \
        --set "world.steps=$3" --set "estimators=[$5]" --set 'expect={}'
}

landmarks_in() {
    awk '$1 == "element" && $2 == "vertex" { print $3 }' "$1/default/map.ply"
}

points_of() {
    awk 'body { print $1, $2, $3 } $1 == "end_header" { body = 1 }' "$1/default/map.ply"
}

# expect_same_place RUN OTHER: the route is the same for every seed, and so is frame 100's place.
expect_same_place() {
    paste -d ' ' <(grep -v '^#' "$2/default/trajectory.tum") \
        <(grep -v '^#' "$1/default/trajectory.tum") |
        awk 'NR == 100 { near = ($2 - $10)^2 + ($3 - $11)^2 + ($4 - $12)^2 <= 0.15^2 }
             END { exit !near }' ||
        fail "$1 puts the robot elsewhere"
}

behaviour "a run leaves a pose for every frame, its map and a point cloud"
run_lab 0 first 100 1 '{"method": "default"}'
[[ $(grep -vc '^#' first/default/trajectory.tum) == 100 ]] || fail "poses are missing"
(($(landmarks_in first) > 20)) || fail "the point cloud is nearly empty"
MAP=$PWD/first/default/landmarks.map

behaviour "a run does not write over the map that it loads"
run_lab 2 first 100 1 "{\"method\": \"default\", \"map\": \"$MAP\"}"
expect_stderr "would write over it"

behaviour "localizing in the map on another day finds the robot, and changes no landmark"
run_lab 0 localized 100 2 "{\"method\": \"default\", \"map\": \"$MAP\", \"localize_only\": true}"
expect_json '.estimators.default.lost_frames.mean | 0 < . and . < 30' localized/summary.json
expect_same_place localized first
cmp <(points_of first) <(points_of localized) || fail "the landmarks changed"

behaviour "carrying on extends the map"
run_lab 0 extended 200 2 "{\"method\": \"default\", \"map\": \"$MAP\"}"
run_lab 0 afresh 100 2 '{"method": "default"}'
expect_same_place extended afresh
(($(landmarks_in extended) > $(landmarks_in first))) || fail "the map did not grow"

behaviour "localizing needs a map"
run_lab 2 refused 10 1 '{"method": "default", "localize_only": true}'
expect_stderr '"localize_only" needs a "map"'

behaviour "a map over the budget, another method's map and a cut-off map are refused by name"
run_lab 2 refused 10 1 "{\"method\": \"default\", \"map\": \"$MAP\", \"max_landmarks\": 50}"
expect_stderr "raise max_landmarks"
run_lab 2 refused 10 1 "{\"method\": \"paper\", \"map\": \"$MAP\"}"
expect_stderr "does not hold SURF features"
head -c 2000 "$MAP" >cut-off
run_lab 2 refused 10 1 "{\"method\": \"default\", \"map\": \"$PWD/cut-off\"}"
expect_stderr "cut-off"
