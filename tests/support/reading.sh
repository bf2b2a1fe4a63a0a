# shellcheck shell=bash
# The harness, and what the tests of reading share.
# shellcheck source=tests/support/harness.sh
source "$(dirname "${BASH_SOURCE[0]}")/harness.sh"

# mount_sample NAME [OPTION...]: writes the sample as NAME.xmi, and mounts it on mnt.
mount_sample() {
    make_archive "$1" "$1.xmi"
    mount_archive "${@:2}" "$1.xmi" mnt
}

# counted PREFIX COUNT: the lines that most samples hold.
counted() {
    seq -f "$1 %.0f" "$2"
}

# The binary view of the lines on standard input, as FB 80.
as_cards() {
    awk '{ printf "%-80s", $0 }' | iconv -t IBM1047
}

# expect_content FILE: it has exactly the bytes on standard input, and says so in its size.
expect_content() {
    cat >"$TEST_STATE/expected"
    expect_equal "$(stat -Lc %s "$1")" "$(stat -c %s "$TEST_STATE/expected")"
    cmp "$1" "$TEST_STATE/expected" || fail "$1 has the wrong content"
}

expect_unreadable() {
    expect_error "Input/output error" cat "$1"
    [[ ! -s $TEST_STATE/stdout ]] || fail "$1 gave bytes before its error"
}

# expect_small_pds FOLDER: it has the members of the sample pds.
expect_small_pds() {
    expect_names "$1" ALIAS ALPHA BETA EMPTY GAMMA
    counted alpha 3 | expect_content "$1/ALPHA"
    counted beta 50 | expect_content "$1/BETA"
    counted gamma 5 | expect_content "$1/GAMMA"
    expect_content "$1/EMPTY" </dev/null
    expect_equal "$(readlink "$1/ALIAS")" ALPHA
}

# expect_refusal ARCHIVE PART...: mounting fails with one line, which has the file's name and each
# PART, and leaves nothing behind.
expect_refusal() {
    mkdir -p mnt
    expect_status 1 xmifs "$1" mnt
    expect_contains "$STDERR" "xmifs: $1: " "${@:2}"
    expect_lacks "$STDERR" $'\n'
    is_unmounted mnt || fail "it is mounted"
    has_no_daemon || fail "a daemon is left"
}

# Every file's type, size, time, link target and xattrs, for comparing two trees.
describe_tree() {
    (
        cd "$1" || exit
        find . -mindepth 1 \( -type f -printf '%p %s %T@\n' -o -type l -printf '%p -> %l\n' \
            -o -printf '%p/ %T@\n' \) | sort
        find . -mindepth 1 ! -type l -print0 | sort -z | xargs -0r getfattr -d
    )
}
