#!/usr/bin/env bash
# The handeye task through `posekeel run`.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# scenario ESTIMATORS SOURCE: writes lab.json.
scenario() {
    echo "{\"version\": 1, \"task\": \"handeye\", \"estimators\": $1, $2}" >lab.json
}
both='[{"method": "default"}, {"method": "ekf"}]'

behaviour "the mean of error_over_bound is the errors' RMS over the bounds' RMS"
scenario "$both" '"world": {}, "trials": 12'
expect_status 0 run lab.json --out a
ratio=$(awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i }
    $2 == "default" { errors += $column["translation_error_m"] ^ 2; bounds += $column["bound_m"] ^ 2 }
    END { printf "%.12f", sqrt(errors / bounds) }' a/trials.csv)
expect_json ".estimators.default.error_over_bound.mean | near($ratio; 1e-9)" a/summary.json

behaviour "the results do not depend on the number of threads"
expect_status 0 run lab.json --out b --jobs 1
cmp a/summary.json b/summary.json || fail "the summaries differ"

behaviour "an estimator's folder has its calibration, and camera poses above the board"
expect_json '.version == 1 and .determined and .parent_frame == "hand"
    and (.translation_m[1] | near(-0.06; 0.08)) and (.covariance | length == 6)' \
    a/default/calibration.json
in_range=$(awk '!/^#/ { range = sqrt(($2 + 0.45) ^ 2 + $3 ^ 2 + ($4 + 0.25) ^ 2)
    count += range > 0.495 && range < 0.905 } END { print count }' a/default/trajectory.tum)
[[ $in_range == 20 ]] || fail "$in_range of 20 camera poses are 0.5 to 0.9 m from the board"

behaviour "twice the noise gives twice the bound"
expect_status 0 run lab.json --out b --set sensors.markers.pixel_sigma_px=1 \
    --set sensors.markers.depth_sigma_share=0.02
bound=$(jq .estimators.default.bound_m.mean a/summary.json)
expect_json ".estimators.default.bound_m.mean / $bound | near(2; 1e-6)" b/summary.json

behaviour "poses that cannot determine the answer give no answer and no score"
for change in world.motion=translation world.motion=one-axis world.poses=2 \
    sensors.markers.missed_share=1; do
    expect_status 0 run lab.json --out a --set "$change"
    expect_json '[.estimators[] | .determined.max == 0 and (has("translation_error_m") | not)
        and (has("anees") | not)] | all' a/summary.json
    expect_json '(.determined | not) and (has("translation_m") | not)' a/default/calibration.json
    expect_in a/report.html "The answer is undetermined"
done

behaviour "an expectation on the error is not met without an answer"
expect_status 1 run ur5-markers --out a --trials 2 --set world.motion=translation

behaviour "missed markers are counted, and the answer stands"
expect_status 0 run lab.json --out a --set sensors.markers.missed_share=0.25
expect_json '.estimators.default | (.seen_share.mean | near(0.75; 0.04))
    and .determined.mean == 1 and .translation_error_m.max < 0.004' a/summary.json

behaviour "a world that cannot be is refused with its cause"
expect_status 2 run lab.json --out a --set world.min_range_m=1
expect_stderr '"world.min_range_m" is above'
expect_status 2 run lab.json --out a --set world.min_tilt_deg=50
expect_stderr '"world.min_tilt_deg" is above'
expect_status 2 run lab.json --out a --set world.bump.after_poses=20
expect_stderr "no pose follows the bump"
expect_status 2 run lab.json --out a --set sensors.markers.focal_length_px=2000 \
    --set world.max_range_m=0.5
expect_stderr "no pose that shows the whole board"

behaviour "a recording of a known mounting gives that mounting, and a held-out error"
# The camera is 0.1 m along the hand's z, and the target is at the base's origin. Each hand pose is
# a turn by `angle` about one axis at a position p, so the target is seen at -R' p - (0, 0, 0.1).
awk 'BEGIN {
    print "x,y,z,qx,qy,qz,qw" >"robot.csv"
    print "x,y,z,qx,qy,qz,qw" >"target.csv"
    for (row = 0; row < 15; row++) {
        i = row % 3; j = (i + 1) % 3; k = (i + 2) % 3; angle = 0.7 * cos(1.3 * row)
        p[0] = 0.2 * sin(row); p[1] = 0.2 * cos(2 * row); p[2] = -0.7 + 0.1 * sin(3 * row)
        q[i] = sin(angle / 2); q[j] = q[k] = 0
        t[i] = -p[i] + 1e-4 * sin(7 * row)
        t[j] = -cos(angle) * p[j] - sin(angle) * p[k]
        t[k] = sin(angle) * p[j] - cos(angle) * p[k]
        print p[0] "," p[1] "," p[2] "," q[0] "," q[1] "," q[2] "," cos(angle / 2) >"robot.csv"
        print t[0] "," t[1] "," t[2] - 0.1 "," (-q[0]) "," (-q[1]) "," (-q[2]) "," \
            cos(angle / 2) >"target.csv"
    }
}'
recording='"recording": {"robot": "robot.csv", "target": "target.csv"}'
scenario '[{"method": "default"}, {"method": "park"}]' "$recording"
expect_status 0 run lab.json --out a
expect_json '.translation_m | (.[0] | near(0; 0.001)) and (.[2] | near(0.1; 0.001))' \
    a/default/calibration.json
expect_json '[.estimators[] | .held_out_translation_m.mean < 0.001
    and (has("translation_error_m") | not)] | all' a/summary.json

behaviour "a recording's refusal names the scenario's keys, and has the command's exit status"
expect_status 2 run lab.json --out a --set recording.setup=eye-to-hand
expect_stderr 'set "recording.setup" to "eye-in-hand"'
expect_stderr recording.invert_robot
awk 'NR <= 2 { last = $0 } { print last }' robot.csv >still.csv
expect_status 3 run lab.json --out a --set recording.robot=still.csv
expect_stderr "never moves"

behaviour "an unknown form or unit, and a filter on pose pairs, are refused"
expect_status 2 run lab.json --out a --set recording.robot_form=kuak
expect_stderr kuka
expect_status 2 run lab.json --out a --set recording.target_unit=feet
expect_stderr mm
scenario "$both" "$recording"
expect_status 2 run lab.json --out a
expect_stderr "a filter needs sightings of markers"
