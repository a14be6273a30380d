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

behaviour "the man page and the completion follow the help and the bundled scenarios"
"$ROOT/scripts/describe-command" man "$POSEKEEL" | cmp -s - "$ROOT/man/posekeel.1" ||
    fail "the man page is out of date; run scripts/generate"
"$ROOT/scripts/describe-command" completion "$POSEKEEL" | cmp -s - "$ROOT/completions/posekeel.bash" ||
    fail "the completion is out of date; run scripts/generate"

# expect_completion OFFER WORD...: what Tab offers after the words.
expect_completion() {
    COMP_WORDS=(posekeel "${@:2}")
    COMP_CWORD=$(($# - 1))
    _posekeel
    [[ ${COMPREPLY[*]} == "$1" ]] || fail "${*:2} completes to \"${COMPREPLY[*]}\", not \"$1\""
}

behaviour "Tab offers commands, their flags and scenarios, and leaves a flag's value to bash"
# shellcheck source=/dev/null
source "$ROOT/completions/posekeel.bash"
expect_completion handeye hand
expect_completion --trials run --tri
expect_completion --trial view --tri
expect_completion pioneer-room run pioneer-r
expect_completion wrong.json run wro
expect_completion "" run --out pioneer-r
