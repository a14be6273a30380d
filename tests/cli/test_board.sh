#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

behaviour "the sheet states its true size, which fits A4 and Letter"
expect_status 0 board --out board.svg
expect_in board.svg 'width="275mm" height="165mm" viewBox="0 0 275 165"'
expect_in board.svg "ruler must measure 250 mm"

behaviour "other programs can draw the sheet and read its eight codes"
for id in {0..7}; do
    # One at a time, as ZBar gives up on some of many. At 4 pixels a millimetre the pitch is 264.
    rsvg-convert --width 1100 --page-width 308 --page-height 308 --left=$((-264 * (id % 4))) \
        --top=$((-264 * (id / 4))) --output code.png board.svg
    [[ $(zbarimg --quiet --nodbus --raw code.png) == "PK1-$id" ]] || fail "code $id is not read"
done

behaviour "the size of a code scales the sheet"
expect_status 0 board --code-size-mm 80
expect_stdout 'width="400mm"'

behaviour "a size in metres is refused"
expect_status 2 board --code-size-mm 0.055
expect_stderr "--code-size-mm"
