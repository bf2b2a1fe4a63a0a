#!/usr/bin/env bash
# Every release opens the changes folders of earlier ones. A fixture is never made again.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

DEMO=mnt/DEMO.DSTOOLS

# mount_fixture NAME [OPTION...]: all have one archive, the samples sample and numbered-pds joined.
mount_fixture() {
    cp "$ROOT/tests/fixtures/changes-v1/archive.xmi" a.xmi
    cp -r "$ROOT/tests/fixtures/$1/archive.xmi.changes" a.xmi.changes
    chmod -R u+w a.xmi a.xmi.changes
    mount_archive -o cow "${@:2}" a.xmi mnt
    expect_equal "$STDERR" ""
}

# It was edited under three sets of options.
mount_version_1() {
    mount_fixture changes-v1
}

test_version_1_folder_shows_its_changes() {
    mount_version_1
    expect_names mnt message.txt DEMO.DSTOOLS TEST.PDS NEW.PDS
    expect_names $DEMO "\$README" ALLOC COUNT HELLO HI MC SAMPLES SAMPLES.d .odd=name%
    expect_file $DEMO/HI "say 'saved by rename'\n"
    expect_xattrs $DEMO/HELLO ispf.version=01.06 ispf.created=1999-12-31 ispf.initial_lines=3
    expect_equal "$(stat -c %y $DEMO/HELLO)" "2025-01-02 03:04:05.500000000 +0000"
    cmp $DEMO/MC mnt/.xmifs/auto/DEMO.DSTOOLS/MEMCOUNT
    expect_equal "$(stat -c %a $DEMO/COUNT)" 750
    expect_xattrs $DEMO/COUNT ispf.modified=2023-11-08T10:48:31 'note=a b/c=%'
    expect_equal "$(tail -n 1 $DEMO/ALLOC)" '//* appended'
    expect_file mnt/TEST.PDS/ALL 'first\nchanged\nthird\n'
    expect_xattrs mnt/NEW.PDS/german.txt xmi.codepage=273 xmi.recfm=VB ispf.created=1985-05-05
}

test_version_1_folder_can_be_changed_further() {
    mount_version_1
    echo more >>$DEMO/HELLO
    echo new >$DEMO/NEW
    expect_lasting
    expect_file $DEMO/HELLO "say 'saved by rename'\nmore\n"
}

test_version_1_folder_is_committed_as_it_was_meant() {
    mount_version_1
    commit
    expect_equal "$(tail -n 1 out/DEMO.DSTOOLS/SAMPLES.d/*/NOTHING)" '* NESTED EDIT'
    expect_equal "$(sed -n 2p out/TEST.PDS/ALL)" "$(printf '%-72s00000200' changed)"
    cmp out/.xmifs/binary/NEW.PDS/GERMAN <(printf 'Größe' | iconv -t IBM273)
    expect_file out/.xmifs/binary/NEW.PDS/RAW ASCII
}

test_version_1_folder_is_only_migrated_by_a_writable_mount() {
    mount_fixture changes-v1 -o ro
    local before
    before=$(state_of mnt)
    expect_quiet diff -r "$ROOT/tests/fixtures/changes-v1/archive.xmi.changes" a.xmi.changes
    remount
    grep -qx version=2 a.xmi.changes/format
    remount
    expect_same "$(state_of mnt)" "$before"
}

test_migration_that_was_cut_after_the_label_loses_nothing() {
    mount_fixture changes-v1 -o ro
    local before
    before=$(state_of mnt)
    sed -i s/version=1/version=2/ a.xmi.changes/format
    remount
    expect_same "$(state_of mnt)" "$before"
    expect_lasting
}

# Release 1.0 wrote it: DEMO.DSTOOLS was deleted and copied back, and under unnum so was ALL.
test_version_1_folder_is_judged_by_its_result() {
    mount_fixture changes-v1-restored
    expect_quiet diff -r --no-dereference mnt/.xmifs/auto/DEMO.DSTOOLS $DEMO
    expect_file mnt/TEST.PDS/ALL 'first\nsecond\nthird\n'
    expect_file mnt/TEST.PDS/NONE 'FIRST\nsecond\n'
    expect_file mnt/TEST.PDS/NEW 'a new member\n'
    rm mnt/TEST.PDS/NEW
    cp mnt/.xmifs/auto/TEST.PDS/NONE mnt/TEST.PDS
    commit
    cmp a.xmi out.xmi
}

test_version_2_folder_shows_and_commits_its_changes() {
    mount_fixture changes-v2
    expect_names $DEMO "\$README" ALLOC COUNT HELLO HI SAMPLES SAMPLES.d
    expect_file mnt/TEST.PDS/ALL 'first\nchanged\nthird\n'
    cmp $DEMO/ALLOC mnt/.xmifs/binary/DEMO.DSTOOLS/ALLOC
    expect_lasting
    commit
    expect_equal "$(sed -n 2p out/TEST.PDS/ALL)" "$(printf '%-72s00000200' changed)"
    expect_equal "$(tail -n 1 out/DEMO.DSTOOLS/HI)" "say 'edited'"
    expect_xattrs out/DEMO.DSTOOLS/ALLOC ispf.version=01.02 xmi.view=text
    expect_xattrs out/DEMO.DSTOOLS/COUNT ispf.version=02.01
    expect_file out/DEMO.DSTOOLS/SAMPLES.d/TEST.PDS/ALPHA 'alpha 1\nalpha 2\nalpha 3\ninside\n'
    expect_xattrs out/NEW.PDS/NEW xmi.recfm=VB
}

run_tests "$@"
