# shellcheck shell=bash
# The harness, plus a throwaway view of the machine for each test: a mount namespace in which
# /usr, /etc and the package database are overlays, and /dev and /run are private. A test installs,
# edits /etc/fstab and listens on /dev/log there, and none of it outlasts the test.

if [[ ${1:-} == --enter && -z ${IN_NAMESPACE:-} ]] && unshare --mount true 2>/dev/null; then
    IN_NAMESPACE=yes exec unshare --mount --propagation private bash "$0" "$@"
fi

# shellcheck source=../support/harness.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/harness.sh"

export PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin:$PATH
unset MAKEFLAGS MAKELEVEL BUILD PREFIX DESTDIR

overlay() {
    local layer=/run/layers$1
    mkdir -p "$layer"/{upper,work}
    mount -t overlay -o "lowerdir=$1,upperdir=$layer/upper,workdir=$layer/work" overlay "$1"
}

unmount_all() {
    findmnt --raw --noheadings --types fuse.xmifs --output TARGET | while read -r point; do
        umount --lazy --no-canonicalize "$(printf '%b' "$point")" || true
    done || true
}

enter_machine() {
    need_fuse
    if [[ -z ${IN_NAMESPACE:-} ]]; then
        [[ -z ${CI:-} ]] || fail "cannot make a mount namespace"
        skip "needs root"
    fi
    # The namespace's copies of other mounts would keep their daemons from ending.
    unmount_all
    trap unmount_all EXIT

    mount -t tmpfs -o mode=755 tmpfs /run
    local folder
    for folder in /usr /sbin /etc /var/lib /var/cache /var/log; do
        [[ -L $folder ]] || overlay "$folder"
    done

    ln -sf ../proc/self/mounts /etc/mtab # fusermount3 needs it, and a minimal system has none

    mkdir /run/dev
    mount -t tmpfs -o mode=755 tmpfs /run/dev
    cp -a /dev/{null,zero,full,random,urandom,tty,fuse,fd,stdin,stdout,stderr} /run/dev
    chmod 666 /run/dev/fuse # as udev leaves it
    mount --no-mtab --move /run/dev /dev
    chmod 755 ..
}

# make_project ARGUMENT...: runs make on the program under test, without building it again.
make_project() {
    make --silent -C "$ROOT" BUILD="$(dirname "$XMIFS")" --assume-old="$XMIFS" "$@"
}

enter_machine_with_xmifs() {
    enter_machine
    make_project install
}

as_nobody() {
    setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups "$@"
}

# mount_column COLUMN MOUNTPOINT
mount_column() {
    printf '%b' "$(findmnt --raw --noheadings --output "$1" --mountpoint "$2")"
}

expect_sample_at() {
    expect_equal "$(mount_column FSTYPE "$1")" fuse.xmifs
    expect_contains "$(<"$1/DEMO.DSTOOLS/HELLO")" REXX
}
