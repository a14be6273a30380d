#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

schema=$ROOT/scenarios/schema/scenario.schema.json

behaviour "the schema and the reference page follow the option tables"
expect_status 0 list --schema
cmp -s stdout "$schema" || fail "the schema is out of date; run scripts/generate"
expect_status 0 list --reference
cmp -s stdout "$ROOT/docs/scenario-reference.md" || fail "the reference is out of date; run scripts/generate"

validate() {
    /usr/bin/python3 -m jsonschema "${@/#/--instance=}" "$schema" 2>stderr
}

behaviour "an outside validator accepts the bundled scenarios, and a filled-in one"
expect_status 0 run landmarks --trials 1 --set 'expect={}' --out filled
validate "$ROOT"/scenarios/*.json filled/scenario.json || fail "a scenario breaks the schema"

behaviour "and refuses what posekeel refuses"
for change in '.sensors.sonar.rate = 1' '.trials = 0' '.estimators[0].gate = true' '.task = "x"'; do
    jq "$change" filled/scenario.json >wrong.json
    ! validate wrong.json || fail "the schema allows $change"
    expect_status 2 run wrong.json
done
