#!/usr/bin/env bash
# posekeel eval's ANEES, on estimates whose errors and covariances give it in closed form.
# shellcheck source=tests/cli/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

header='# timestamp(s) tx ty tz qx qy qz qw Pr11 Pr12 Pr13 Pr22 Pr23 Pr33 Pt11 Pt12 Pt13 Pt22 Pt23 Pt33'

# cube ERROR SCALE TURNED COVARIANCES: a body at the corners of a cube, which faces along y. Each
# corner comes twice: off by +ERROR and by -ERROR, in metres along x and in radians about the body's
# x, so no alignment can lessen the errors. All is then scaled and, if TURNED, turned by a quarter
# about z.
cube() {
    LC_ALL=C awk -v error="$1" -v scale="$2" -v turned="$3" -v covariances="$4" 'BEGIN {
        OFMT = "%.12f"
        half = atan2(1, 1) * (1 + turned)
        for (k = 0; k < 16; k++) {
            e = k % 2 ? error : -error
            x = scale * (100 * (int(k / 2) % 2) + e)
            y = scale * 100 * (int(k / 4) % 2)
            print k, turned ? -y : x, turned ? x : y, scale * 100 * int(k / 8),
                cos(half) * sin(e / 2), sin(half) * sin(e / 2), sin(half) * cos(e / 2),
                cos(half) * cos(e / 2), covariances
        }
    }'
}

# expect_anees POSITION ORIENTATION: the NEES of each, with three degrees of freedom.
expect_anees() {
    expect_json "(.anees_position | near($1 / 3; 1e-4)) and (.anees_orientation | near($2 / 3; 1e-4))
        and (.anees | near(($1 + $2) / 6; 1e-4)) and .anees_degrees_of_freedom == 6"
}

cube 0 1 0 '' >truth.txt
orientation='0.0025 0 0 1 0 4'

behaviour "the position's covariance is in the world's frame, and the orientation's in the body's"
cube 0.1 1 0 "$orientation 0.01 0 0 9 0 16" >estimate.txt
expect_status 0 eval truth.txt estimate.txt --align none --json
expect_anees 1 4
expect_status 0 eval truth.txt estimate.txt
expect_stdout 'ANEES      0.833 over 6 degrees of freedom: position 0.333, orientation 1.333'

behaviour "OpenVINS's header is taken, and the triangles go row by row"
# The inverse of [[4, 1, 2], [1, 3, 0.5], [2, 0.5, 5]] starts with 14.75 / 44.
(echo "$header" && cube 0.1 1 0 '4e-4 1e-4 2e-4 3e-4 5e-5 5e-4 0.04 0.01 0.02 0.03 0.005 0.05') >full.txt
expect_status 0 eval truth.txt full.txt --json
expect_anees '(14.75 / 44)' '(1475 / 44)'

behaviour "the position's covariance turns and scales with the alignment"
cube 0.1 1 1 "$orientation 9 0 0 0.01 0 16" >turned.txt
for kind in se3 yaw; do
    expect_status 0 eval truth.txt turned.txt --align "$kind" --json
    expect_anees 1 4
done
cube 0.1 2 1 "$orientation 9 0 0 0.04 0 16" >scaled.txt
expect_status 0 eval truth.txt scaled.txt --align sim3 --json
expect_anees 1 4

behaviour "a covariance stays with its pose through sorting and matching"
(cube 0.1 1 0 "$orientation 1 0 0 1 0 1" | sed -n 1,8p && tail -n 8 estimate.txt) | tac >mixed.txt
tail -n 8 truth.txt >late.txt
expect_status 0 eval late.txt mixed.txt --align none --json
expect_anees 1 4

behaviour "axes with no variance are left out, and so are poses with none"
cube 0.1 1 0 '0 0 0 0 0 1 0.01 0 0 1 0 0' >planar.txt
expect_status 0 eval truth.txt planar.txt --align none --json
expect_json '.anees_degrees_of_freedom == 3 and (.anees | near(1 / 3; 1e-9))'
cube 0.1 1 0 '0 0 0 0 0 0 0 0 0 0 0 0' >zeros.txt
expect_status 0 eval truth.txt zeros.txt --json
expect_json '.anees == null'
expect_stderr '16 of 16 matched poses have a covariance of zero'

behaviour "without covariances in the estimate there is no ANEES"
expect_status 0 eval estimate.txt truth.txt --json
expect_json 'has("anees") | not'

behaviour "a matrix that is no covariance is refused"
for position in '-1 0 0 1 0 1' '1 2 0 1 0 1' '0 1 0 1 0 1'; do
    cube 0.1 1 0 "$orientation $position" >bad.txt
    expect_status 2 eval truth.txt bad.txt
    expect_stderr 'bad.txt:1: the covariance of the position is not positive definite'
done
