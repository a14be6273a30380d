#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

behaviour "the sheet states its true size, which fits A4 and Letter"
expect_status 0 board --out board.svg
expect_in board.svg 'width="275mm" height="165mm" viewBox="0 0 275 165"'
expect_in board.svg "ruler must measure 250 mm"

behaviour "other programs can draw the sheet and read its eight codes"
rsvg-convert --width 1100 --output board.png board.svg
texts=$(zbarimg --quiet --nodbus --raw board.png | sort | xargs)
[[ $texts == "PK1-0 PK1-1 PK1-2 PK1-3 PK1-4 PK1-5 PK1-6 PK1-7" ]] || fail "read: $texts"

behaviour "the size of a code scales the sheet"
expect_status 0 board --code-size-mm 80
expect_stdout 'width="400mm"'

behaviour "a size in metres is refused"
expect_status 2 board --code-size-mm 0.055
expect_stderr "--code-size-mm"
