#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# pass HEADER SCALE OFFSET WAVES: 30 m of a radio signal, against SCALE times the distance.
pass() {
    awk -v header="$1" -v scale="$2" -v offset="$3" -v waves="$4" 'BEGIN {
        print header
        for (x = 0; x <= 30; x += 0.25)
            print x "," scale * x "," offset + 8 * sin(waves * x) + 3 * sin(0.4 * x)
    }'
}

pass time_s,distance_m,rssi 1 -70 1.3 >first.csv
pass time_s,distance_m,rssi 1 -60 1.3 >second.csv
pass time_s,distance_m,rssi 1 -70 2.1 >other.csv
pass time_s,odometer_m,rssi 0.9 -75 1.3 >walk.csv
awk 'BEGIN { for (x = 0; x <= 30; x++) print x, x, 0, 0, 0, 0, 0, 1 }' >truth.tum
echo '{"version": 1, "task": "fingerprint",
       "recording": {"path": "walk.csv", "truth": "truth.tum"}}' >walk.json

behaviour "passes are grouped by likeness, whatever their gain"
expect_status 0 survey first.csv other.csv second.csv --out database.json
expect_stdout "condition 1: first.csv second.csv"
expect_stdout "condition 2: other.csv"

behaviour "a saved database tracks exactly as its surveys do"
expect_status 0 run walk.json --out saved --set recording.database=database.json
expect_status 0 run walk.json --out built \
    --set 'recording.survey=["first.csv", "other.csv", "second.csv"]'
cmp saved/default/trajectory.tum built/default/trajectory.tum || fail "the trajectories differ"
expect_json '.estimators.default.position_rmse_m.mean < 0.2' saved/summary.json
expect_json '.estimators.default.gain.mean | near(-10; 1)' saved/summary.json

behaviour "a condition column overrides the grouping"
sed '1s/$/,condition/; 2,$s/$/,night/' second.csv >night.csv
expect_status 0 survey first.csv night.csv --out named.json
expect_stdout "condition 2: night.csv"

behaviour "bad input is named"
expect_status 2 run walk.json
expect_stderr 'exactly one of "recording.survey" and "recording.database"'
expect_status 2 run walk.json --set 'recording.survey=["first.csv", 3]'
expect_stderr "a list of one or more paths"
jq '.version = 2' database.json >newer.json
expect_status 2 run walk.json --set recording.database=newer.json
expect_stderr "version 1 only"
jq '.conditions[1] |= .[1:]' database.json >short.json
expect_status 2 run walk.json --set recording.database=short.json
expect_stderr "as many cells as the first"
expect_status 2 survey first.csv --out first.csv
expect_stderr "is one of the passes"

behaviour "a survey replaces a database, and no other file"
expect_status 0 survey first.csv --out again.json
expect_status 0 survey second.csv --out again.json
expect_status 2 survey --out first.csv second.csv
expect_stderr "is no fingerprint database"
expect_in first.csv "time_s,distance_m,rssi"

behaviour "a walk without a signal is said to be odometry alone"
sed '2,$s/,[^,]*$/,/' walk.csv >dark.csv
expect_status 0 run walk.json --out dark --set recording.database=database.json \
    --set recording.path=dark.csv
expect_stderr "no row has a signal"

behaviour "a pass that never moves determines nothing"
pass time_s,distance_m,rssi 0 -70 1.3 >still.csv
expect_status 3 survey still.csv --out still.json
expect_stderr "still.csv: the pass covers fewer than two cells"
