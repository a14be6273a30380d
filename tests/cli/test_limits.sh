#!/usr/bin/env bash
# Past the limits of docs/limits.md comes a refusal that names them, within a cap on memory.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# OpenBLAS reserves address space for each core.
export OPENBLAS_NUM_THREADS=1

# refused MEBIBYTES TEXT ARGUMENT...: with only so much memory, posekeel refuses with these words.
# ASan reserves terabytes of address space, so it has to keep the cap itself.
refused() (
    if grep -q __asan_init "$POSEKEEL"; then
        export ASAN_OPTIONS="${ASAN_OPTIONS:-}:hard_rss_limit_mb=$(($1 * 3 / 2))"
        ASAN_OPTIONS+=":max_allocation_size_mb=$1:quarantine_size_mb=16"
    else
        ulimit -v $(($1 * 1024))
    fi
    expect_status 2 "${@:3}"
    expect_stderr "$2"
    [[ ! -e results ]] || fail "work started"
)

behaviour "an endless file is refused"
refused 500 "limit of 64 MiB" run /dev/zero

behaviour "so is a small gzip file that holds four gibibytes"
head -c 4M /dev/zero | tr '\0' ' ' | gzip >bomb.json
for _ in {1..10}; do
    cat bomb.json bomb.json >doubled
    mv doubled bomb.json
done
refused 500 "limit of 64 MiB" run bomb.json

behaviour "deep nesting is refused"
head -c 1M /dev/zero | tr '\0' '[' >deep.json
refused 500 "limit of 64 levels" run deep.json

behaviour "too many trials, points, estimators, particles or landmarks are refused"
refused 500 "to 1000000" run landmarks --trials 1000001
refused 500 "1000000 trials over all its points" run study-misreads --trials 100001
values="[$(seq -s, 40)]"
refused 500 "more than 1000 points" run landmarks --set "sweep={\"seed\": $values, \"trials\": $values}"
refused 500 "1 to 64" run landmarks --set "estimators=$(jq -nc '[range(65) | {method: "default"}]')"
refused 500 "to 1048576" run light-walk --set estimators.default.particles=1e9
refused 500 "to 100000" run tabletop --set estimators.default.particles=1e9
refused 500 "to 5000" run lab --set estimators.default.max_landmarks=1e6

behaviour "a map may have 100,000 landmarks, and no more"
expect_status 0 simulate landmarks --set world.duration_s=1 --out log
seq -f '%.0f,50,50' 12 99999 >>log/map.csv
expect_status 0 run log --out out --set 'estimators=[{"method": "default"}]'
echo "last,50,50" >>log/map.csv
refused 500 "map.csv:100002: over the limit of 100000 landmarks" run log
echo "{\"version\": 1, \"task\": \"localization\",
    \"world\": {\"landmarks_m\": [$(seq -s, -f '[%.0fe-3,0]' 100001)]}}" >crowded.json
refused 500 "over the limit of 100000" run crowded.json

behaviour "an image is refused for the size that it announces"
mkdir images
awk -f "$ROOT/tests/cli/handeye.awk" -v make=general
echo '{"fx": 600, "fy": 600, "cx": 320, "cy": 240}' >images/intrinsics.json
python3 - <<'PYTHON'
import struct, zlib
chunks = [b"IHDR" + struct.pack(">IIB4x", 16000, 16000, 8), b"IDAT" + zlib.compress(b"0"), b"IEND"]
framed = [struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks]
for row in range(20):
    open(f"images/{row:02}.png", "wb").write(b"\x89PNG\r\n\x1a\n" + b"".join(framed))
PYTHON
refused 500 "16000 x 16000 pixels are too many" handeye robot.csv images

behaviour "a mesh is refused for its size"
mkdir models
truncate -s 257M models/obj_000001.stl
printf '%s\n' scene_id,im_id,obj_id,score,R,t "1,1,1,1,1 0 0 0 1 0 0 0 1,0 0 700" >bop.csv
echo '{"version": 1, "task": "objects", "recording": {"path": "bop.csv", "models": "models"}}' >bop.json
refused 500 "256 MiB" run bop.json
