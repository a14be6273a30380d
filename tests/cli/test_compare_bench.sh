#!/usr/bin/env bash
# posekeel compare on benchmarks. The measured speeds are replaced, so no check depends on one.
# shellcheck disable=SC2016 # The variables in single quotes are jq's.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# edit FROM TO FILTER: copies a bench folder, with the jq filter applied to each row.
edit() {
    mkdir -p "$2"
    jq ".benchmarks |= map($3)" "$1/bench.json" >"$2/bench.json"
}

# edit_bank TO FILTER: the same from old, for the rows of correct/bank alone.
edit_bank() {
    edit old "$1" "if .run_name == \"correct/bank\" then $2 else . end"
}

expect_status 0 bench --filter '^correct/(posekeel|bank)$' --out measured
edit measured old '.items_per_second = 1000 + 5 * (.repetition_index // 4)
                   | .peak_memory_bytes = 1e6 | .error_mm = 2'

behaviour "a folder does not differ from itself"
expect_status 0 compare measured measured
expect_stdout "0 worse, 0 better"

behaviour "half the speed is a regression, and twice the speed an improvement"
edit_bank slow '.items_per_second /= 2'
expect_status 1 compare old slow
expect_stdout "REGRESSION  correct/bank items_per_second  1020 -> 510 (-50.0%)"
expect_stdout "1 worse"
expect_status 0 compare slow old
expect_stdout "improved    correct/bank"

behaviour "a small change passes, unless the tolerance is smaller"
edit_bank drift '.items_per_second *= 0.93'
expect_status 0 compare old drift
expect_status 1 compare old drift --tolerance 2

behaviour "a large change within the scatter of the repetitions passes"
edit_bank noisy '.items_per_second = [300, 1300][(.repetition_index // 0) % 2]'
expect_status 0 compare old noisy

behaviour "more memory or a larger error is a regression"
edit_bank greedy '.peak_memory_bytes *= 2 | .error_mm = 3'
expect_status 1 compare old greedy
expect_stdout "correct/bank peak_memory_bytes"
expect_stdout "correct/bank error_mm"

behaviour "a vanished benchmark is a regression, and a new one is not"
edit_bank fewer empty
expect_status 1 compare old fewer
expect_stdout "correct/bank  vanished"
expect_status 0 compare fewer old

behaviour "folders with nothing in common, or with damaged timings, cannot be compared"
edit old other '.run_name += "2"'
expect_status 2 compare old other
expect_stderr "share no benchmark"
edit_bank broken '.items_per_second = "fast"'
expect_status 2 compare old broken
expect_stderr "broken/bench.json:"
echo '[]' >broken/bench.json
expect_status 2 compare broken old
expect_status 2 compare old nowhere
expect_stderr "nowhere: no summary.json or bench.json"
