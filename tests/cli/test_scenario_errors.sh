#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# refused LINE_4 TEXT...: a scenario with this fourth line is refused there, with these words.
refused() {
    cat >bad.json <<JSON
{
  "version": 1, "task": "localization",
  "world": {"landmarks_m": [[1, 1], [2, 0]], "start": {"x_m": 0, "y_m": 0, "heading_deg": 0}},
  $1
}
JSON
    shift
    expect_status 2 run bad.json
    for text in "bad.json:4: " "$@"; do
        expect_stderr "$text"
    done
    [[ ! -e results ]] || fail "work started"
}

behaviour "an unknown key gets its line and a suggestion"
refused '"trails": 3' 'unknown key "trails"; did you mean "trials"?'
refused '"sensors": {"sonar": {"range_sigma": 1}}' '"sensors.sonar.range_sigma"' '"range_sigma_m"?'
refused '"estimators": [{"method": "sequential", "gated": true}]' 'did you mean "gate"?'
refused '"estimators": [{"metod": "default"}]' 'did you mean "method"?'

behaviour "a wrong type or a value out of range says what the key takes"
refused '"trials": "3"' '"trials" takes a whole number' 'without quotes'
refused '"trials": 2.5' 'not 2.5'
refused '"sensors": {"sonar": {"range_sigma_m": -1}}' '"sensors.sonar.range_sigma_m" takes a number from'
refused '"sensors": []' '"sensors" takes an object'
refused '"estimators": []' '"estimators" takes a list'
refused '"estimators": ["default"]' 'takes an object'

behaviour "estimators need a known method and a name of their own that stays in the folder"
refused '"estimators": [{"method": "sequental"}]' 'did you mean "sequential"?'
refused '"estimators": [{"method": "default"}, {"method": "default"}]' 'two estimators'
refused '"estimators": [{"method": "default", "name": "../up"}]' 'cannot be a folder'
refused '"estimators": [{"method": "default", "name": "summary.json"}]' 'cannot be a folder'

behaviour "an expectation that could never be judged is refused"
refused '"expect": {"default.position_rmse.mean": {"max": 1}}' 'did you mean "position_rmse_m"?'
refused '"expect": {"smoother.anees.mean": {"max": 1}}' 'no estimator "smoother"'
refused '"expect": {"default.anees": {"max": 1}}' 'ESTIMATOR.METRIC.STATISTIC'
refused '"expect": {"default.anees.mean": {}}' 'has no limit'
refused '"expect": {"default.anees.mean": {"min": 2, "max": 1}}' 'above'

behaviour "a world and a recording exclude each other"
refused '"recording": {}' 'not both'

behaviour "a later version asks for an upgrade, whatever else it holds"
echo '{"version": 2, "novelty": true}' >later.json
expect_status 2 run later.json
expect_stderr "upgrade"

behaviour "a bad --set is blamed on the command line"
expect_status 2 run landmarks --set sensors.camera.rate=1
expect_stderr 'command line: unknown key "sensors.camera.rate"; did you mean "rate_hz"?'
expect_status 2 run landmarks --set 'world.landmarks_m=[[1, 2, 3]]'
expect_stderr 'takes a list of [x, y], not [1,2,3]'
expect_status 2 run landmarks --set estimators.nobody.gate=false
expect_stderr 'no entry "nobody"'
expect_status 2 run landmarks --set trials
expect_stderr 'KEY=VALUE'
expect_status 2 run landmarks --set sensors.camera.bearing_sigma_deg=1,5
expect_stderr 'with a decimal point'

behaviour "a name that the run's own journal has is refused"
refused '"estimators": [{"method": "default", "name": "trials.journal"}]' 'cannot be a folder'

behaviour "a Windows path is blamed on its backslashes"
for path in 'data\run1\new' 'C:\Users\me' '..\\log'; do
    printf '{"version": 1, "task": "localization", "recording": {"format": "csv", "path": "%s"}}' \
        "$path" >windows.json
    expect_status 2 run windows.json
    expect_stderr "backslash"
done
