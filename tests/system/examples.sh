# shellcheck shell=bash
# Reads the examples out of the documents.

# readme_blocks LANGUAGE [PART]: the fenced blocks of that language, or those with PART in them.
readme_blocks() {
    local line language='' block=''
    while IFS= read -r line; do
        if [[ $line == '```'* ]]; then
            [[ $language != "$1" || $block != *"${2:-}"* ]] || printf '%s' "$block"
            language=${line#'```'} block=''
        else
            block+=$line$'\n'
        fi
    done <"$ROOT/README.md"
}

# readme_commands PART: the sh block that has PART in it.
readme_commands() {
    readme_blocks sh "$1"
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
