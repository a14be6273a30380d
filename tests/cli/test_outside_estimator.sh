#!/usr/bin/env bash
# The example of an outside estimator, fed by posekeel simulate and scored by posekeel eval.
# shellcheck source=tests/cli/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# score [FLAG...]: writes the means over eight trials to means.json.
score() {
    for trial in {1..8}; do
        expect_status 0 simulate landmarks --trial "$trial" --out trial "$@"
        python3 "$ROOT/examples/landmark_filter.py" trial >estimate.tum
        expect_status 0 eval trial/truth.tum estimate.tum --align none --json
        expect_json '.pairs == 1800 and .anees_degrees_of_freedom == 3'
        cp stdout "score-$trial.json"
    done
    jq --slurp '{anees: (map(.anees) | add / length), rmse: (map(.ape_m.rmse) | add / length)}' \
        score-*.json | tee means.json
}

behaviour "in a world that fits its model, a plain Kalman filter is honest"
faultless=()
for fault in speed_scale_sigma turn_scale_sigma veer_sigma_deg_per_m wheel_spins_per_m \
    camera_misread_share camera_scale_sigma camera_distortion_sigma; do
    faultless+=(--set "world.faults.$fault=0")
done
score "${faultless[@]}"
expect_json '.rmse < 0.1 and (.anees | near(1; 0.25))' means.json

behaviour "with the faults that it is not told of, it is overconfident"
score
expect_json '.anees > 2' means.json
