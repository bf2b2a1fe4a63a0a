#!/usr/bin/env bash
# What a new user does with a fresh clone, by the commands in the README.
TEST_TIMEOUT=${TEST_TIMEOUT:-1200}
# shellcheck source=machine.sh
source "$(dirname "$0")/machine.sh"
# shellcheck source=examples.sh
source "$(dirname "$0")/examples.sh"

prepare() {
    need git
    enter_machine
    make_project uninstall
    if command -v dpkg >/dev/null; then dpkg --purge xmifs 2>/dev/null; fi
    expect_status 1 type -P xmifs
    git clone --quiet "file://$ROOT" clone
    make_archive sample a.xmi
    mkdir mnt
    MAKEFLAGS=-j$(nproc)
    export MAKEFLAGS
}

# follow_readme PART: runs the block in the clone. scripts/test is left to .ci/run.
follow_readme() {
    local commands
    commands=$(readme_commands "$1" | grep -v '^scripts/test')
    (cd clone && eval "$commands")
}

# expect_installed PREFIX: with the clone out of the way.
expect_installed() {
    mv clone elsewhere
    expect_equal "$(realpath "$(type -P xmifs)")" "$1/bin/xmifs"
    expect_quiet command xmifs a.xmi mnt
    expect_sample_at mnt
    fusermount3 -u mnt
    expect_quiet mount -t xmifs a.xmi mnt
    expect_sample_at mnt
    umount mnt
    expect_contains "$(<"$1/share/mime/types")" application/x-xmit
    mv elsewhere clone
}

expect_removed() {
    expect_equal "$(find /usr/ /sbin/ -path "$ROOT" -prune -o -name '*xmifs*' -print)" ""
    expect_equal "$(grep -ls x-xmit /usr/{,local/}share/{mime/types,applications/mimeinfo.cache})" ""
}

test_clone_runs_and_installs() {
    prepare
    follow_readme scripts/run >said
    expect_contains "$(<said)" "ls -l" grep getfattr user.ispf.user "fusermount3 -u"
    expect_sample_at clone/build/mnt/sample

    cp a.xmi "my own.xmi"
    expect_status 0 clone/scripts/run "my own.xmi"
    expect_sample_at "clone/build/mnt/my own"
    expect_status 0 clone/scripts/run "my own.xmi"
    eval "$(grep -o 'fusermount3 -u.*' <<<"$STDOUT")"
    is_unmounted "clone/build/mnt/my own"
    echo "no archive" >bad.xmi
    expect_status 1 clone/scripts/run bad.xmi
    expect_equal "$(git -C clone status --porcelain)" ""

    follow_readme "make install"
    expect_installed /usr/local
    make -C clone uninstall
    expect_removed
}

expect_hardened() {
    expect_contains "$(readelf --wide --dynamic --program-headers --dyn-syms "$1")" \
        BIND_NOW PIE GNU_RELRO __stack_chk_fail printf_chk
}

# The package is built from the tarball, so this proves the tarball too.
test_package_is_clean_and_installs() {
    need dpkg-buildpackage lintian
    prepare
    follow_readme "make deb"
    lintian --allow-root --fail-on error clone/build/xmifs_*.deb
    expect_contains "$(dpkg-query --show --showformat='${Depends}' xmifs)" " libfuse3-" "fuse3," \
        libarchive libjson-glib libzip
    expect_hardened /usr/bin/xmifs
    expect_installed /usr
    expect_equal "$(tar -tf clone/build/xmifs-*.tar.gz | cut -d/ -f2- | grep '[^/]$' | sort)" \
        "$(git -C clone ls-files | sort)"
    dpkg --purge xmifs
    expect_removed
}

# Where there is no RPM database, the package can only be unpacked.
test_rpm_holds_a_working_program() {
    need rpmbuild rpm2cpio cpio
    prepare
    make --silent -C clone rpm RPM_FLAGS=--nodeps
    expect_contains "$(rpm --query --requires --package clone/build/xmifs-*.rpm)" \
        libfuse3.so.3 glibc-gconv-extra json-glib libarchive libzip
    rpm2cpio clone/build/xmifs-*.rpm | cpio --extract --make-directories --directory=/
    update-mime-database /usr/share/mime
    expect_installed /usr
}

run_tests "$@"
