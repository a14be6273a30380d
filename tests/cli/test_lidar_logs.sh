#!/usr/bin/env bash
# Users' laser logs, with the faults that real ones have.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# make_log FORM [VARIABLE=VALUE]...: writes a log, its truth and a scenario that lacks the truth.
make_log() {
    local form=$1 format=carmen file=robot.log path=robot.log variables=() each
    shift
    [[ $form != csv ]] || format=csv file=scans.csv path=.
    for each in "$@"; do
        variables+=(-v "$each")
    done
    rm -f ./*.csv ./*.gz
    awk -v "form=$form" "${variables[@]}" -f "$ROOT/tests/cli/lidar.awk" >"$file"
    echo "{\"version\": 1, \"task\": \"lidar\",
           \"recording\": {\"format\": \"$format\", \"path\": \"$path\"}}" >scenario.json
}

# Whether each of the 50 scans has a pose within 5 cm and 1 degree. The odometer ends 50 cm off.
follows_truth() {
    paste -d ' ' truth.tum <(grep -v '^#' out/default/trajectory.tum) | awk '
        NF == 16 && ($2 - $10)^2 + ($3 - $11)^2 < 0.05^2 && ($7 * $16 - $8 * $15)^2 < 0.0087^2 { good++ }
        END { exit !(good == 50 && NR == 50) }'
}

expect_tracked() {
    expect_status 0 run scenario.json --out out "$@"
    follows_truth || fail "the trajectory strays from the truth"
}

for form in flaser robotlaser csv; do
    behaviour "$form: NaN, infinite, zero, negative and maximum ranges are no returns"
    make_log $form bad_ranges=1
    expect_tracked

    behaviour "$form: the number of beams may change"
    make_log $form changing=1
    expect_tracked
done

behaviour "a FLASER line may miscount its ranges by one"
make_log flaser miscounted=1
expect_tracked
expect_stderr "one range more or fewer"

behaviour "the angle step may be negative"
make_log robotlaser clockwise=1
expect_tracked
make_log csv clockwise=1 wide=1 bad_ranges=1
expect_tracked

behaviour "a scanner may hang upside down, if the scenario says so"
make_log flaser upside_down=1
expect_tracked --set sensors.lidar.mount.upside_down=true
expect_status 0 run scenario.json --out out
! follows_truth || fail "mirrored scans gave the truth"

behaviour "a scanner may be off-centre, as the scenario, a PARAM or the laser's pose says"
make_log flaser on_the_spot=1 mount_x=0.3 mount_y=-0.1
expect_tracked --set sensors.lidar.mount.x_m=0.3 --set sensors.lidar.mount.y_m=-0.1
sed -i '1i PARAM robot_frontlaser_offset 0.3 0 host 0\nPARAM robot_frontlaser_side_offset -0.1' robot.log
expect_tracked
make_log robotlaser mount_x=0.3 mount_y=-0.1 mount_heading=0.5 tell_mount=1
expect_tracked

behaviour "scans with almost no returns fail, say so and fall back on the odometer"
make_log flaser blind=1
expect_tracked
expect_json '.estimators.default.failed_matches.mean == 3' out/summary.json

behaviour "stamps may repeat and go back"
make_log flaser bad_stamps=1
expect_tracked
expect_stderr "10 stamps repeat or go back"
expect_tracked --set recording.truth=truth.tum

behaviour "the robot may turn on the spot"
make_log flaser on_the_spot=1
expect_tracked

behaviour "odometry may come from ODOM lines, or be missing"
make_log flaser odom_lines=1 blind=1
expect_tracked
make_log csv
rm odometry.csv
expect_tracked
expect_stderr "no odometry"

behaviour "a log may be gzipped, and cut off in its last line"
make_log flaser
printf 'FLASER 181 1.0 1.' >>robot.log
gzip -k robot.log
expect_tracked --set recording.path=robot.log.gz
expect_stderr "robot.log.gz:51: the log stops in the middle"

behaviour "a broken line is refused with its place"
sed -i '7s/ [0-9.]* / 181 wide /' robot.log
expect_status 2 run scenario.json --out out
expect_stderr 'robot.log:7: the range "wide" is not a number'

behaviour "a file of another kind is refused"
expect_status 2 run scenario.json --out out --set recording.path=truth.tum
expect_stderr "holds no FLASER or ROBOTLASER1 line"

behaviour "degrees taken for radians, and a later version, are refused"
make_log csv
printf 'time,first_angle,angle_step,ranges\n1000,-90,1,1 1 1 1 1 1 1 1 1\n' >scans.csv
expect_status 2 run scenario.json --out out
expect_stderr "check the angles and their unit"
printf 'version,time,first_angle,angle_step,ranges\n2,1000,-1,1,1 1 1\n' >scans.csv
expect_status 2 run scenario.json --out out
expect_stderr "reads version 1"

behaviour "light holds the position where the scans see nothing and the odometer is 10% long"
make_log csv
awk 'function light(x) { return 300 + 150 * sin(x * 2) + 100 * sin(x * 0.7) }
BEGIN {
    print "time,distance,light" >"survey.csv"
    for (x = 0; x < 22; x += 0.1) print 4 * x "," x "," light(x) >"survey.csv"
    print "time,first_angle_deg,angle_step_deg,ranges" >"scans.csv"
    print "time,speed,turn_rate\n0,0.275,0\n80,0,0" >"odometry.csv"
    for (t = 0; t <= 80; t++) {
        print t ",-90,90,1 nan 1" >"scans.csv"
        print t "," light(t / 4) >"light.csv"
        print t, t / 4, 0, 0, 0, 0, 0, 1 >"truth.tum"
    }
}'
expect_status 0 survey survey.csv --out light.json
expect_status 0 run scenario.json --out out --set recording.truth=truth.tum
expect_stderr "the light is not used"
expect_json '.estimators.default.position_max_m.mean | near(2; 0.01)' out/summary.json
expect_status 0 run scenario.json --out out --set recording.truth=truth.tum \
    --set recording.database=light.json
expect_json '.estimators.default.position_rmse_m.mean < 0.3' out/summary.json
