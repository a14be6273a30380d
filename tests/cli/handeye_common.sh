# shellcheck shell=bash
# The usual mistakes, made in robot.csv and target.csv (no header; x, y, z, qx, qy, qz, qw).
# $TRUTH is the translation as a JSON list, $TOLERANCE its allowed error, $SETUP the flags.
# shellcheck source=tests/cli/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
SETUP=()

poses() {
    awk -f "$ROOT/tests/cli/handeye.awk" "$@"
}

# convert FORM FILE [HEADER]
convert() {
    [[ -z ${3:-} ]] || echo "$3"
    poses -v form="$1" "$2"
}

# answers ROBOT TARGET [FLAG...]
answers() {
    expect_status 0 handeye "$@" "${SETUP[@]}" --json
    expect_json "[.translation_m, $TRUTH] | transpose | map(pow(.[0] - .[1]; 2)) | add | sqrt < $TOLERANCE"
}

answers_quietly() {
    answers "$@"
    [[ ! -s $SCRATCH/stderr ]] || fail "a false alarm"
}

# mends CAUSE ROBOT TARGET [FLAG...]
mends() {
    answers "${@:2}"
    expect_stderr "$1"
}

# refuses STATUS CAUSE ROBOT TARGET [FLAG...]
refuses() {
    expect_status "$1" handeye "${@:3}" "${SETUP[@]}"
    expect_stderr "$2"
    [[ ! -s $SCRATCH/stdout ]] || fail "a refusal printed a result"
}

try_wrong_numbers() {
    behaviour "millimetres are found, in either file or both"
    convert mm robot.csv >r.csv
    convert mm target.csv >t.csv
    mends millimetres r.csv target.csv
    mends millimetres robot.csv t.csv
    mends millimetres r.csv t.csv
    refuses 2 millimetres robot.csv t.csv --target-unit m

    behaviour "the wrong quaternion order is found, in either file or both"
    convert wxyz robot.csv >r.csv
    convert wxyz target.csv >t.csv
    mends "quaternion order" r.csv target.csv
    mends "quaternion order" robot.csv t.csv
    mends "quaternion order" r.csv t.csv

    behaviour "the wrong Euler convention or unit of angle is found"
    convert fanuc robot.csv X,Y,Z,A,B,C >r.csv
    mends "Euler convention" r.csv target.csv
    convert rpy robot.csv x,y,z,rx,ry,rz >r.csv
    mends "Euler convention" r.csv target.csv
    convert rpy robot.csv x,y,z,w,p,r >r.csv
    mends radians r.csv target.csv
    convert fanuc robot.csv x_mm,y_mm,z_mm,roll,pitch,yaw >r.csv
    mends degrees r.csv target.csv
}

try_wrong_directions() {
    behaviour "inverted poses and the wrong set-up are both named"
    convert inverse robot.csv >r.csv
    convert inverse target.csv >t.csv
    refuses 2 inverted r.csv target.csv
    expect_stderr set-up
    refuses 2 inverted r.csv t.csv
    answers_quietly r.csv t.csv --invert-robot --invert-target
    if (($(wc -l <robot.csv) < 100)); then
        refuses 2 inverted robot.csv t.csv
    else
        mends inverted robot.csv t.csv
    fi
    expect_stderr set-up

    local other=(--eye-to-hand)
    ((${#SETUP[@]} == 0)) || other=()
    expect_status 2 handeye robot.csv target.csv "${other[@]}"
    expect_stderr inverted
    expect_stderr set-up
}

try_wrong_rows() {
    behaviour "a missed detection is found, wherever it is and whichever file is short"
    local rows row
    rows=$(wc -l <robot.csv)
    sed '$d' robot.csv >short_robot.csv
    sed '$d' target.csv >short_target.csv
    for row in 1 $((rows / 2)) $((rows * 4 / 5)); do
        sed "${row}d" robot.csv >r.csv
        sed "${row}d" target.csv >t.csv
        mends "missed detection" robot.csv t.csv
        mends "missed detection" r.csv target.csv
        mends "missed detection" short_robot.csv t.csv
        mends "missed detection" r.csv short_target.csv
    done
    sed '3d;9d' target.csv >t.csv
    mends "missed detection" robot.csv t.csv
    sed '3s/.*/nan,nan,nan,nan,nan,nan,nan/' target.csv >t.csv
    mends "missed detection" robot.csv t.csv

    behaviour "rows in another order, a frozen robot and too few poses are refused"
    sort -t, -k5 target.csv >t.csv
    refuses 3 inconsistent robot.csv t.csv
    awk 'NR == 1 { first = $0 } { print first }' robot.csv >r.csv
    refuses 3 "never moves" r.csv target.csv
    head -n 2 robot.csv >r.csv
    head -n 2 target.csv >t.csv
    refuses 3 "too few poses" r.csv t.csv
}

# try_wrong_board TOLERANCE
try_wrong_board() {
    behaviour "a wrong board size is named"
    local scale
    for scale in 0.8 1.1 2; do
        poses -v form=scaled -v scale=$scale target.csv >t.csv
        TOLERANCE=$1 mends "board size" robot.csv t.csv
    done
}
