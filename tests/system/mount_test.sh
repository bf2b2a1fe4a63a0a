#!/usr/bin/env bash
# xmifs among mount(8), fstab, findmnt, other users and syslog.
# shellcheck source=machine.sh
source "$(dirname "$0")/machine.sh"

prepare() {
    enter_machine_with_xmifs
    make_archive sample a.xmi
    mkdir mnt
}

test_mount_knows_the_type_xmifs() {
    prepare
    expect_quiet mount -t xmifs a.xmi mnt
    expect_sample_at mnt
    expect_quiet umount mnt
}

test_mount_knows_the_type_fuse_xmifs() {
    prepare
    expect_quiet mount -t fuse.xmifs a.xmi mnt
    expect_sample_at mnt
    expect_quiet umount mnt
}

test_generic_fuse_helper_works_too() {
    prepare
    rm /sbin/mount.fuse.xmifs
    expect_quiet mount -t fuse.xmifs a.xmi mnt
    expect_sample_at mnt
}

test_mount_passes_options_on() {
    prepare
    expect_quiet mount -t xmifs -o view=binary,noexec,noatime a.xmi mnt
    expect_equal "$(xattr xmi.view mnt/DEMO.DSTOOLS/HELLO)" binary
    expect_contains "$(mount_column OPTIONS mnt)" ro, noexec noatime
}

test_mount_with_cow_is_writable_unless_ro() {
    prepare
    expect_quiet mount -t xmifs -o cow a.xmi mnt
    echo new >mnt/DEMO.DSTOOLS/NEW
    umount mnt
    expect_quiet mount -t xmifs -o ro,cow a.xmi mnt
    expect_equal "$(<mnt/DEMO.DSTOOLS/NEW)" new
    expect_error "Read-only file system" touch mnt/DEMO.DSTOOLS/OTHER
}

test_fake_mount_mounts_nothing() {
    prepare
    expect_quiet timeout 10 mount -f -t xmifs a.xmi mnt
    is_unmounted mnt
}

test_flags_of_mount_do_not_reach_xmifs() {
    prepare
    expect_quiet mount -s -n -v -t xmifs a.xmi mnt
    expect_contains "$STDOUT" "/usr/local/bin/xmifs -o rw -- "
    expect_sample_at mnt
}

test_mount_goes_into_the_namespace_given() {
    prepare
    unshare --mount bash -c 'touch ready; exec sleep 60' &
    local other=$!
    eventually test -e ready
    expect_quiet mount -N "$other" -t xmifs "$PWD/a.xmi" "$PWD/mnt"
    is_unmounted mnt
    expect_quiet nsenter --mount --target "$other" test -f "$PWD/mnt/DEMO.DSTOOLS/HELLO"
    nsenter --mount --target "$other" umount "$PWD/mnt"
    kill "$other"
}

test_failures_have_the_exit_statuses_of_mount() {
    prepare
    expect_status 32 mount -t xmifs missing.xmi mnt
    expect_contains "$STDERR" missing.xmi "No such file"
    expect_status 1 mount -t xmifs -o colour=red a.xmi mnt
    expect_contains "$STDERR" colour
    is_unmounted mnt
}

test_fstab_options_are_accepted() {
    prepare
    local type options=noauto,user,nofail,_netdev,x-systemd.automount,x-systemd.idle-timeout=1min
    for type in xmifs fuse.xmifs; do
        echo "$PWD/a.xmi $PWD/mnt $type defaults,$options,codepage=037 0 0" >fstab
        expect_quiet mount --fstab fstab "$PWD/mnt"
        expect_sample_at mnt
        expect_equal "$(xattr xmi.codepage mnt/DEMO.DSTOOLS/HELLO)" 037
        umount mnt
    done
}

test_mount_all_twice_mounts_once() {
    prepare
    echo "$PWD/a.xmi $PWD/mnt xmifs ro 0 0" >fstab
    expect_quiet mount --fstab fstab --all
    expect_quiet mount --fstab fstab --all
    expect_equal "$(mounts_below "$PWD")" "$PWD/mnt"
}

test_nofail_forgives_only_a_missing_archive() {
    prepare
    echo "$PWD/b.xmi $PWD/mnt xmifs nofail 0 0" >fstab
    expect_quiet mount --fstab fstab --all
    echo "no archive" >b.xmi
    expect_status 32 mount --fstab fstab "$PWD/mnt"
    is_unmounted mnt
}

test_user_mounts_an_fstab_line() {
    prepare
    chown nobody mnt
    local type
    for type in xmifs fuse.xmifs; do
        echo "$PWD/a.xmi $PWD/mnt $type noauto,user,nofail,_netdev,x-systemd.automount" >/etc/fstab
        expect_quiet as_nobody mount "$PWD/mnt"
        expect_equal "$(as_nobody stat -c %U mnt/DEMO.DSTOOLS/HELLO)" nobody
        expect_quiet as_nobody umount "$PWD/mnt"
        is_unmounted mnt
    done
}

test_source_is_the_archive_whatever_its_name() {
    prepare
    chown nobody mnt
    local name
    for name in a,b.xmi "a b.xmi" -a.xmi 'a\b.xmi' "-o ro, x=#1.xmi"; do
        cp a.xmi "./$name"
        mount_archive -- "$name" mnt
        expect_equal "$(mount_column SOURCE mnt)" "$PWD/$name"
        umount mnt
        expect_quiet mount -t xmifs --source "$name" --target mnt
        expect_equal "$(mount_column SOURCE mnt)" "$PWD/$name"
        umount mnt
        # Other users mount through fusermount3, which parses the options again.
        expect_quiet as_nobody xmifs -- "$name" mnt
        expect_equal "$(mount_column SOURCE "$PWD/mnt")" "$PWD/$name"
        as_nobody fusermount3 -u mnt
    done
}

test_mount_is_private_to_its_user() {
    prepare
    expect_quiet as_nobody ls mnt
    mount_archive a.xmi mnt
    expect_error "Permission denied" as_nobody ls mnt
    expect_error "Permission denied" as_nobody cat mnt/DEMO.DSTOOLS/HELLO
}

test_allow_other_lets_others_read() {
    prepare
    mount_archive -o allow_other a.xmi mnt
    expect_quiet as_nobody cmp mnt/DEMO.DSTOOLS/HELLO mnt/.xmifs/text/DEMO.DSTOOLS/HELLO
}

test_allow_other_enforces_umask_and_owner() {
    prepare
    mount_archive -o allow_other,umask=077 a.xmi mnt
    expect_error "Permission denied" as_nobody cat mnt/DEMO.DSTOOLS/HELLO
    unmount mnt
    mount_archive -o "allow_other,umask=077,uid=$(id -u nobody)" a.xmi mnt
    expect_quiet as_nobody cat mnt/DEMO.DSTOOLS/HELLO
}

test_allow_other_does_not_let_others_write() {
    prepare
    mount_archive -o allow_other,cow a.xmi mnt
    expect_error "Permission denied" as_nobody truncate -s 0 mnt/DEMO.DSTOOLS/HELLO
    expect_error "Permission denied" as_nobody touch mnt/DEMO.DSTOOLS/NEW
    expect_error "Permission denied" as_nobody rm -f mnt/DEMO.DSTOOLS/HELLO
    expect_error "Permission denied" as_nobody setfattr -n user.ispf.user -v X mnt/DEMO.DSTOOLS/HELLO
    expect_quiet diff -r mnt/.xmifs/auto mnt
}

test_refused_allow_other_names_the_setting() {
    prepare
    chown nobody mnt
    : >/etc/fuse.conf
    expect_status 1 as_nobody xmifs -o allow_other a.xmi mnt
    expect_contains "$STDERR" user_allow_other
}

test_missing_fuse_device_is_explained() {
    prepare
    rm /dev/fuse
    expect_status 1 xmifs a.xmi mnt
    expect_contains "$STDERR" /dev/fuse modprobe
}

test_missing_fusermount_is_explained() {
    prepare
    chown nobody mnt
    rm "$(command -v fusermount3)"
    expect_status 1 as_nobody xmifs a.xmi mnt
    expect_contains "$STDERR" fuse3
}

test_stale_mount_point_gets_the_command_that_clears_it() {
    prepare
    local point command
    for point in mnt "it's here"; do
        mount_archive a.xmi "$point"
        kill -KILL "$(daemon_pids)"
        eventually has_no_daemon
        expect_status 1 xmifs a.xmi "$point"
        command=$(grep -o 'fusermount3 -u.*' <<<"$STDERR") || fail "no command in: $STDERR"
        expect_quiet bash -c "$command"
        mount_archive a.xmi "$point"
        expect_sample_at "$point"
        unmount "$point"
    done
}

test_errors_in_the_background_reach_syslog() {
    need socat
    prepare
    timeout 60 socat -u UNIX-RECV:/dev/log CREATE:syslog &
    local listener=$!
    eventually test -S /dev/log
    mount_archive a.xmi mnt
    : >a.xmi
    expect_error "Input/output error" cat mnt/DEMO.DSTOOLS/HELLO
    eventually grep -qE 'xmifs(\[[0-9]+\])?: .*cut or rewritten' syslog
    expect_contains "$(<syslog)" a.xmi
    kill "$listener"
}

run_tests "$@"
