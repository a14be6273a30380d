#!/usr/bin/env bash
# A user's own BOP files: cubes of 100 mm on a table 300 mm below a level camera.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# cube HALF_SIDE X: a cube about (X, 0, 0), as OBJ.
cube() {
    local x y z
    for x in -1 1; do for y in -1 1; do for z in -1 1; do
        awk "BEGIN { print \"v\", $x * $1 + $2, $y * $1, $z * $1 }"
    done; done; done
    printf 'f %s\n' "-8 -7 -5 -6" "-4 -2 -1 -3" "-8 -4 -3 -7" "-6 -5 -1 -2" "-8 -6 -2 -4" "-7 -3 -1 -5"
}

mkdir -p models truth/00000{1,2}
cube 50 0 >models/obj_000001.obj
level="1 0 0 0 1 0 0 0 1"
cat >results.csv <<EOF
scene_id,im_id,obj_id,score,R,t,time,camera
2,5,1,0.9,$level,0 235 705,0.25,left
1,5,1,0.8,$level,0 265 795,0.5,right
2,5,1,0,$level,nan nan nan,0.25,left
EOF
echo '{"5": [{"obj_id": 1, "cam_R_m2c": [1,0,0,0,1,0,0,0,1], "cam_t_m2c": [0, 250, 750]}]}' |
    tee truth/00000{1,2}/scene_gt.json >/dev/null
cat >cubes.json <<EOF
{"version": 1, "task": "objects",
 "recording": {"path": "results.csv", "models": "models", "truth": "truth",
               "table": {"up_x": 0, "up_y": -1, "up_z": 0, "camera_height_m": 0.3}},
 "sensors": {"detector": {"along_ray_sigma_m": 0.05, "lateral_sigma_m": 0.003}}}
EOF

behaviour "a floating and a sunken cube, in two scenes, come to rest on the table"
expect_status 0 run cubes.json --out out
expect_json '.estimators.default | (.raw_translation_error_m.mean | near(0.04743; 0.0001))
    and .translation_error_m.mean < 0.02' out/summary.json
awk -F '[, ]' 'NR == 2 || NR == 3 { if ($15 < 244 || $15 > 256) exit 1 }' out/default/poses.csv ||
    fail "the cubes are not on the table"

behaviour "rows keep their order and their other columns, and a failed pose its text"
cmp <(cut -d, -f1-4,7- results.csv) <(cut -d, -f1-4,7- out/default/poses.csv) || fail "rows differ"
expect_in out/default/poses.csv "2,5,1,0,$level,nan nan nan,0.25,left"
expect_stderr "results.csv:4: the pose is zero, not finite"

behaviour "one scene's truth is not taken for several"
expect_status 2 run cubes.json --set recording.truth=truth/000001/scene_gt.json
expect_stderr "the results have several"

behaviour "a table needs a direction"
expect_status 2 run cubes.json --set recording.table.up_y=0
expect_stderr "give no direction"

behaviour "poses in metres are noticed"
sed 's/0 235 705/0 0.235 0.705/; s/0 265 795/0 0.265 0.795/' results.csv >metres.csv
expect_status 2 run cubes.json --set recording.path=metres.csv
expect_stderr "head its column t_m"
sed -i '1s/,t,/,t_m,/' metres.csv
expect_status 0 run cubes.json --out out --set recording.path=metres.csv

behaviour "a mesh in metres is noticed"
cube 0.05 0 >models/obj_000001.obj
expect_status 2 run cubes.json
expect_stderr '"model_unit": "m"'
expect_status 0 run cubes.json --out out --set recording.model_unit=m

behaviour "a concave mesh is taken as its hull, with a warning"
(cube 50 -150 && cube 50 150) >models/obj_000001.obj
expect_status 0 run cubes.json --out out
expect_stderr "convex hull, of 2.0 times its volume"

behaviour "a flat mesh is refused"
printf 'v 0 0 0\nv 90 0 0\nv 90 90 0\nv 0 90 0\nf 1 2 3 4\n' >models/obj_000001.obj
expect_status 2 run cubes.json
expect_stderr "flat"

behaviour "a world's poses are BOP results too"
jq '{version, task, world}' "$ROOT/scenarios/tabletop.json" >world.json
expect_status 0 run world.json --out world
awk -F, 'NR > 1 && (NF != 7 || split($5, r, " ") != 9 || split($6, t, " ") != 3 || t[3] < 100) {
    exit 1 } END { if (NR < 2) exit 1 }' world/default/poses.csv || fail "not in BOP's form"
