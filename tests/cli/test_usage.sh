#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

behaviour "--help lists the commands, and each has its own"
expect_status 0 --help
mapfile -t commands < <(sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p' stdout)
[[ ${commands[*]} == *run*list* ]] || fail "no commands are listed"
for name in "${commands[@]}"; do
    expect_status 0 "$name" --help
    expect_stdout "Usage: posekeel $name"
done

behaviour "--version names the release in CMakeLists.txt"
expect_status 0 --version
expect_stdout "posekeel $(sed -n 's/^project(posekeel VERSION \([0-9.]*\).*/\1/p' "$ROOT/CMakeLists.txt")"

behaviour "a slip of the keys gets a suggestion"
expect_status 2 rnu
expect_stderr 'did you mean "run"?'
expect_status 2 run pioneer-room --trails 2
expect_stderr 'did you mean "--trials"?'
expect_status 2 run pioneer-rom
expect_stderr 'did you mean "pioneer-room"?'

behaviour "missing and bad arguments are bad usage"
expect_status 2
expect_status 2 run
expect_stderr "needs SCENARIO"
expect_status 2 run pioneer-room --jobs 0
expect_stderr "--jobs takes a whole number"
expect_status 2 run pioneer-room --out
expect_stderr "--out needs a value"

behaviour "list names every bundled scenario"
expect_status 0 list
for file in "$ROOT"/scenarios/*.json; do
    expect_stdout " $(basename "$file" .json) "
done
