#!/usr/bin/env bash
# Every release opens the changes folders of earlier ones. A fixture is never made again.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

DEMO=mnt/DEMO.DSTOOLS

# The samples sample and numbered-pds in one file, edited under three sets of options.
mount_version_1() {
    cp -r "$ROOT/tests/fixtures/changes-v1/archive.xmi" a.xmi
    cp -r "$ROOT/tests/fixtures/changes-v1/archive.xmi.changes" a.xmi.changes
    chmod -R u+w a.xmi.changes
    mount_archive -o cow a.xmi mnt
    expect_equal "$STDERR" ""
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

run_tests "$@"
