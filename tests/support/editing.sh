# shellcheck shell=bash
# The harness, and what the tests of copy-on-write and of writing archives share.
# By convention a.xmi is mounted on mnt, and what is written goes to out.xmi, mounted on out.

# shellcheck source=tests/support/harness.sh
source "$(dirname "${BASH_SOURCE[0]}")/harness.sh"

# tool NAME ARGUMENT...: runs tests/mount/tools/NAME.c.
tool() {
    local program=$TEST_STATE/$1 flags
    if [[ ! -x $program ]]; then
        read -ra flags < <(pkg-config --cflags --libs glib-2.0)
        cc -std=c11 -D_GNU_SOURCE -O1 -o "$program" "$ROOT/tests/mount/tools/$1.c" "${flags[@]}"
    fi
    "$program" "${@:2}"
}

# mount_cow SAMPLE [OPTION...]
mount_cow() {
    make_archive "$1" a.xmi
    mount_archive -o cow "${@:2}" a.xmi mnt
}

# remount [OPTION...]
# shellcheck disable=SC2120 # the options may be left out
remount() {
    unmount mnt
    mount_archive -o cow "$@" a.xmi mnt
}

# mount_small_disk FOLDER SIZE: the test needs to be root, and is skipped otherwise.
mount_small_disk() {
    mkdir -p "$1"
    mount -t tmpfs -o "size=$2" tmpfs "$1" 2>/dev/null || skip "cannot mount a tmpfs"
}

# fill_disk FOLDER: removing FOLDER/filler makes room again.
fill_disk() {
    expect_error "No space left" dd if=/dev/zero of="$1/filler" bs=4096
}

# contents_of FOLDER: every name with its type, permissions, and content or target.
contents_of() {
    (
        cd "$1"
        find . -mindepth 1 -printf '%p %y %m %l\n' -type f -printf '%p %s bytes\n'
        find . -type f -exec md5sum {} +
    ) | LC_ALL=C sort
}

# xattrs_of FOLDER [PATTERN]: one line for each attribute of each name.
xattrs_of() {
    (cd "$1" && getfattr -RPhd -m "${2:-^user}" .) |
        LC_ALL=C awk '/^# file: / { file = substr($0, 9); next } NF { print file, $0 }' |
        LC_ALL=C sort
}

# state_of FOLDER: the contents, the times of the files, and the attributes.
state_of() {
    contents_of "$1"
    (cd "$1" && find . -type f -printf '%p %T@\n') | LC_ALL=C sort
    xattrs_of "$1"
}

# expect_same TEXT TEXT: like expect_equal, for many lines.
expect_same() {
    [[ $1 == "$2" ]] || fail "$(diff -a <(echo "$2") <(echo "$1") | head -n 40 || true)"
}

# expect_file PATH TEXT: TEXT may have the escapes of printf's %b.
expect_file() {
    cmp -s "$1" <(printf '%b' "$2") || fail "$1 is not '$2', but: $(head -c 2000 "$1" | cat -A)"
    expect_equal "$(stat -Lc %s "$1")" "$(printf '%b' "$2" | wc -c)"
}

expect_absent() {
    [[ ! -e $1 && ! -L $1 ]] || fail "$1 exists"
}

# expect_lasting: the next mount shows exactly what this one does.
expect_lasting() {
    local before
    before=$(state_of mnt)
    remount
    expect_same "$(state_of mnt)" "$before"
}

# save_by_rename PATH: saves standard input as many editors do, through a new file.
save_by_rename() {
    cat >"$1.tmp"
    mv "$1.tmp" "$1"
}

# save_unchanged PATH
save_unchanged() {
    cat "$1" >"$1.tmp"
    mv "$1.tmp" "$1"
}

# commit [OPTION...]: writes a.xmi with its changes, and mounts the result.
# shellcheck disable=SC2120 # the options may be left out
commit() {
    expect_status 0 xmifs --commit out.xmi "$@" a.xmi
    mount_written
}

# create [OPTION...] SOURCE: writes an archive, and mounts it. NOTES is what --create said.
create() {
    expect_status 0 xmifs --create out.xmi "$@"
    export NOTES=$STDERR
    mount_written
}

mount_written() {
    if is_mounted out; then unmount out; fi
    mount_archive out.xmi out
    expect_equal "$STDERR" ""
}

# expect_not_written MODE ARGUMENT...: the mode fails, and leaves no file. STDERR says why.
expect_not_written() {
    mkdir -p target
    expect_status 1 xmifs "$1" target/out.xmi "${@:2}"
    expect_names target
}

hex_of() {
    od -An -v -tx1 "$@" | tr -d ' \n' | tr a-f A-F
}

# fixed_records LRECL [CODEPAGE]: standard input as padded EBCDIC records, made without xmifs.
fixed_records() {
    iconv -f UTF-8 -t "${2:-IBM1047}" | tr '\045' '\n' | LC_ALL=C awk -v size="$1" '
        BEGIN { while (length(blanks) < size) blanks = blanks "@" }
        { printf "%s%s", $0, substr(blanks, 1, size - length($0)) }'
}
