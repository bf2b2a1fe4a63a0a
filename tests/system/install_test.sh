#!/usr/bin/env bash
# make install, uninstall and dist, and what they give to the desktop.
# shellcheck source=machine.sh
source "$(dirname "$0")/machine.sh"

files_in() {
    find "$1" ! -type d -printf '%m %P\n' | sort -k 2
}

test_install_honours_destdir_and_prefix() {
    umask 077
    make_project install DESTDIR="$PWD/a stage" PREFIX=/opt/x
    expect_equal "$(files_in "a stage")" "\
755 opt/x/bin/xmifs
755 opt/x/libexec/xmifs-open
777 opt/x/sbin/mount.fuse.xmifs
755 opt/x/sbin/mount.xmifs
644 opt/x/share/applications/xmifs.desktop
644 opt/x/share/bash-completion/completions/xmifs
644 opt/x/share/man/man1/xmifs.1
644 opt/x/share/mime/packages/xmifs.xml
644 opt/x/share/zsh/site-functions/_xmifs"
    expect_contains "$(<"a stage/opt/x/sbin/mount.xmifs")" '"/opt/x/bin/xmifs"'
    expect_status 1 grep -rIE '@[A-Z]+DIR@|a stage' "a stage"
}

test_uninstall_removes_all_that_was_installed() {
    make_project install DESTDIR="$PWD/stage"
    test -x stage/usr/local/bin/xmifs
    test -x stage/sbin/mount.xmifs
    make_project uninstall DESTDIR="$PWD/stage"
    expect_equal "$(files_in stage)" ""
}

test_build_honours_the_usual_variables() {
    local commands
    commands=$(make --dry-run -C "$ROOT" BUILD="$PWD" CC=my-cc CPPFLAGS=-DMINE CFLAGS=-Omine LDFLAGS=-Lmine)
    expect_contains "$(grep -m 1 -e ' -c ' <<<"$commands")" "my-cc " -DMINE -Omine -Iinclude
    expect_contains "$(grep -e "-o $PWD/xmifs " <<<"$commands")" "my-cc " -Omine -Lmine -lfuse3
}

test_tarball_is_reproducible() {
    make_project dist BUILD="$PWD/one"
    sleep 1
    make_project dist BUILD="$PWD/two"
    cmp one/xmifs-*.tar.gz two/xmifs-*.tar.gz
}

content_type() {
    gio info --attributes=standard::content-type "$1" | sed -n 's/.*standard::content-type: //p'
}

test_desktop_tells_an_archive_from_a_uml_model() {
    need gio update-mime-database update-desktop-database desktop-file-validate
    make_project install PREFIX="$PWD/prefix"
    export XDG_DATA_DIRS=$PWD/prefix/share:/usr/share XDG_DATA_HOME=$PWD XDG_CONFIG_HOME=$PWD
    make_archive sample a.xmi
    cp a.xmi unnamed
    echo '<?xml version="1.0"?><XMI xmlns="http://schema.omg.org/spec/XMI/2.1"/>' >model.xmi
    expect_equal "$(content_type a.xmi)" application/x-xmit
    expect_equal "$(content_type unnamed)" application/x-xmit
    expect_equal "$(content_type model.xmi)" text/x-xmi
    expect_contains "$(gio mime application/x-xmit)" xmifs.desktop
    expect_quiet desktop-file-validate prefix/share/applications/xmifs.desktop
    expect_equal "$STDOUT" ""
}

# Stand-ins for the desktop's programs note their last argument in NAME.log.
prepare_desktop() {
    need gio
    enter_machine
    make_project install PREFIX="$PWD/prefix"
    local name
    for name in xdg-open notify-send; do
        # shellcheck disable=SC2016 # the stand-in expands it
        printf '#!/bin/bash\necho "${!#}" >>%q\n' "$PWD/$name.log" >"prefix/bin/$name"
        chmod +x "prefix/bin/$name"
    done
    PATH=$PWD/prefix/bin:$PATH
    export DBUS_SESSION_BUS_ADDRESS=disabled:
}

test_desktop_entry_mounts_once_and_shows_the_folder() {
    prepare_desktop
    mkdir downloads
    make_archive sample "downloads/my lib.xmi"
    gio launch prefix/share/applications/xmifs.desktop "downloads/my lib.xmi"
    eventually test -s xdg-open.log
    expect_equal "$(<xdg-open.log)" "$PWD/downloads/my lib"
    expect_sample_at "downloads/my lib"
    expect_quiet prefix/libexec/xmifs-open "downloads/my lib.xmi"
    expect_equal "$(tail -n +2 xdg-open.log)" "$PWD/downloads/my lib"
    expect_equal "$(mounts_below "$PWD")" "$PWD/downloads/my lib"
}

test_archive_in_a_read_only_folder_opens_in_the_runtime_folder() {
    prepare_desktop
    mkdir disc runtime
    make_archive sample disc/a.xmi
    mount --bind -o ro disc disc
    XDG_RUNTIME_DIR=$PWD/runtime expect_quiet prefix/libexec/xmifs-open disc/a.xmi
    expect_equal "$(<xdg-open.log)" "$PWD/runtime/a"
    expect_sample_at runtime/a
}

test_desktop_is_told_of_waiting_changes() {
    prepare_desktop
    make_archive sample a.xmi
    mount_archive -o cow a.xmi mnt
    rm mnt/DEMO.DSTOOLS/ALLOC
    unmount mnt
    expect_status 0 prefix/libexec/xmifs-open a.xmi
    expect_contains "$(<notify-send.log)" "are left out"
    expect_equal "$(<xdg-open.log)" "$PWD/a"
}

test_desktop_is_told_why_an_archive_does_not_open() {
    prepare_desktop
    make_archive sample a.xmi
    truncate -s 1000 a.xmi
    expect_status 1 prefix/libexec/xmifs-open a.xmi
    expect_contains "$(<notify-send.log)" a.xmi truncated
    test ! -e xdg-open.log
}

run_tests "$@"
