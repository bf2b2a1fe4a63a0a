# shellcheck shell=bash
# shellcheck disable=SC2034,SC2154 # the parts of scripts/bench share their variables
# Serves $input at $mnt, the one mount point of a run.

# Sets $folder to where $who shows the members of $input. A mount is always a new one.
serve() {
    folder=$mnt
    case $who in
    disk) folder=$work/$input/tree ;;
    squashfuse) squashfuse_ll "$work/$input/image.squashfs" "$mnt" ;;
    floor) "$scratch/floor" "$work/$input/tree" "$mnt" ;;
    xmifs)
        "$XMIFS" "$work/$input/archive.xmi" "$mnt"
        folder=$mnt/$DSNAME
        ;;
    before)
        "${peers[before]}" "$work/$input/archive.xmi" "$mnt"
        folder=$mnt/$DSNAME
        ;;
    cow)
        "$XMIFS" -o "cow=$out/changes" "$work/$input/archive.xmi" "$mnt"
        folder=$mnt/$DSNAME
        ;;
    esac
}

# The name of the scratch folder is unique, so no other process can match.
server_pid() {
    pgrep --newest --full "/${scratch##*/}/mnt\$"
}

is_mounted() {
    grep -qF "/${scratch##*/}/mnt " /proc/self/mounts
}

server_is_gone() {
    ! server_pid >/dev/null
}

# await COMMAND...: fails unless COMMAND succeeds within about 20 seconds.
await() {
    local deadline=$((SECONDS + 20))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.01
    done
}

# Waits for the server too, whose exit would otherwise run during the next timing.
unmount() {
    is_mounted || return 0
    fusermount3 -u -z "$mnt"
    await server_is_gone || die "the server of $mnt did not exit"
}

# Prints the server's anonymous memory in bytes, whether resident, shared or swapped.
server_memory() {
    awk '/^(RssAnon|RssShmem|VmSwap):/ { kib += $2 } END { printf "%.0f\n", kib * 1024 }' \
        "/proc/$(server_pid)/status"
}

server_peak_memory() {
    awk '/^VmHWM:/ { printf "%.0f\n", $2 * 1024 }' "/proc/$(server_pid)/status"
}

# Prints the bytes of disk that the server's unlinked files take.
server_temporary_disk() {
    find "/proc/$(server_pid)/fd" -lname '* (deleted)' -exec stat -Lc '%b %B' {} + |
        awk '{ bytes += $1 * $2 } END { printf "%.0f\n", bytes }'
}
