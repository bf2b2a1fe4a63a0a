#!/usr/bin/env bash
# Whatever goes into --create comes out of a mount, for random folders and record formats.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

# Another SEED explores other inputs; a failure names the one to repeat.
SEED=${SEED:-1}

# random_members SEED FOLDER WIDTH IS_VARIABLE: lines of every length up to WIDTH.
random_members() {
    mkdir "$2"
    awk -v seed="$1" -v folder="$2" -v width="$3" -v is_variable="$4" '
        function below(limit) { return int(rand() * limit) }
        function any(text) { return substr(text, below(length(text)) + 1, 1) }
        function name(    text, left) {
            text = any("ABCXYZ$@")
            for (left = below(8); left > 0; left--) text = text any("AMZ059$#@")
            return text
        }
        function line(    text, left, kinds) {
            kinds = split("a Z 0 [ ] ^ ¬ ä ÿ ~ \\ % .", letters, " ")
            left = below(4) == 0 ? width : below(width + 1)
            for (text = ""; left > 0; left--) {
                is_blank = below(5) == 0 && (is_variable || left > 1)
                text = text (is_blank ? " " : letters[below(kinds) + 1])
            }
            return text
        }
        BEGIN {
            srand(seed)
            for (members = below(30) + 1; members > 0; members--) {
                file = folder "/" name()
                printf "" >file
                for (lines = below(below(8) ? 10 : 60000 / (width + 20)); lines > 0; lines--)
                    print line() >file
                close(file)
            }
        }'
}

# Sets OPTIONS, and fills src.
choose_case() {
    RANDOM=$1
    local recfms=(F FB V VB) widths=(1 2 72 80 133 251 253 254 1000 4092)
    local recfm=${recfms[RANDOM % 4]} width=${widths[RANDOM % 10]} factor=$((RANDOM % 7 + 1))
    case $recfm in
    F) OPTIONS=lrecl=$width ;;
    FB) OPTIONS=lrecl=$width,blksize=$((width * factor)) ;;
    V) OPTIONS=lrecl=$((width + 4)) ;;
    VB) OPTIONS=lrecl=$((width + 4)),blksize=$(((width + 4) * factor + 4)) ;;
    esac
    OPTIONS+=,recfm=$recfm,force,dsname=RANDOM
    echo "case $1: $OPTIONS"
    rm -rf src
    random_members "$1" src "$width" "$([[ $recfm == V* ]] && echo 1 || echo 0)"
}

test_random_folders_come_back_from_a_mount() {
    local round members
    for round in {1..30}; do
        choose_case $((SEED * 1000 + round))
        members=(src/*)
        ln -s "${members[0]#src/}" src/LINK
        create -o "$OPTIONS" src
        expect_quiet diff -r --no-dereference src out/RANDOM
        tool list_blocks out.xmi >/dev/null
    done
}

test_random_files_come_back_from_a_mount() {
    local round
    for round in {1..20}; do
        choose_case $((SEED * 1000 + 500 + round))
        cat src/* >file
        create -o "$OPTIONS" file
        cmp file out/RANDOM
    done
}

test_random_edits_come_back_from_a_commit() {
    local round file
    for round in {1..12}; do
        choose_case $((SEED * 1000 + 700 + round))
        rm -rf a.xmi.changes
        xmifs --create a.xmi -o "$OPTIONS" src
        mount_archive -o cow a.xmi mnt
        for file in mnt/RANDOM/*; do
            case $((RANDOM % 6)) in
            0) rm "$file" ;;
            1) tac "$file" | save_by_rename "$file" ;;
            2) sed -i "$((RANDOM % 5 + 1))~3d; 1~7p" "$file" ;;
            3) mv "$file" "mnt/RANDOM/N$RANDOM" ;;
            esac
        done
        commit -o force
        expect_quiet diff -r mnt out
        unmount mnt
    done
}

run_tests "$@"
