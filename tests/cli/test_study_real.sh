#!/usr/bin/env bash
# Tuning on a real recording whose truth is withheld.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"
require_data localization/mrclam6_robot1

recording=$POSEKEEL_DATA/localization/mrclam6_robot1
mkdir blind
cp "$recording"/{scenario.json,Barcodes.dat,Landmark_Groundtruth.dat} blind
cp "$recording"/Robot1_{Odometry,Measurement}.dat blind
sweep='sweep.sensors.camera.bearing_sigma_deg=[0.01, 0.1, 0.3, 1, 3, 20]'

behaviour "the likelihood has its best inside the range, with no truth"
expect_status 0 run blind --out tuned --set "$sweep"
expect_json '.best | .metric == "innovation_nll" and .point > 1 and .point < 6' tuned/summary.json

behaviour "by the truth, that choice is within a fifth of the best"
expect_status 0 run "$recording" --out scored --set "$sweep"
chosen=$(jq '.best.point - 1' tuned/summary.json)
expect_json ".points[$chosen].estimators.default.position_rmse_m.mean < 1.2 * .best.mean" \
    scored/summary.json
