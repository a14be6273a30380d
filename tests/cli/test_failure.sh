#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

small=(ur5-markers --set 'expect={}' --set world.poses=5 --set 'estimators=[{"method":"park"}]')
run=(run "${small[@]}" --trials 2)
study=("${run[@]}" --set 'sweep={"world.max_tilt_deg":[35,40]}')
simulate=(simulate landmarks --set world.duration_s=5)

# The journal of finished trials is the one thing that a failed run may add.
expect_unchanged() {
    diff -r --exclude=trials.journal before out >stdout || fail "the earlier results changed"
}

remember() {
    rm -rf before
    cp -r out before
}

# start_with ARGUMENT...: fills out/ with earlier results.
start_with() {
    rm -rf out
    expect_status 0 "$@"
    remember
}

# expect_full_disk KILOBYTES ARGUMENT...: no file may grow past that size.
expect_full_disk() {
    local status=0
    (ulimit -f "$1" && exec "$POSEKEEL" "${@:2}") 2>&1 | cat >stderr || status=$?
    ((status == 2)) || fail "posekeel ${*:2} ended with $status on a full disk"
    expect_stderr "cannot write: File too large"
    expect_unchanged
}

# expect_obstacle FILE ARGUMENT...: not even root can write a file where a folder stands.
expect_obstacle() {
    mv "out/$1" aside
    mkdir "out/$1"
    expect_status 2 "${@:2}"
    expect_stderr "$1: cannot write"
    rmdir "out/$1"
    mv aside "out/$1"
    expect_unchanged
}

# expect_interruption SIGNAL FILE ARGUMENT...: a pipe in the place of FILE holds the command there.
expect_interruption() {
    local status=0
    mv "out/$2" aside
    mkfifo "out/$2"
    env --default-signal "$POSEKEEL" "${@:3}" >stdout 2>stderr &
    until compgen -G 'out/trials.csv.*.part' >/dev/null; do
        kill -0 $! || fail "posekeel ${*:3} did not wait"
        sleep 0.02
    done
    kill "-$1" $!
    wait $! 2>/dev/null || status=$?
    ((status == 128 + $(kill -l "$1"))) || fail "SIG$1 gave status $status"
    mv aside "out/$2"
    expect_unchanged
}

behaviour "a run that cannot write its last file changes none"
start_with "${run[@]}" --out out
expect_full_disk 12 "${run[@]}" --seed 2 --out out
expect_obstacle report.html "${run[@]}" --seed 2 --out out
expect_interruption INT report.html "${run[@]}" --seed 2 --out out

behaviour "nor does a merge"
expect_status 0 "${run[@]}" --seed 2 --shard 1/1 --out shard
expect_obstacle report.html merge shard --out out

behaviour "a run keeps the files that it did not write, and writes through a link"
echo mine | tee out/notes.txt out/park/notes.txt >out/summary.json.part
mv out/trials.csv linked.csv
ln -s ../linked.csv out/trials.csv
expect_status 0 "${run[@]}" --seed 2 --out out
[[ $(cat out/notes.txt out/park/notes.txt out/summary.json.part) == $'mine\nmine\nmine' ]] ||
    fail "a file of the user's is gone"
[[ -L out/trials.csv ]] || fail "the link was replaced"
! cmp -s linked.csv before/trials.csv || fail "the linked file is the old one"
[[ -z $(find . -name '*[0-9].part' -o -name '*.old') ]] || fail "a temporary file is left"

behaviour "a run does not replace the user's files that are named like its own"
for name in report.html trials.csv summary.json; do
    mkdir "own-$name"
    echo '{"mine": true}' >"own-$name/$name"
    expect_status 2 "${run[@]}" --out "own-$name"
    expect_stderr "would replace the $name"
    expect_in "own-$name/$name" mine
done

behaviour "a study that fails or is interrupted changes none of its points, and then resumes"
start_with "${study[@]}" --out out
expect_obstacle points/2/report.html "${study[@]}" --seed 2 --out out
expect_interruption TERM report.html "${study[@]}" --seed 2 --out out
expect_status 0 "${study[@]}" --seed 2 --out out
expect_stderr "2 of 2 trials are already done"

behaviour "a simulated recording is replaced whole or not at all"
start_with "${simulate[@]}" --out out
expect_obstacle truth.tum "${simulate[@]}" --seed 2 --out out
expect_full_disk 1 "${simulate[@]}" --seed 2 --out out
expect_full_disk 1 "${simulate[@]}" --out out/new

behaviour "so are a benchmark's results, a board and a database"
for file in bench.json report.html board.svg; do
    echo earlier >"out/$file"
done
echo '{"format": "posekeel-fingerprints"}' >out/database.json
remember
expect_obstacle report.html bench --filter '^correct/bank$' --out out
expect_full_disk 1 board --out out/board.svg
seq 0 400 | awk 'BEGIN { print "time_s,distance_m,light" }
    { print $1 "," $1 / 20 "," 300 + 100 * sin($1 / 9) }' >pass.csv
expect_full_disk 1 survey pass.csv --out out/database.json

behaviour "a failed write to standard output is an error"
for words in --version list "run --help"; do
    status=0
    # shellcheck disable=SC2086 # The words are to be split.
    "$POSEKEEL" $words >/dev/full 2>stderr || status=$?
    ((status == 2)) || fail "posekeel $words ended with $status"
    expect_stderr "cannot write to standard output"
done
status=0
"$POSEKEEL" "${run[@]}" --out closed >&- 2>stderr || status=$?
((status == 2)) || fail "a run with no standard output ended with $status"
expect_json .passed closed/summary.json

behaviour "a world that fails costs its own trial alone, and is shown"
at_reach=(run "${small[@]}" --trials 4 --set world.min_range_m=1.2 --set world.max_range_m=1.2
    --set world.min_tilt_deg=20 --set world.max_tilt_deg=20)
expect_status 1 "${at_reach[@]}" --out reach
expect_stdout "the world failed"
expect_in reach/report.html "the world failed"
failed=$(grep -c "the world failed" reach/trials.csv)
expect_json "(.passed | not) and .failed_trials.park == $failed and $failed < 4" reach/summary.json
