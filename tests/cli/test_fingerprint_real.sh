#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"
require_data fingerprint

for route in route1 route2 route3; do
    behaviour "real light holds $route to 0.35 m, where the odometer is off by over 4 m"
    expect_status 0 run "$POSEKEEL_DATA/fingerprint/$route/scenario.json" --out "$route" \
        --set 'estimators=[{"method": "odometry"}, {"method": "default"}]'
    expect_json '.estimators.default.position_rmse_m.mean <= 0.35' "$route/summary.json"
    expect_json '.estimators.odometry.position_rmse_m.mean > 4' "$route/summary.json"
done
