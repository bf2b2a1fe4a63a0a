# shellcheck shell=bash
# shellcheck disable=SC2034,SC2154 # the parts of scripts/bench share their variables
# A folder of real archives, of which some are damaged: errors are expected, and are no failure.

# count_in FOLDER
count_in() {
    env -C "$1" grep -rsc AB . || (($? == 2))
}

# The mount and the extracted tree check each other. A file that cannot be read has no count.
measure_collection() {
    timed mount "$XMIFS" "$COLLECTION" "$mnt"
    timed grep count_in "$mnt" >"$out/mounted"
    record mount_memory "$(server_peak_memory)"
    unmount
    timed_with_peak extract sh -c '"$@" || [ $? = 1 ]' - \
        "$XMIFS" --extract "$out/copy" "$COLLECTION" 2>"$out/log"
    who=disk timed grep count_in "$out/copy" >"$out/extracted"
    same <(grep -v ':0$' "$out/mounted" | sort) <(grep -v ':0$' "$out/extracted" | sort)
    extent="$(wc -l <"$out/extracted") files in $(megabytes "$out/copy") MB"
}

megabytes() {
    du -s --apparent-size --block-size=MB "$1" | grep -o '^[0-9]*'
}

section_collection() {
    local input=collection kind extent
    [[ -z ${absent[collection]-} ]] || return 0
    find "$COLLECTION/" -type f -exec cat {} + >/dev/null
    each_round measure collection xmifs@collection
    table "A real collection of $(megabytes "$COLLECTION/") MB, which opens to $extent"
    row grep "grep disk@collection" "local disk"
    for kind in mount mount_memory extract extract_memory; do
        print_row "$kind" "" "$(median "$kind xmifs@collection")" "" ""
    done
}
