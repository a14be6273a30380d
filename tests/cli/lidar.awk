# Drives through a room, and prints the scans as "flaser", "robotlaser" or "csv". Writes truth.tum,
# and for CSV odometry.csv. The odometer is 10% long and turns 10% too far. Variables pick faults.
function wall(x1, y1, x2, y2) {
    walls++; from_x[walls] = x1; from_y[walls] = y1; along_x[walls] = x2 - x1; along_y[walls] = y2 - y1
}

function cast(x, y, angle,    c, s, w, cross, dx, dy, range, share, best) {
    c = cos(angle); s = sin(angle); best = 30
    for (w = 1; w <= walls; w++) {
        cross = c * along_y[w] - s * along_x[w]
        if (cross == 0) continue
        dx = from_x[w] - x; dy = from_y[w] - y
        range = (dx * along_y[w] - dy * along_x[w]) / cross
        share = (dx * s - dy * c) / cross
        if (range > 0 && share >= 0 && share <= 1 && range < best) best = range
    }
    return best
}

function place_scanner(x, y, heading) {
    scanner_x = x + mount_x * cos(heading) - mount_y * sin(heading)
    scanner_y = y + mount_x * sin(heading) + mount_y * cos(heading)
    scanner_heading = heading + mount_heading
}

function ranges(scan, beams, first, step,    k, text, range) {
    place_scanner(x, y, heading)
    for (k = 0; k < beams; k++) {
        range = cast(scanner_x, scanner_y, scanner_heading + (upside_down ? -1 : 1) * (first + k * step))
        range = sprintf("%.3f", range + 0.02 * (rand() - 0.5))
        if (bad_ranges && rand() < 0.3) range = bad[1 + int(rand() * bad_count)]
        if (blind && scan >= 20 && scan < 23 && k % 90 != 0) range = "nan"
        text = text (k ? " " : "") range
    }
    return text
}

function print_scan(scan, stamp,    beams, first, step, text, poses) {
    beams = 181; first = -PI / 2; step = PI / 180
    if (changing && scan % 3 == 1) beams = 180
    if (changing && scan % 3 == 2) { beams = 361; step /= 2 }
    if (clockwise) { first = -first; step = -step }
    text = ranges(scan, beams, first, step)

    place_scanner(odometer_x, odometer_y, odometer_heading)
    poses = odometer_x " " odometer_y " " odometer_heading
    poses = (tell_mount ? scanner_x " " scanner_y " " scanner_heading : poses) " " poses
    if (odom_lines) print "ODOM", odometer_x, odometer_y, odometer_heading, 0, 0, 0, stamp, "host", 0
    if (odom_lines) poses = "0 0 0 0 0 0"

    if (form == "flaser") print "FLASER", beams + (miscounted ? scan % 3 - 1 : 0), text, poses, stamp, "host", 0
    if (form == "robotlaser") print "ROBOTLASER1 0", first, PI, step, 30, 0.01, 0, beams, text, "2 7 7", poses, "0 0 0 0 0", stamp, "host", 0
    if (form == "csv") {
        if (wide) gsub(" ", ",", text)
        print stamp "," first "," step "," text
        print stamp "," odometer_x "," odometer_y "," odometer_heading > "odometry.csv"
    }
}

BEGIN {
    srand(1); PI = atan2(0, -1)
    bad_count = split("nan NaN inf -inf 0 -1 81.91 1e400", bad)
    wall(-4, -3, 7, -3); wall(7, -3, 6, 5); wall(6, 5, -4, 4); wall(-4, 4, -4, -3)
    wall(3, -3, 3, -2); wall(3, -2, 4, -2); wall(4, -2, 4, -3); wall(-2, 2, -1, 3)
    if (form == "csv" && !wide) print "time_s,first_angle_rad,angle_step_rad,ranges_m"

    forward = on_the_spot ? 0 : 0.08
    turn = on_the_spot ? 0.2 : 0.025
    x = y = heading = odometer_x = odometer_y = odometer_heading = 0
    for (scan = 0; scan < 50; scan++) {
        stamp = scan
        if (bad_stamps && scan % 10 == 4) stamp -= 1
        if (bad_stamps && scan % 10 == 8) stamp -= 2.5
        stamp = sprintf("%.3f", 1000 + stamp / 10)
        print_scan(scan, stamp)
        print stamp, x, y, 0, 0, 0, sin(heading / 2), cos(heading / 2) > "truth.tum"

        x += forward * cos(heading); y += forward * sin(heading); heading += turn
        odometer_x += 1.1 * forward * cos(odometer_heading)
        odometer_y += 1.1 * forward * sin(odometer_heading)
        odometer_heading += 1.1 * turn
    }
}
