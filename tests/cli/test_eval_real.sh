#!/usr/bin/env bash
# posekeel eval gives evo's figures for a real pair of trajectories.
# shellcheck source=tests/cli/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
require_data trajectories/reference.json

folder=$POSEKEEL_DATA/trajectories
estimate=freiburg1_xyz-rgbdslam.txt

# expect_evo ALIGNMENT OUR_KEY EVO_KEY
expect_evo() {
    behaviour "$2 with alignment $1 is evo's $3"
    local reference
    reference=$(jq --compact-output ".[\"$estimate\"]" "$folder/reference.json")
    expect_status 0 eval "$folder/freiburg1_xyz-groundtruth.txt" "$folder/$estimate" \
        --align "$1" --json
    expect_json ".pairs == ($reference).pairs"
    for statistic in rmse mean median std min max sse; do
        expect_json ".$2.$statistic | near(($reference).$3.$statistic; 1e-6)"
    done
}

expect_evo none ape_m ape_trans_unaligned_m
expect_evo se3 ape_m ape_trans_se3_m
expect_evo se3 ape_deg ape_rot_se3_deg
expect_evo sim3 ape_m ape_trans_sim3_m
expect_evo se3 rpe_m rpe_trans_m
expect_evo se3 rpe_deg rpe_rot_deg
