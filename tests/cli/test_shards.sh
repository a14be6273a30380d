#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# run_shards NAME COUNT ARGUMENT...: makes the folders NAME-1 to NAME-COUNT.
run_shards() {
    local name=$1 count=$2 number
    shift 2
    for ((number = 1; number <= count; number++)); do
        expect_status 0 run "$@" --shard "$number/$count" --out "$name-$number"
    done
}

expect_same_results() {
    cmp "$1/summary.json" "$2/summary.json"
    cmp "$1/trials.csv" "$2/trials.csv"
    diff -r "$1/default" "$2/default"
    [[ $(ls "$1") == "$(ls "$2")" ]] || fail "$1 and $2 hold different files"
}

# expect_refusal TEXT DIR...
expect_refusal() {
    expect_status 2 merge "${@:2}" --out refused
    expect_stderr "$1"
    [[ ! -e refused ]] || fail "a refused merge wrote something"
}

only_default=(--set 'expect={}' --set 'estimators=[{"method": "default"}]')
still=(standing-still --set 'expect={}' --set world.duration_s=2 --trials 5)

behaviour "shards join to the results of one run, whatever the task and the threads"
for entry in pioneer-room:world.duration_s=10 ur5-markers:world.poses=8 light-walk:world.length_m=10 \
    'corridor:world.route_m=[[1,0],[3,0]]' lab-landmarks:world.steps=20 tabletop:seed=2; do
    name=${entry%:*}
    small=("$name" "${only_default[@]}" --set "${entry#*:}" --trials 3)
    expect_status 0 run "${small[@]}" --jobs 1 --out "whole-$name"
    run_shards "$name" 2 "${small[@]}" --jobs 2
    expect_status 0 merge "$name-2" "$name-1" --out "merged-$name"
    expect_stdout "merged-$name/report.html"
    expect_same_results "whole-$name" "merged-$name"
done

behaviour "there may be more shards than trials, and each has a folder of its own by default"
expect_status 0 run "${still[@]}" --out whole
for number in {1..7}; do
    expect_status 0 run "${still[@]}" --shard "$number/7"
done
expect_status 0 merge results/standing-still-shard-*-of-7
expect_same_results whole results/standing-still

behaviour "the merge, not a shard, judges the expectations"
run_shards unmet 2 "${still[@]}" --set 'expect.default.anees.mean={"max": 0}'
expect_status 1 merge unmet-1 unmet-2 --out unmet
expect_stdout "NOT MET"

behaviour "missing, repeated and mismatched shards are refused"
run_shards part 3 "${still[@]}"
expect_refusal "missing shards: 2/3" part-1 part-3
expect_refusal "2/3 is repeated" part-1 part-2 part-3 part-2
expect_refusal "no finished shard" part-1 part-2 whole
expect_refusal "no finished shard" part-1 part-2 nowhere
expect_refusal "one of 7" part-1 part-2 results/standing-still-shard-3-of-7
for change in "seed=9:the seed" "trials=6:the number of trials" "world.duration_s=3:settings"; do
    expect_status 0 run "${still[@]}" --set "${change%:*}" --shard 3/3 --out other
    expect_refusal "${change#*:}" part-1 part-2 other
done

behaviour "a cut or altered shard is refused, and running it again repairs it"
# shellcheck disable=SC2016 # The dollar is sed's.
for damage in '$d' '$s/"scores":\["/&1/'; do
    sed -i "$damage" part-1/trials.shard
    expect_refusal "damaged or missing" part-{1,2,3}
    expect_status 0 run "${still[@]}" --shard 1/3 --out part-1
    expect_stderr "1 of 2 trials are already done"
done
expect_status 0 merge part-{1,2,3} --out repaired
expect_same_results whole repaired

behaviour "input files count by their content, not by their path"
expect_status 0 simulate standing-still --set world.duration_s=2 --out here
cp -r here there
expect_status 0 run here/scenario.json --out recorded
expect_status 0 run there/scenario.json --shard 1/2 --out far
expect_status 0 run here/scenario.json --shard 2/2 --out near
for file in there/*.csv; do
    echo >>"$file"
done
expect_status 0 run there/scenario.json --shard 1/2 --out edited
expect_refusal "the input data" near edited
rm -r there
expect_status 0 merge far near --out joined
expect_same_results recorded joined

behaviour "a merge is told where the input files have gone"
mv here moved
expect_refusal "--set recording.path" far near
expect_status 0 merge near far --set "recording.path=$PWD/moved" --out found
cmp recorded/summary.json found/summary.json

behaviour "a shard is K/N, with K from 1 to N"
for text in 0/2 3/2 1/0 1 1/ /2 1/2/3 -1/2 a/b 1/99999999999999999999; do
    expect_status 2 run "${still[@]}" --shard "$text"
    expect_stderr "--shard takes K/N"
done
