#!/usr/bin/env bash
# posekeel handeye on public recordings: no false alarm, and every mistake made in each is found.
# shellcheck source=tests/cli/handeye_common.sh
source "$(dirname "$0")/handeye_common.sh"
require_data handeye

for set in rosi_circles rosi_charuco jhu_artag ethz_robot_arm; do
    folder=$POSEKEEL_DATA/handeye/$set
    behaviour "$set agrees with OpenCV's Park, without a warning"
    SETUP=()
    [[ $(jq -r .setup "$folder/reference.json") == eye-in-hand* ]] || SETUP=(--eye-to-hand)
    TRUTH=$(jq -c '.methods.Park.X_xyz_qxyzw[:3]' "$folder/reference.json")
    TOLERANCE=0.04 answers_quietly "$folder/robot_poses.csv" "$folder/target_poses.csv"
    [[ $set != jhu_artag ]] || expect_json '.outliers | index(36) != null'

    TRUTH=$(jq -c .translation_m stdout)
    TOLERANCE=0.015
    [[ ! -e $folder/corners.csv ]] || answers_quietly "$folder/robot_poses.csv" "$folder/corners.csv"
    convert plain "$folder/robot_poses.csv" >robot.csv
    convert plain "$folder/target_poses.csv" >target.csv
    try_wrong_numbers
    try_wrong_directions
    try_wrong_rows
    try_wrong_board 0.05
done

behaviour "the ETH streams are 11 ms apart, and the camera's is found to be inverted"
streams=("$folder/stream_hand_in_base.csv" "$folder/stream_camera_in_target.csv")
answers_quietly "${streams[@]}" --invert-target
expect_json '.time_offset_s | near(-0.011; 0.01)'
mends inverted "${streams[@]}"
expect_json '.time_offset_s | near(-0.011; 0.01)'
