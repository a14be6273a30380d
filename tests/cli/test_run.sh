#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

cat >hall.json <<'JSON'
{
  // Comments and trailing commas are allowed.
  "version": 1, "task": "localization", "trials": 5,
  "world": {
    "landmarks_m": [[5, 1], [5, -1], [-1, 0]], "waypoints_m": [[3, 0], [0, 0]],
    "start": {"x_m": 0, "y_m": 0, "heading_deg": 0}, "duration_s": 10,
  },
  "estimators": [{"method": "default"}, {"method": "sequential", "name": "=gate 0.5", "gate": false}],
  "expect": {"default.position_rmse_m.mean": {"max": 1}},
}
JSON

behaviour "a run writes its folder under the scenario's name, and is silent on standard error"
expect_status 0 run hall.json
expect_stdout "results/hall/report.html"
[[ ! -s stderr ]] || fail "there is progress with no terminal"
for file in timing.json report.html default/trajectory.tum "=gate 0.5/trajectory.tum"; do
    [[ -s results/hall/$file ]] || fail "$file is missing"
done
expect_json '.version == 1 and .passed and .source == "world"' results/hall/summary.json

behaviour "the summary is the statistics of trials.csv"
rows=$(awk -F, '$2 == "default" {print $3}' results/hall/trials.csv | jq -s -c .)
expect_json ".estimators.default.position_rmse_m | $rows as \$rows | (\$rows | length == 5) and
    (.mean | near(\$rows | add / 5; 1e-12)) and .median == (\$rows | sort)[2] and
    .max == (\$rows | max)" results/hall/summary.json

behaviour "a name is no formula in trials.csv"
! grep -q ',=gate' results/hall/trials.csv || fail "a spreadsheet would run the name"

behaviour "the results do not depend on threads, and the filled-in scenario repeats them"
expect_status 0 run hall.json --jobs 1 --out one
expect_status 0 run hall.json --jobs 3 --out three
expect_status 0 run one/scenario.json --out again
cmp one/summary.json three/summary.json
cmp one/trials.csv three/trials.csv
cmp one/summary.json again/summary.json
expect_json '.sensors.camera.rate_hz > 0 and .seed == 1' one/scenario.json

behaviour "nor on the other estimators, but on the seed"
expect_status 0 run hall.json --set 'estimators=[{"method": "default"}]' --out alone
cmp one/default/trajectory.tum alone/default/trajectory.tum
expect_status 0 run hall.json --seed 2 --out other
! cmp -s one/default/trajectory.tum other/default/trajectory.tum || fail "the seed did nothing"

behaviour "an expectation that is not met gives status 1, and still the results"
expect_status 1 run hall.json --set 'expect.default.anees.mean={"max": 0}' --out unmet
expect_stdout "NOT MET  default.anees.mean"
expect_json '.passed == false and .expect["default.position_rmse_m.mean"].met' unmet/summary.json

behaviour "a figure that the run lacks meets nothing"
expect_status 1 run hall.json --trials 1 --set 'expect.default.anees.ci95={"min": 0}' --out lacking
expect_stdout "has no value"

behaviour "a scenario of the user's own is never replaced by results"
mkdir mine
cp hall.json mine/scenario.json
expect_status 2 run mine/scenario.json --out mine
cmp hall.json mine/scenario.json

behaviour "a folder that cannot be made is refused"
expect_status 2 run hall.json --out hall.json/below
expect_stderr "cannot create the folder"

behaviour "a terminal gets a progress bar"
script -qec "'$POSEKEEL' run hall.json" typescript >/dev/null </dev/null
expect_in typescript "% of 5 trials"
