#!/usr/bin/env bash
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

include=$ROOT/estimators/include
flags=(-fsyntax-only -Wall -Wextra -Wpedantic -Wconversion -Werror -I "$include")

# Each header is included twice, to try its guard. ISO C forbids a file with no declaration.
for header in "$include"/posekeel/*.h; do
    name=$(basename "$header" .h)
    printf '#include <posekeel/%s.h>\n' "$name" "$name" | tee -a all-headers.c >"$name.c"
    echo 'extern int declaration;' >>"$name.c"
done

behaviour "every public header compiles alone, and with all the others, as C11"
"${CC:-cc}" -std=c11 "${flags[@]}" ./*.c || fail "a header is not C11"

behaviour "and as C++11"
"${CXX:-c++}" -std=c++11 "${flags[@]}" -x c++ ./*.c || fail "a header is not C++11"

behaviour "and gives its functions C linkage"
for header in "$include"/posekeel/*.h; do
    if grep -qE '^[a-z].*pk_\w+\(' "$header"; then
        expect_in "$header" 'extern "C"'
    fi
done
