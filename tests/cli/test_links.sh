#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

check_links() {
    python3 "$ROOT/tests/cli/links.py" "$1" >stdout 2>stderr || fail "the check itself failed"
}

behaviour "a missing file, a missing heading and a page without a link are noticed"
mkdir docs
touch docs/alone.md
printf '%s\n' '## A *good*, one' '[a](#a-good-one) [b](README.md#bad) [c](gone.md)' >README.md
check_links .
expect_stdout "no heading for README.md#bad"
expect_stdout "no file for gone.md"
expect_stdout "alone.md: nothing links to it"
[[ $(wc -l <stdout) == 3 ]] || fail "a good link was refused"

behaviour "the manual has none of those"
check_links "$ROOT"
[[ ! -s stdout ]] || fail "the manual has broken links"

behaviour "every page that the code names exists"
grep -rhoIE 'docs/[a-z-]+\.md' "$ROOT"/{bench,estimators,examples,formats,harness,scripts} >named
while read -r page; do
    [[ -e $ROOT/$page ]] || fail "the code names $page, which is missing"
done <named
