#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

scenario=(ur5-markers --set 'expect={}' --set world.poses=8 --trials 40)
journal=out/trials.journal

journal_lines() {
    if [[ -e $journal ]]; then wc -l <"$journal"; else echo 0; fi
}

# freeze [FLAG...]: starts a run, and stops its clock once it has finished two more trials.
freeze() {
    local wanted=$(($(journal_lines) + 3))
    "$POSEKEEL" run "${scenario[@]}" --jobs 1 --out out "$@" >stdout 2>stderr &
    frozen=$!
    while kill -STOP "$frozen" && (($(journal_lines) < wanted)); do
        kill -CONT "$frozen"
        sleep 0.01
    done
}

# end_by SIGNAL
end_by() {
    local status=0
    kill "-$1" "$frozen"
    kill -CONT "$frozen" 2>/dev/null || true
    wait "$frozen" 2>/dev/null || status=$?
    ((status == 128 + $(kill -l "$1"))) || fail "SIG$1 gave status $status"
}

expect_status 0 run "${scenario[@]}" --out whole
expect_status 0 run "${scenario[@]}" --trials 2 --out earlier
cp -r earlier out

behaviour "an interrupted run says what to do, and leaves earlier results whole"
for signal in INT TERM; do
    freeze
    end_by "$signal"
    expect_stderr "run the same command to resume"
done
expect_stderr "Resuming out"
diff -r --exclude=trials.journal earlier out

behaviour "a second run into a folder in use is refused"
freeze
status=0
"$POSEKEEL" run "${scenario[@]}" --out out 2>second || status=$?
end_by KILL
((status == 2)) || fail "the second run ended with $status"
expect_in second "another run is writing here"

behaviour "a killed run with a torn last line resumes, to the results of an unbroken one"
truncate --size=-20 "$journal"
cp "$journal" kept
finished=$(($(journal_lines) - 1))
expect_status 0 run "${scenario[@]}" --jobs 2 --out out
expect_stderr "$finished of 40 trials are already done"
diff -r --exclude=timing.json --exclude=report.html whole out
[[ -s out/report.html ]] || fail "there is no report"

behaviour "trials of another seed or scenario are not reused"
for change in seed=2 world.poses=6; do
    cp kept "$journal"
    expect_status 0 run "${scenario[@]}" --set "$change" --out out
    expect_stderr "starting afresh"
    ! grep -qxFf <(grep ,default, whole/trials.csv) out/trials.csv || fail "a row was reused"
done

behaviour "nor are those of another build"
heading=$(head -n 1 kept | cut -d ' ' -f 2- | jq -c '.identity.build = "other"')
checksum=$((0xcbf29ce484222325)) # FNV-1a, of the text and its terminator.
for byte in $(printf '%s\0' "$heading" | od -An -v -tu1); do
    checksum=$(((checksum ^ byte) * 0x100000001b3))
done
printf '%016x %s\n' "$checksum" "$heading" | cat - <(tail -n +2 kept) >"$journal"
expect_status 0 run "${scenario[@]}" --out out
expect_stderr "differs in the build"

behaviour "an unfinished shard cannot be merged until it has resumed"
rm -r out
freeze --shard 1/1
end_by TERM
expect_status 2 merge out --out merged
expect_stderr "has not finished"
expect_status 0 run "${scenario[@]}" --shard 1/1 --out out
expect_stderr "Resuming out"
expect_status 0 merge out --out merged
cmp whole/summary.json merged/summary.json
