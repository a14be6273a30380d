# shellcheck shell=bash
# Helpers for the tests that drive the command from outside. Sourcing this file moves to a scratch
# folder that is removed at the end. $POSEKEEL is the command and $ROOT the repository.
set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
POSEKEEL=$(realpath "${POSEKEEL:-$ROOT/build/posekeel}")
POSEKEEL_DATA=${POSEKEEL_DATA:+$(realpath -m "$POSEKEEL_DATA")}
SCRATCH=$(mktemp -d)
trap 'rm -rf "$SCRATCH"' EXIT
cd "$SCRATCH"

# Ends the test, showing what the last command printed.
fail() {
    echo "FAILED at line ${BASH_LINENO[-2]} of ${BASH_SOURCE[-1]}: $*" >&2
    tail -n 40 "$SCRATCH"/std{out,err} >&2 || true
    exit 1
}

# behaviour TEXT: names what the following lines show.
behaviour() {
    echo "- $*"
}

# expect_status STATUS ARGUMENT...: runs posekeel, and keeps its output for the checks below.
expect_status() {
    local expected=$1 status=0
    shift
    "$POSEKEEL" "$@" >"$SCRATCH/stdout" 2>"$SCRATCH/stderr" || status=$?
    [[ $status == "$expected" ]] || fail "posekeel $* ended with $status, not $expected"
}

# expect_in FILE TEXT
expect_in() {
    grep -qF -- "$2" "$1" || fail "$1 lacks: $2"
}

expect_stdout() {
    expect_in "$SCRATCH/stdout" "$1"
}

expect_stderr() {
    expect_in "$SCRATCH/stderr" "$1"
}

# expect_json FILTER [FILE]: the jq filter is true of the file, or else of the last output.
# The filter may use near(EXPECTED; TOLERANCE).
expect_json() {
    # shellcheck disable=SC2016 # The variables are jq's.
    local near='def near($expected; $tolerance): (. - $expected | fabs) <= $tolerance;'
    [[ $(jq "$near $1" "${2:-$SCRATCH/stdout}") == true ]] || fail "not true: $1"
}

# require_data PATH: reports the test skipped unless $POSEKEEL_DATA/PATH exists.
require_data() {
    if [[ -z $POSEKEEL_DATA || ! -e $POSEKEEL_DATA/$1 ]]; then
        echo "skipped: set POSEKEEL_DATA to a folder that holds $1"
        exit 77
    fi
}
