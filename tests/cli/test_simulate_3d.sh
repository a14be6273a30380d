#!/usr/bin/env bash
# What simulate writes for the handeye, slam and objects tasks, and the recordings that hold it.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# round_trip NAME KEYS: runs a scenario with these keys into NAME-direct, writes it to NAME, and
# runs that into NAME-again.
round_trip() {
    echo "{\"version\": 1, \"trials\": 1, $2}" >"$1.json"
    expect_status 0 run "$1.json" --out "$1-direct"
    expect_status 0 simulate "$1.json" --out "$1"
    expect_status 0 run "$1/scenario.json" --out "$1-again"
}

# expect_same NAME SHARE METRIC...: both runs give every estimator these, to within the share.
expect_same() {
    local name=$1 share=$2 metric
    shift 2
    for metric; do
        jq --slurp --arg metric "$metric" 'map([.estimators[][$metric].mean]) | transpose' \
            "$name"-{direct,again}/summary.json >stdout
        expect_json "any(.[0] != null) and all(.[0] as \$direct | .[1] |
            . == \$direct or near(\$direct; $share * \$direct))"
    done
}

# expect_refusal NAME TEXT FILE SCRIPT: a copy of NAME, with that sed script run on FILE, fails.
expect_refusal() {
    rm -rf broken
    cp -r "$1" broken
    sed -i "$4" "broken/$3"
    expect_status 2 run broken/scenario.json --out broken-run
    expect_stderr "$2"
}

behaviour "hand-eye sightings give every kind of method its direct result, bump and all"
round_trip markers '"task": "handeye", "sensors": {"markers": {"missed_share": 0.1}},
    "world": {"poses": 16, "bump": {"after_poses": 8, "translation_m": 0.02}},
    "estimators": [{"method": "default"}, {"method": "iekf"}, {"method": "park"}]'
expect_same markers 1e-4 translation_error_m rotation_error_deg anees seen_share poses_to_notice
expect_status 0 eval markers/truth.tum markers-again/park/trajectory.tum --json
expect_json '.pairs == 16'

behaviour "bad sightings are refused by line"
expect_refusal markers "sightings.csv:3: there is no pose 16" sightings.csv '3s/^0,/16,/'
expect_refusal markers "sightings.csv:4: marker" sightings.csv 3p
expect_refusal markers "not positive definite" sightings.csv '3s/[^,]*$/-1/'
expect_refusal markers "has 15 mountings" mounting.tum 2d

behaviour "the QR world also leaves its images"
round_trip qr '"task": "handeye", "world": {"board": "qr", "poses": 4}'
expect_same qr 1e-3 translation_error_m anees
[[ -s qr/images/0003.png ]] || fail "the last image is missing"

behaviour "the lab's folder holds its images, odometry and tilt"
round_trip lab '"task": "slam", "world": {"steps": 25}'
expect_same lab 0.01 position_rmse_m rotation_rmse_deg anees landmarks_peak
round_trip wheels '"task": "slam", "world": {"steps": 10}, "estimators": [{"method": "odometry"}]'
expect_same wheels 1e-4 position_rmse_m rotation_rmse_deg anees
expect_refusal wheels "inclinometer.txt:3: no tilt in radians" inclinometer.txt '3s/[^ ]*$/12/'

behaviour "several views of a heap, with misses and false detections, give the direct result"
round_trip heap '"task": "objects", "estimators": [{"method": "default"}, {"method": "paper"}],
    "world": {"kind": "clutter", "objects": 5, "views": 3, "missed_share": 0.1,
              "false_per_view": 1}'
expect_same heap 1e-3 translation_error_m raw_translation_error_m anees missed_objects false_objects
expect_refusal heap "has no camera for image 7" detections.csv '2s/^1,0,/1,7,/'
expect_refusal heap "result 99 of image 0" scene_gt.json 's/"detection": .*/"detection": 99/'

behaviour "a view without detections is kept, and the table may be unknown"
round_trip sparse '"task": "objects",
    "world": {"views": 8, "missed_share": 0.6, "table_known": false}'
[[ $(wc -l <sparse/detections.csv) -lt 9 ]] || fail "no view is empty"
expect_same sparse 1e-3 translation_error_m anees

behaviour "worlds that no recording can hold are refused"
expect_status 2 simulate lab-landmarks --out refused
expect_stderr "world.camera=images"
expect_status 2 simulate bricks --out refused
expect_stderr "no recording can hold"
