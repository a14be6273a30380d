#include <posekeel/scan.h>

#include <math.h>

/** Beyond any planar scanner, and small enough that no square of it overflows a float. */
static const double longest_range_m = 1e4;

/** A full turn, with room for drivers that repeat a few beams at the seam. */
static const double widest_sweep_rad = 6.5;

static const double largest_first_angle_rad = 100;

bool pk_scan_is_valid(const pk_scan *scan)
{
    if (!scan || (!scan->ranges_m && scan->count > 0)) {
        return false;
    }

    const double steps = scan->count > 1 ? (double)(scan->count - 1) : 0;
    const double sweep_rad = fabs(scan->angle_step_rad) * steps;

    return fabs(scan->first_angle_rad) <= largest_first_angle_rad &&
           sweep_rad <= widest_sweep_rad && (sweep_rad > 0 || steps == 0) &&
           scan->min_range_m >= 0 && scan->max_range_m > scan->min_range_m;
}

bool pk_scan_has_return(const pk_scan *scan, size_t beam)
{
    const double range_m = scan->ranges_m[beam];
    return range_m > scan->min_range_m && range_m < scan->max_range_m && range_m < longest_range_m;
}

size_t pk_scan_points(const pk_scan *scan, pk_scan_mount mount, pk_vec2 *points)
{
    const double sign = mount.upside_down ? -1 : 1;
    const double first_rad = mount.T_robot_scanner.heading + sign * scan->first_angle_rad;
    const pk_vec2 turn = {cos(scan->angle_step_rad), sign * sin(scan->angle_step_rad)};

    // Each direction is the last one turned by a step, which saves a sine and a cosine a beam.
    pk_vec2 direction = {cos(first_rad), sin(first_rad)};
    size_t count = 0;
    for (size_t beam = 0; beam < scan->count; beam++) {
        if (pk_scan_has_return(scan, beam)) {
            points[count].x = mount.T_robot_scanner.x + scan->ranges_m[beam] * direction.x;
            points[count].y = mount.T_robot_scanner.y + scan->ranges_m[beam] * direction.y;
            count++;
        }
        direction = (pk_vec2){direction.x * turn.x - direction.y * turn.y,
                              direction.x * turn.y + direction.y * turn.x};
    }
    return count;
}
