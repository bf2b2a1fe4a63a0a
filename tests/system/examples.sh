# shellcheck shell=bash
# Reads the examples out of the documents.

# readme_blocks LANGUAGE: the fenced blocks of that language, each ended by a NUL.
readme_blocks() {
    local line language=''
    while IFS= read -r line; do
        if [[ $line == '```'* ]]; then
            [[ $language != "$1" ]] || printf '\0'
            language=${line#'```'}
        elif [[ $language == "$1" ]]; then
            printf '%s\n' "$line"
        fi
    done <"$ROOT/README.md"
}

# readme_commands PART: the sh block that has PART in it.
readme_commands() {
    readme_blocks sh | grep --null-data --fixed-strings -e "$1" | tr -d '\0'
}

# The literal displays under EXAMPLES.
manual_examples() {
    sed -n '/^\.Sh EXAMPLES/,/^\.Sh /{/^\.Bd -literal/,/^\.Ed/{/^\./!p}}' "$ROOT/xmifs.1" |
        sed -e 's/\\&//g' -e "s/\\\\(aq/'/g" -e 's/\\(ha/^/g' -e 's/\\e/\\/g'
}

# The tests are root already.
sudo() {
    "$@"
}

# replay FILE: runs the commands of a transcript, which follow "$ ", and compares all of it.
replay() {
    local command
    grep -q '^\$ ' "$1" || fail "no commands in $1"
    while IFS= read -r -u 3 command; do
        echo "\$ $command"
        (set +o pipefail && eval "$command") 2>&1 3<&- || echo "[exit $?]"
    done 3< <(sed -n 's/^\$ //p' "$1") >"$TEST_STATE/replayed"
    diff -u --ignore-trailing-space "$1" "$TEST_STATE/replayed"
}
