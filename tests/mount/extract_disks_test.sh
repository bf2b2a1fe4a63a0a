#!/usr/bin/env bash
# Disks that lack something, interrupts, and limits.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

mount_exfat() {
    need_fuse
    need mkfs.exfat mount.exfat-fuse losetup
    local loop
    mkdir disk
    truncate -s 64M image
    mkfs.exfat image >/dev/null
    loop=$(losetup -f --show image) || skip "cannot make a loop device"
    mount.exfat-fuse "$loop" disk >/dev/null 2>&1 || true
    losetup -d "$loop"
    is_mounted disk || skip "cannot mount exFAT"
}

test_exfat_gets_every_file_and_one_line_says_what_it_lacks() {
    mount_exfat
    make_archive letter-case a.xmi
    for options in rw force; do
        expect_status 0 xmifs -o $options --extract disk/out a.xmi
        expect_contains "$STDERR" attributes links names dates
        expect_lacks "$STDERR" $'\n'
        expect_equal "$(cd disk/out && grep -r . | sort)" "$(sort <<'END'
TEST.PDS/AKA:this is name
TEST.PDS/END%4B:this is END.
TEST.PDS/END:this is END
TEST.PDS/NAME:this is NAME
TEST.PDS/NAME~2:this is NAME~2
TEST.PDS/Name~4:this is Name
TEST.PDS/OLD:this is OLD
TEST.PDS/WHY%6F:this is WHY?
TEST.PDS/name~3:this is name
test.pds~2:this is test.pds
END
        )"
    done
    expect_error "already exists" xmifs --extract disk/out a.xmi
}

test_exfat_gets_the_links_of_a_folder_as_files() {
    mount_exfat
    mkdir -p in/sub
    echo text >in/sub/a:b
    ln -s sub/a:b in/file
    ln -s nowhere in/dangling
    expect_status 0 xmifs --extract disk/out in
    expect_equal "$(cat disk/out/{sub/a%3Ab,file,dangling})" $'text\ntext\nnowhere'
}

test_disk_with_letter_case_keeps_every_name() {
    make_archive letter-case a.xmi
    expect_quiet xmifs --extract out a.xmi
    expect_names out/TEST.PDS AKA END END. NAME NAME~2 Name OLD 'WHY?' name
}

test_folder_of_archives_outlasts_its_inode_numbers() {
    mount_exfat
    make_archive pds a.xmi
    mkdir disk/in
    tee disk/in/{10..69} <a.xmi >/dev/null
    mount_archive disk/in mnt
    ls mnt >/dev/null
    local before
    before=$(stat -c %i disk/in/10)
    # At a remount, the kernel forgets what is not in use.
    # shellcheck disable=SC2016 # the inner shell expands them
    eventually sh -c 'mount -i -o remount disk; [ "$(stat -c %i disk/in/10)" != "$0" ]' "$before"
    expect_equal "$(cat mnt/*.d/TEST.PDS/GAMMA | wc -l)" 300
    unmount mnt
    eventually has_no_daemon
}

test_noxattr_sets_no_attributes_and_keeps_the_times() {
    make_archive pds a.xmi
    expect_quiet xmifs -o noxattr --extract out a.xmi
    expect_equal "$(getfattr -Rd out)" ""
    expect_small_pds out/TEST.PDS
    expect_equal "$(date -r out/TEST.PDS/ALPHA +%FT%T)" 2024-02-29T13:30:55
}

# interrupt SIGNAL ARGUMENT...: xmifs gets the signal at the second write of a file.
interrupt() {
    need strace
    expect_status $((128 + $(kill -l "$1"))) env ASAN_OPTIONS=detect_leaks=0 \
        strace -o /dev/null -e trace=pwrite64 -e inject=pwrite64:signal="$1":when=2 "$XMIFS" "${@:2}"
}

test_interrupt_leaves_no_cut_file() {
    mount_exfat
    seq 400000 >BIG
    xmifs --create a.xmi BIG
    for out in out disk/out; do
        interrupt TERM --extract $out a.xmi
        expect_names $out
        echo mine >$out/BIG
        interrupt KILL -o force --extract $out a.xmi
        expect_equal "$(<$out/BIG)" mine
    done
}

test_many_entries_on_one_member_count_as_expansion() {
    make_archive shared-member a.xmi
    expect_status 1 xmifs --extract out a.xmi
    expect_contains "$STDERR" "600 copies" limit
    expect_names out/TEST.PDS A
    expect_quiet xmifs --extract few a.xmi 'M00?'
    cmp few/TEST.PDS/M009 out/TEST.PDS/A
    # shellcheck disable=SC2016 # the inner shell expands it
    expect_error limit sh -c '"$XMIFS" --cat a.xmi "M*" >/dev/null'
}

test_exfat_gives_a_file_one_name_whatever_is_extracted_with_it() {
    mount_exfat
    make_archive letter-case a.xmi
    expect_status 0 xmifs --extract disk/whole a.xmi
    expect_status 0 xmifs -o force --extract disk/whole a.xmi TEST.PDS/name test.pds
    expect_equal "$(<disk/whole/TEST.PDS/NAME)" "this is NAME"
    for path in TEST.PDS/{END,name,Name,NAME,NAME~2,END.,OLD,'WHY?',AKA} test.pds; do
        expect_status 0 xmifs --extract disk/singly a.xmi "$path"
    done
    diff -r disk/whole disk/singly
    expect_status 0 xmifs --extract disk/plain a.xmi TEST.PDS/NAME
    expect_lacks "$STDERR" names
}

run_tests "$@"
