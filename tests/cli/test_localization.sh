#!/usr/bin/env bash
# The localization task, on a recording made here and on small worlds.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# record FOLDER SPEED: a minute round a circle of radius 2 m at 0.5 m/s, which the odometry reports
# as SPEED. Exact sightings come between the odometry's stamps.
record() {
    rm -rf "$1"
    mkdir "$1"
    printf 'id,x_m,y_m\ndoor,5,0\ndesk,-4,3\n7,0,-6\n' >"$1/map.csv"
    LC_ALL=C awk -v folder="$1" -v speed="$2" '
        function sight(t, id, x, y,    turn, dx, dy, ahead, left) {
            turn = t / 4; dx = x - 2 * sin(turn); dy = y + 2 * cos(turn)
            ahead = cos(turn) * dx + sin(turn) * dy; left = cos(turn) * dy - sin(turn) * dx
            printf "%.2f,%s,%.9f,%.9f\n", 1000 + t, id, sqrt(dx * dx + dy * dy),
                atan2(left, ahead) >(folder "/measurements.csv")
        }
        BEGIN {
            print "time_s,speed,turn_rate" >(folder "/odometry.csv")
            print "time_s,id,range_m,bearing_rad" >(folder "/measurements.csv")
            print "time_s,x_m,y_m,heading_rad" >(folder "/truth.csv")
            for (t = 0; t <= 60; t += 0.25) {
                printf "%.2f,%s,0.25\n", 1000 + t, speed >(folder "/odometry.csv")
                if (t < 60) {
                    sight(t + 0.07, "door", 5, 0); sight(t + 0.07, "desk", -4, 3)
                    sight(t + 0.15, 7, 0, -6)
                }
            }
            for (i = 0; i <= 600; i++)
                printf "%.1f,%.9f,%.9f,%.9f\n", 1000 + i / 10, 2 * sin(i / 40), -2 * cos(i / 40),
                    atan2(sin(i / 40), cos(i / 40)) >(folder "/truth.csv")
        }'
}

# run STATUS SCENARIO [ARGUMENT...]
run() {
    expect_status "$1" run "$2" --out out "${@:3}"
}

# expect_figures FILTER: the filter is true of the means, as in .default.anees
expect_figures() {
    expect_json ".estimators | map_values(map_values(.mean?)) | $1" out/summary.json
}

cat >log.json <<'END'
{
  "version": 1,
  "task": "localization",
  "recording": {"format": "csv", "path": "log", "start": {"x_m": 0, "y_m": -2, "heading_deg": 0}},
  "estimators": [
    {"method": "dead-reckoning", "name": "odometry"}, {"method": "default"}, {"method": "smoother"},
    {"method": "sequential"}, {"method": "sequential", "name": "ungated", "gate": false}
  ]
}
END

behaviour "an exact recording gives every method the exact path, at 10 Hz"
record log 0.5
run 0 log.json
expect_figures '[.[].position_max_m] | length == 5 and all(. != null and . < 1e-5)'
[[ $(grep -vc '^#' out/default/trajectory.tum) == 601 ]] || fail "not 601 poses"

behaviour "odometry that reads 10% fast gives the error of a circle 0.2 m wider"
record log 0.55
run 0 log.json
expect_figures '.odometry.position_max_m | near(0.4; 1e-3)'
# The error is 0.2 * sqrt(2 - 2 cos(turn)), over a turn of 15 radians.
expect_figures '.odometry.position_rmse_m | near(0.2 * (2 - 2 * (15 | sin) / 15 | sqrt); 1e-3)'

behaviour "the default method calibrates that away, and the textbook filter cannot"
expect_figures '.default.final_error_m < 0.002 and .sequential.final_error_m > 0.005'

behaviour "without the camera, a filter is dead reckoning"
run 0 log.json --set sensors.camera.enabled=false
expect_figures '.sequential.position_max_m | near(0.4; 1e-3)'

behaviour "a recording needs no start, but the textbook methods do"
jq 'del(.recording.start)' log.json >unstarted.json
run 2 unstarted.json
expect_stderr 'must be told where the robot starts'
run 0 unstarted.json --set 'estimators=[{"method": "default"}, {"method": "smoother"}]'
expect_figures 'all(.found == 1 and .time_to_find_s < 10 and .position_max_m < 0.05)'

behaviour "a wild sighting is rejected and counted, unless the gate is off"
record log 0.5
sed -i 's/^1030.07,door,[^,]*/1030.07,door,30/' log/measurements.csv
run 0 log.json
expect_figures '.default.rejected == 1 and .sequential.rejected == 1 and .ungated.rejected == 0'
expect_figures '.default.rejected_share | near(1 / 720; 1e-6)'
expect_figures '.default.position_max_m < 1e-3 and .ungated.position_max_m > 0.1'

behaviour "sightings that cannot be used are counted in one warning"
printf '1060.5,door,3,0\n1060.6,cat,3,0\n1060.7,cat,3,0\n' >>log/measurements.csv
run 0 log.json
expect_stderr 'using 720 sightings; left out: 2 of ids that the map lacks, 1 from before or after'
[[ $(grep -c 'left out' stderr) == 1 ]] || fail "not one warning"

behaviour "a gap in the truth is not scored"
record log 0.5
sed -i '/^101[0-9]\./d' log/truth.csv
run 0 log.json
expect_stderr '100 of 601 instants are not scored'
expect_figures '.default.position_max_m | . != null and . < 1e-5'

behaviour "with no truth there is still a trajectory, and innovation consistency"
record log 0.55
rm log/truth.csv
run 0 log.json
expect_figures '.default | .anis > 0 and .position_rmse_m == null'
[[ -s out/default/trajectory.tum ]] || fail "no trajectory"

behaviour "a bad recording is refused with its file and the reason"
sed -i '3s/0.55/fast/' log/odometry.csv
run 2 log.json
expect_stderr 'odometry.csv:3'
record log 0.5
rm log/map.csv
run 2 log.json
expect_stderr 'map.csv'
record log 0.5
sed -i 's/^10/20/' log/measurements.csv
run 2 log.json
expect_stderr 'stamp both by the same clock'
record log 0.5
echo '1700000000,0,0' >>log/odometry.csv
run 2 log.json
expect_stderr 'check that its first and last stamps are right'
sed -i '3,$d' log/odometry.csv
run 2 log.json
expect_stderr 'the odometry spans 0 s'

cat >room.json <<'END'
{
  "version": 1,
  "task": "localization",
  "trials": 3,
  "world": {
    "walls_m": [[0, 0, 6, 0], [6, 0, 6, 4], [6, 4, 0, 4], [0, 4, 0, 0]],
    "waypoints_m": [[5, 1], [5, 3], [1, 1]],
    "start": {"x_m": 1, "y_m": 1, "heading_deg": 0},
    "duration_s": 20
  },
  "estimators": [{"method": "dead-reckoning", "name": "odometry"}, {"method": "default"}]
}
END

behaviour "switching a sensor off changes nothing for the others"
run 0 room.json
mv out with_laser
run 0 room.json --set sensors.laser.enabled=false
cmp -s {out,with_laser}/odometry/trajectory.tum || fail "the odometry changed"
! cmp -s {out,with_laser}/default/trajectory.tum || fail "the laser was still used"

behaviour "a room that looks the same turned round never lets the robot be found"
run 0 room.json --set 'estimators=[{"method": "bank"}]'
expect_figures '.bank | .found == 0 and .time_to_find_s == 20'

behaviour "a world that cannot be driven is refused"
sed 's/\[5, 3\]/[7, 3]/' room.json >through.json
run 2 through.json
expect_stderr 'through.json:7'
expect_stderr 'crosses the wall [6, 0, 6, 4]'
run 2 room.json --set 'world.clutter_m=[[2, 2, 2, 2]]'
expect_stderr 'starts and ends at (2, 2)'
run 2 room.json --set 'world={}'
expect_stderr 'the robot is nowhere'

behaviour "a recording whose observations are all rejected, or absent, says so"
expect_status 0 simulate landmarks --out hall
awk -F, -v OFS=, 'NR > 1 { $3 *= 1000 } 1' hall/measurements.csv >millimetres.csv
mv millimetres.csv hall/measurements.csv
run 0 hall
expect_stderr "default rejected 100% of the observations"
expect_in out/report.html "rejected 100% of its observations"
sed -i '2,$d' hall/measurements.csv
run 0 hall
expect_stderr "odometry alone"
