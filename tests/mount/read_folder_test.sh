#!/usr/bin/env bash
# A folder of archives as the archive.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

make_collection() {
    mkdir -p in/sub
    echo notes >in/notes.txt
    make_archive pds in/pds.xmi
    make_archive zip in/sub/bundle
    make_archive truncated in/sub/cut.xmi
}

test_folder_shows_its_files_and_a_folder_beside_each_archive() {
    make_collection
    mount_archive in mnt
    expect_names mnt notes.txt pds.xmi pds.xmi.d sub
    expect_content mnt/pds.xmi <in/pds.xmi
    expect_equal "$(stat -c %y mnt/notes.txt)" "$(stat -c %y in/notes.txt)"
    expect_small_pds mnt/pds.xmi.d/TEST.PDS
    expect_small_pds mnt/sub/bundle.d/files/pds.xmi.d/TEST.PDS
}

test_damaged_archive_does_not_stop_a_search() {
    make_collection
    mount_archive in mnt
    expect_equal "$(grep -rlx "gamma 5" mnt | sort)" \
        "$(printf '%s\n' mnt/{,sub/bundle.d/files/}pds.xmi.d/TEST.PDS/GAMMA)"
}

test_modes_take_a_folder() {
    make_collection
    expect_status 1 xmifs --check in
    expect_contains "$STDOUT$STDERR" sub/cut.xmi truncated
    expect_status 0 xmifs --list in
    expect_contains "$STDOUT" pds.xmi GAMMA
    expect_status 0 xmifs --extract out in
    expect_contains "$STDERR" cut.xmi
    expect_small_pds out/pds.xmi.d/TEST.PDS
}

test_extraction_into_the_folder_itself_ends() {
    make_collection
    expect_status 0 xmifs --extract in/sub/out in
    expect_small_pds in/sub/out/pds.xmi.d/TEST.PDS
    expect_equal "$(find in -name out)" in/sub/out
}

test_real_name_is_not_hidden_by_a_nested_folder() {
    mkdir -p in/a.xmi.d
    make_archive pds in/a.xmi
    echo mine >in/a.xmi.d/file
    mount_archive in mnt
    echo mine | expect_content mnt/a.xmi.d/file
    expect_equal "$(find mnt -name GAMMA | wc -l)" 1
}

test_mount_point_inside_the_folder_does_not_hang() {
    make_collection
    ln -s sub/mnt/pds.xmi in/through
    mount_archive in in/sub/mnt
    expect_small_pds in/sub/mnt/pds.xmi.d/TEST.PDS
    expect_equal "$(find in/sub/mnt -name notes.txt)" in/sub/mnt/notes.txt
}

test_folder_can_be_mounted_over_itself() {
    make_collection
    mount_archive in in
    expect_small_pds in/sub/bundle.d/files/pds.xmi.d/TEST.PDS
}

test_link_loops_and_pipes_do_not_hang() {
    make_collection
    ln -s .. in/sub/up
    ln -s self in/self
    mkfifo in/pipe
    mount_archive in mnt
    expect_equal "$(readlink mnt/sub/up mnt/self)" $'..\nself'
    expect_equal "$(find mnt -name notes.txt)" mnt/notes.txt
    expect_error "Too many levels" cat mnt/self
}

test_archive_changed_after_it_was_listed_gives_an_error() {
    make_collection
    mount_archive in mnt
    expect_names mnt/pds.xmi.d TEST.PDS
    make_archive extents other
    cat other >in/pds.xmi
    expect_unreadable mnt/pds.xmi.d/TEST.PDS/BETA
}

# copy_many FILE PREFIX COUNT, without a process for each copy.
copy_many() {
    # shellcheck disable=SC2016 # the inner shell expands them
    seq -f "$2%.0f" "$3" | xargs -n 200 sh -c 'tee "$@" <"$0" >/dev/null' "$1"
}

test_5000_archives_need_few_descriptors_and_little_memory() {
    mkdir in
    make_archive pds pds.xmi
    make_archive zip bundle.zip
    copy_many pds.xmi in/xmi 2500
    copy_many bundle.zip in/zip 2500
    ulimit -n 256
    mount_archive in mnt
    expect_quiet grep -rlx "gamma 5" mnt
    expect_equal "$(wc -l <<<"$STDOUT")" 5000
    local peak_kb
    peak_kb=$(awk '/^VmHWM/ { print $2 }' "/proc/$(daemon_pids)/status")
    [[ -n ${SANITIZED:-} ]] || ((peak_kb < 300 * 1024)) || fail "it took $peak_kb kB"
}

run_tests "$@"
