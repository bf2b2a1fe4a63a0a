#!/usr/bin/env bash
# An edit under NAME.d is packed into NAME, or refused; it is never dropped.
# shellcheck source=tests/support/repository.sh
source "$(dirname "$0")/../support/repository.sh"

LIBRARY=x/DEMO.DSTOOLS
INNER=$LIBRARY/SAMPLES.d/DEMO.DSTOOLS.ASM

# extract_plainly SAMPLE [OPTIONS]
extract_plainly() {
    rm -rf x
    make_archive "$1" a.xmi
    xmifs -o "${2:-}" --extract x a.xmi
    xattr xmi.sent x >/dev/null || skip "this disk keeps no extended attributes"
}

test_edit_two_archives_down_is_packed_in_every_view() {
    local options
    for options in '' suffixes view=text; do
        extract nested "$options"
        echo deep >>"$(find x -name CORE)"
        pack x
        expect_contains "$(shown NEST/INNER.d/NEST/INNER.d/NEST/CORE)" deep
    done
}

test_repacked_archive_keeps_its_sender_and_its_other_members() {
    extract sample
    echo new >$INNER/NEW
    pack x
    shown DEMO.DSTOOLS/SAMPLES >new.xmi
    expect_equal "$(listed NOTHING new.xmi)" "$(listed NOTHING $LIBRARY/SAMPLES)"
    expect_contains "$(listed NEW new.xmi)" 01.00
    cmp -n 60 new.xmi $LIBRARY/SAMPLES
}

test_deletion_and_edit_of_a_manifest_are_edits() {
    extract sample
    sed -i s/user=SYSPROG/user=ME/ $INNER/$MANIFEST
    mv $LIBRARY/{SAMPLES,OTHER}
    pack x
    shown OTHER >new.xmi
    expect_contains "$(listed NOTHING new.xmi)" " ME"
    extract sample
    rm $INNER/NOTHING
    pack $LIBRARY/SAMPLES
    expect_lacks "$(xmifs --cat out.xmi)" IEFBR14
}

test_edit_is_refused_if_the_archive_changed_too_or_is_gone() {
    extract sample
    make_archive seq $LIBRARY/SAMPLES
    pack x
    expect_contains "$STDERR" "SAMPLES.d: note: skipped"
    cmp <(shown DEMO.DSTOOLS/SAMPLES) $LIBRARY/SAMPLES
    echo more >>$INNER/NOTHING
    refused x SAMPLES.d NOTHING "changed too"
    rm $LIBRARY/SAMPLES
    refused x SAMPLES.d NOTHING "there is no SAMPLES"
    rm -r $LIBRARY/SAMPLES.d
    pack x
}

test_edit_is_packed_into_a_renamed_archive_that_is_given_alone() {
    extract sample
    echo more >>$INNER/NOTHING
    mv $LIBRARY/{SAMPLES,OTHER}
    pack $LIBRARY/OTHER
    expect_equal "$(shown NOTHING | tail -1)" more
}

test_edit_is_refused_in_an_archive_that_was_extracted_in_part() {
    make_archive pds inner.xmi
    xmifs -o dsname=OUTER,recfm=FB --create a.xmi inner.xmi
    xmifs -o manifest,nonested --extract x a.xmi
    xmifs -o manifest --extract x a.xmi OUTER.d/TEST.PDS/BETA
    pack x
    expect_same_records
    echo more >>x/OUTER.d/TEST.PDS/BETA
    refused x "would lose the rest"
}

test_edit_is_refused_in_a_format_that_cannot_be_written() {
    mkdir LIB
    local sample manifest
    for sample in zip gzip tape terse-pds vmarc tar; do
        make_archive $sample "LIB/${sample%-*}"
    done
    make_archive stream stream
    xmifs -o view=text,recfm=FB,lrecl=80 --cat stream >LIB/stream
    xmifs --create lib.xmi LIB 2>/dev/null
    for manifest in manifest ''; do
        rm -rf x
        xmifs -o "iebupdte,$manifest" --extract x lib.xmi 2>/dev/null
        pack x/LIB
        expect_same_records lib.xmi
        for sample in x/LIB/*.d; do
            echo more >>"$(find "$sample" -type f ! -name '.*' | sort | head -1)"
        done
        refused x/LIB "cannot write"
        expect_equal "$(grep -c '\.d: differs' <<<"$STDERR")" 7
    done
}

test_without_a_manifest_unedited_folders_pass_whatever_they_were_extracted_with() {
    local options
    for options in suffixes,unnum codepage=273 view=binary view=rdw; do
        extract_plainly sample "$options"
        pack $LIBRARY
        expect_equal "$STDERR" ""
        cmp <(shown DEMO.DSTOOLS/SAMPLES) <(xmifs --cat a.xmi DEMO.DSTOOLS/SAMPLES)
    done
}

test_without_a_manifest_an_edit_is_packed_if_the_archive_is_known_to_be_unchanged() {
    extract_plainly sample suffixes
    sed -i s/IEFBR14/NOBODY/ $LIBRARY/SAMPLES*.d/*/NOTHING*
    pack $LIBRARY
    expect_contains "$(shown NOTHING)" NOBODY
    cp -r $LIBRARY COPY
    refused COPY "no telling which was edited"
    make_archive seq seq.xmi
    cp seq.xmi $LIBRARY/SAMPLES.xmi
    refused $LIBRARY SAMPLES.xmi.d
    rm $LIBRARY/SAMPLES.xmi
    refused $LIBRARY "SAMPLES.xmi.d: seems to be what was inside"
}

test_without_a_manifest_statistics_that_were_set_are_an_edit() {
    extract_plainly sample
    setfattr -n user.ispf.user -v EDITOR $INNER/NOTHING
    pack $LIBRARY
    xmifs --cat out.xmi DEMO.DSTOOLS/SAMPLES >inner.xmi
    xmifs --cat a.xmi DEMO.DSTOOLS/SAMPLES >before.xmi
    expect_equal "$(listed NOTHING inner.xmi)" "$(listed NOTHING before.xmi | sed 's/[A-Z]*$/EDITOR/')"
}

test_without_a_manifest_copies_of_aliases_and_streams_are_no_edit() {
    mkdir LIB
    make_archive pds LIB/INNER
    xmifs --create a.xmi LIB
    xmifs --extract x a.xmi
    cp -aL x copy
    pack copy/LIB
    cmp <(shown LIB/INNER) LIB/INNER
    extract_plainly cards-in-xmi iebupdte
    pack x/TEST.PDS
    cmp <(shown STREAM) x/TEST.PDS/STREAM
    echo more >>x/TEST.PDS/STREAM.d/ONE
    refused x/TEST.PDS "STREAM.d: differs from STREAM, as in ONE"
}

run_tests "$@"
