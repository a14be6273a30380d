#!/usr/bin/env bash
# posekeel eval on trajectories whose errors are known in closed form.
# shellcheck source=tests/cli/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# helix FORMAT RADIUS SCALE TURN SHIFT DELAY: 100 poses that climb round z, then are scaled, turned
# about z, shifted along x and delayed.
helix() {
    LC_ALL=C awk -v format="$1" -v radius="$2" -v scale="$3" -v turn="$4" -v shift="$5" \
        -v delay="$6" 'BEGIN {
        OFMT = "%.12f"
        if (format == "euroc") {
            OFS = ","
            print "#timestamp,p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m],q_RS_w,q_RS_x,q_RS_y,q_RS_z"
        }
        for (k = 0; k < 100; k++) {
            a = k / 10 + turn
            x = scale * radius * cos(a) + shift; y = scale * radius * sin(a); z = scale * k / 50
            if (format == "tum") print 1400000000 + k + delay, x, y, z, 0, 0, sin(a / 2), cos(a / 2)
            if (format == "euroc") print 1400000000 + k "000000000", x, y, z, cos(a / 2), 0, 0, sin(a / 2)
            if (format == "kitti") print cos(a), -sin(a), 0, x, sin(a), cos(a), 0, y, 0, 0, 1, z
        }
    }'
}

exact='[.ape_m, .ape_deg, .rpe_m, .rpe_deg] | all(.max | near(0; 1e-7))'
helix tum 2 1 0 0 0 >truth.txt

behaviour "a shift shows without alignment, and the default alignment removes it"
helix tum 2 1 0 0.25 0 >shifted.txt
expect_status 0 eval truth.txt shifted.txt --align none --json
expect_json '.pairs == 100 and (.ape_m.rmse | near(0.25; 1e-9)) and (.rpe_m.max | near(0; 1e-9))'
expect_status 0 eval truth.txt shifted.txt --json
expect_json "($exact) and (.alignment.translation_m[0] | near(-0.25; 1e-9))"
expect_status 0 eval truth.txt shifted.txt
expect_stdout "100 pairs"

behaviour "Sim(3) finds the scale, which SE(3) leaves as error"
helix tum 2 4 3 1 0 >scaled.txt
expect_status 0 eval truth.txt scaled.txt --align sim3 --json
expect_json "($exact) and (.alignment.scale | near(0.25; 1e-9))"
expect_status 0 eval truth.txt scaled.txt --json
expect_json '.ape_m.rmse > 5'

behaviour "yaw alignment removes a turn about z, but not one about x"
helix tum 2 1 3 1 0 >turned.txt
expect_status 0 eval truth.txt turned.txt --align yaw --json
expect_json "$exact"
LC_ALL=C awk -v OFMT=%.12f '{ print $1, $2, -$3, -$4, $8, -$7, 0, 0 }' truth.txt >flipped.txt
expect_status 0 eval truth.txt flipped.txt --json
expect_json "$exact"
expect_status 0 eval truth.txt flipped.txt --align yaw --json
expect_json '.ape_deg.min | near(180; 1e-6)'

behaviour "--delta sets the step of the RPE"
helix tum 0 1 0 0 0 >line.txt
helix tum 0 2 0 0 0 >long_line.txt
expect_status 0 eval line.txt long_line.txt --delta 10 --json
expect_json '.rpe_m.rmse | near(0.2; 1e-9)'

behaviour "a straight path takes its free rotation from the orientations"
helix tum 0 1 2 5 0 >turned_line.txt
for kind in se3 sim3 yaw; do
    expect_status 0 eval line.txt turned_line.txt --align $kind --json
    expect_json "($exact) and .alignment.used_orientations"
    expect_stderr "straight"
done

behaviour "a trajectory that stands still can be aligned, but has no scale"
helix tum 0 0 1 0.1 0 >still.txt
expect_status 0 eval truth.txt still.txt --json
expect_json '.ape_deg.max | near(0; 1e-7)'
expect_status 3 eval truth.txt still.txt --align sim3
expect_stderr "no scale"

behaviour "EuRoC and KITTI files give the same poses as TUM"
for format in euroc kitti; do
    helix $format 2 1 0 0 0 >"truth.$format"
    expect_status 0 eval "truth.$format" truth.txt --align none --json
    expect_json "($exact) and .pairs == 100"
done
head -n 99 truth.kitti >short.kitti
expect_status 2 eval truth.kitti short.kitti
expect_stderr "row by row"

behaviour "when no stamps match it says why, and the flags mend it"
helix tum 2 1 0 0 0.25 >late.txt
expect_status 3 eval truth.txt late.txt
expect_stderr "0.25 s apart"
expect_status 0 eval truth.txt late.txt --max-diff 0.25 --json
expect_json '.pairs == 100'
helix tum 2 1 0 0 -1400000000 >from_zero.txt
expect_status 3 eval truth.txt from_zero.txt
expect_stderr "Adding 1400000000.000000 s"
expect_status 0 eval truth.txt from_zero.txt --offset 1400000000 --json
expect_json "$exact"

behaviour "two poses are too few to align"
head -n 2 truth.txt >two.txt
expect_status 3 eval truth.txt two.txt
expect_stderr "only 2 matched"

behaviour "bad input is named"
expect_status 2 eval truth.txt absent.txt
expect_stderr "absent.txt"
expect_status 2 eval truth.txt truth.txt --align sim4
expect_stderr "sim3"
