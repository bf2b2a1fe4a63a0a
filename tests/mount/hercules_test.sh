#!/usr/bin/env bash
# Hercules, an independent reader, loads what is written onto a disk and returns the same records.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

# load_volume DATA_SET: loads out.xmi onto a new disk, by default a 3390.
load_volume() {
    need dasdload dasdpdsu
    printf 'VOL001 %s %d\n%s XMIT out.xmi\n' "${DEVICE:-3390-1}" "${CYLINDERS:-20}" "$1" >control
    # These programs write their messages to standard input as well.
    dasdload control volume.ckd 0 &>dasdload.log 0>&1 || fail "dasdload: $(tail dasdload.log)"
    expect_equal "$(grep -E 'HHCDL[0-9]+[EW]' dasdload.log)" ""
}

# unload_members DATA_SET: leaves each member as unloaded/name.mac.
unload_members() {
    load_volume "$1"
    mkdir unloaded
    (cd unloaded && dasdpdsu ../volume.ckd "$1") &>dasdpdsu.log 0>&1 ||
        fail "dasdpdsu: $(tail dasdpdsu.log)"
}

# expect_unloaded FOLDER: Hercules returned these text files' records, and no other member.
expect_unloaded() {
    local files=("$1"/*) names
    names=("${files[@]##*/}")
    names=("${names[@],,}")
    names=("${names[@]/%/.mac}")
    expect_names unloaded "${names[@]}"
    cmp <(cat "${files[@]}" | fixed_records 80) <(cd unloaded && cat "${names[@]}")
    expect_same "$(cd unloaded && stat -c %s "${names[@]}")" \
        "$(grep -hc '' "${files[@]}" | awk '{ print $1 * 80 }')"
}

test_created_pds_is_loaded() {
    mkdir src
    printf 'Größe [1]\n\n%080d\n' 1 >src/TEXT
    seq 100 | tee src/A1 >src/AB
    : >src/EMPTY
    ln -s TEXT src/ALIAS
    xmifs --create out.xmi src
    unload_members SRC
    expect_unloaded src
}

test_created_pds_with_a_message_is_loaded() {
    mkdir src
    seq 100 >src/ONE
    echo 'A message.' >note
    xmifs --create out.xmi -o message=note src
    unload_members SRC
    expect_unloaded src
}

test_created_pds_of_5000_members_is_loaded() {
    mkdir src
    local i
    for i in {1..5000}; do echo "member $i" >"src/M$i"; done
    xmifs --create out.xmi src
    unload_members SRC
    expect_unloaded src
}

test_created_members_of_many_tracks_are_loaded_in_any_block_size() {
    mkdir src
    seq 30000 >src/FIRST
    seq 7 >src/MIDDLE
    seq 5 5 60000 >src/LAST
    local blksize
    for blksize in 80 3120 27920 32720; do
        rm -rf out.xmi volume.ckd unloaded
        xmifs --create out.xmi -o blksize=$blksize src
        CYLINDERS=50 unload_members SRC
        expect_unloaded src
    done
}

test_created_variable_pds_is_loaded() {
    need dasdcat
    mkdir src
    echo 'AB' >src/SHORT
    seq 30000 >src/LONG
    xmifs --create out.xmi -o recfm=VB,lrecl=255 src
    load_volume SRC
    dasdcat -i volume.ckd SRC/SHORT >short 2>/dev/null 0>&2 || true
    expect_contains "$(hex_of short)" 000A000000060000C1C2
}

test_committed_pds_is_loaded() {
    mount_cow pds
    sed -i s/alpha/omega/ mnt/TEST.PDS/ALPHA
    seq 30000 >mnt/TEST.PDS/NEW
    rm mnt/TEST.PDS/GAMMA
    xmifs --commit out.xmi a.xmi
    unload_members TEST.PDS
    expect_unloaded mnt/TEST.PDS
}

test_committed_pds_of_5000_members_is_loaded() {
    mount_cow many
    echo changed >mnt/TEST.PDS/M2500
    rm mnt/TEST.PDS/M0000
    xmifs --commit out.xmi a.xmi
    unload_members TEST.PDS
    expect_unloaded mnt/TEST.PDS
}

test_committed_members_of_many_tracks_from_several_extents_are_loaded() {
    mount_cow extents
    seq 30000 >>mnt/TEST.PDS/M03
    xmifs --commit out.xmi a.xmi
    unload_members TEST.PDS
    expect_unloaded mnt/TEST.PDS
}

test_library_that_was_reblocked_for_mvs38_is_loaded_on_a_3350() {
    mount_cow half-track
    xmifs -o target=mvs38 --commit out.xmi a.xmi
    DEVICE=3350 unload_members TEST.PDS
    expect_unloaded mnt/TEST.PDS
}

test_committed_pdse_is_loaded_as_a_pds() {
    mount_cow pdse
    echo changed >mnt/TEST.PDS/ALPHA
    xmifs --commit out.xmi a.xmi
    unload_members TEST.PDS
    expect_unloaded mnt/TEST.PDS
}

# Hercules relocates the addresses too, and fails on one that names no block.
test_committed_load_library_is_loaded() {
    mount_cow loadlib
    rm mnt/TEST.LOAD/{MAIN,ENTRY}
    xmifs --commit out.xmi a.xmi
    load_volume TEST.LOAD
}

run_tests "$@"
