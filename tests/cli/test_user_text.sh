#!/usr/bin/env bash
# What users write stays text in every file that we write, and names stay in the results folder.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

MARKUP='"><marquee title="&lt;">'
ESCAPED='&quot;&gt;&lt;marquee title=&quot;&amp;lt;&quot;&gt;'

# scenario FILTER: a short run with markup and formulas in its names, changed by a jq filter.
scenario() {
    jq --arg markup "$MARKUP" '.trials = 2 | .world.duration_s = 3 | del(.expect)
        | .name = "a" + $markup | .description = $markup
        | .estimators = [{method: "default", name: ("=1+1," + $markup)},
                         {method: "sequential", name: "@SUM(A1)"}] | '"$1" \
        "$ROOT/scenarios/landmarks.json"
}

# expect_only_text FOLDER: its report shows the markup, and no page or picture obeys it.
expect_only_text() {
    expect_in "$1/report.html" "$ESCAPED"
    ! grep -rl --include='*.html' --include='*.svg' '<marquee' "$1" || fail "markup got through"
}

# expect_cells FILE TEXT...: the CSV file has these cells and no formula, and its rows are of one width.
expect_cells() {
    python3 - "$@" <<'PYTHON' || fail "$1 has a formula or a broken row, or lacks: ${*:2}"
import csv, re, sys
rows = list(csv.reader(open(sys.argv[1], newline="")))
cells = [cell for row in rows for cell in row]
formulas = [cell for cell in cells if re.match(r"\s*[-=+@]", cell)
            and not re.fullmatch(r"(-?[\d.]+(e[-+]\d+)? ?)+", cell)]
sys.exit(bool(formulas) or not set(sys.argv[2:]) <= set(cells) or len(set(map(len, rows))) != 1)
PYTHON
}

behaviour "names and descriptions stay text in a run's report, pictures and table"
scenario . >run.json
expect_status 0 run run.json --out run
expect_only_text run
expect_cells run/trials.csv "'=1+1,$MARKUP" "'@SUM(A1)"
expect_status 0 compare run run

behaviour "so they do in a study, where a negative value stays a number"
scenario '.sweep = {"world.start.heading_deg": [-10, 10]}' >study.json
expect_status 0 run study.json --out study
expect_only_text study
expect_cells study/trials.csv -10

behaviour "a landmark's id and a recording's path stay text"
expect_status 0 simulate run.json --out "log$MARKUP"
echo '<marquee>,5,5' >>"log$MARKUP/map.csv"
expect_status 0 run "log$MARKUP" --out recorded
expect_only_text recorded

behaviour "a user's own columns in BOP results come back as text, and numbers as numbers"
mkdir models
printf '%s\n' "v 0 0 0" "v 90 0 0" "v 0 90 0" "v 0 0 90" "f 1 3 2" "f 1 2 4" "f 1 4 3" "f 2 3 4" \
    >models/obj_000001.obj
cat >bop.csv <<CSV
scene_id,im_id,obj_id,score,R,t,time,=heading,offset
1,1,1,0.9,1 0 0 0 1 0 0 0 1,0 0 700,-1,=1+1,-2.5
1,1,1,0.9,-1 0 0 0 -1 0 0 0 1,0 0 0,"=MAX(1,2)",left;=1+1,-A1
1,1,1,0.9,1 0 0 0 1 0 0 0 1,=A1 nan nan,-1,,
CSV
echo '{"version": 1, "task": "objects", "recording": {"path": "bop.csv", "models": "models"}}' >bop.json
expect_status 0 run bop.json --out bop
expect_cells bop/default/poses.csv "'=heading" "'=1+1" "'=MAX(1,2)" -2.5
expect_in bop/default/poses.csv '"left;=1+1"'

behaviour "a frame's name cannot add to the URDF or the ROS command"
awk -f "$ROOT/tests/cli/handeye.awk" -v make=general
for frame in "$MARKUP" 'a;b' 'a b' $'a\nb' -x ''; do
    expect_status 2 handeye robot.csv target.csv --urdf --parent-frame "$frame"
    expect_stderr --parent-frame
    expect_status 2 handeye robot.csv target.csv --ros --child-frame "$frame"
    expect_stderr --child-frame
done

behaviour "no name of a scenario or an estimator leads out of the results"
mkdir -p inner/work
cd inner/work
for name in .. ../up "$SCRATCH/inner/absolute" 'a/../../b' 'a\\b' ''; do
    expect_status 2 run landmarks --set "name=\"$name\""
    expect_stderr "cannot be a folder"
    expect_status 2 run landmarks --set "estimators=[{\"method\": \"default\", \"name\": \"$name\"}]"
    expect_stderr "cannot be a folder"
done
expect_status 2 simulate landmarks --set name=../up
expect_stderr "cannot be a folder"
[[ $(find .. -mindepth 1) == ../work ]] || fail "something was written"

behaviour "nor does a file's name, where the scenario has none"
scenario 'del(.name)' >"$SCRATCH/...json"
expect_status 0 run "$SCRATCH/...json"
[[ $(ls -A) == results && -f $(echo results/*/summary.json) ]] || fail "the results are elsewhere"
