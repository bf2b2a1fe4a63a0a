#!/usr/bin/env bash
# Tar files, compressed files, downloads, IEBUPDTE streams and jobs: mounted, edited and committed.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

make_files() {
    mkdir -p files/sub
    make_archive pds files/sub/pds.xmi
    seq 30000 >files/numbers
    ln files/numbers files/sub/hard
    ln -s ../numbers files/sub/link
    echo long >"files/sub/grüße$(printf '%0150d' 0)"
    truncate -s 300K files/sparse
    echo middle | dd of=files/sparse bs=1 seek=150000 conv=notrunc status=none
    chmod +x files/sparse
}

test_files_from_the_tar_program_are_as_it_packed_them() {
    make_files
    for format in gnu posix; do
        tar --create --sparse --format=$format --file=a.tar files
        mount_archive -o nonested a.tar mnt
        expect_same "$(contents_of mnt/files)" "$(contents_of files)"
        expect_equal "$(stat -c %Y mnt/files/numbers)" "$(stat -c %Y files/numbers)"
        unmount mnt
    done
}

# With few bits, compress clears its table several times.
test_each_method_is_decoded_without_its_program() {
    need compress bzip2 xz zstd
    make_files
    tar --create --file=a.tar files
    for program in "compress -b12" compress bzip2 "xz -0" zstd gzip; do
        $program <a.tar >packed
        PATH=/nowhere "$XMIFS" --extract out packed
        cmp out/files/numbers files/numbers
        expect_file out/files/sub/pds.xmi.d/TEST.PDS/GAMMA "$(seq -f 'gamma %g' 5)\n"
        rm -r out
    done
}

test_compressed_text_is_one_file_without_the_suffix() {
    need xz
    echo text | xz >notes.txt.xz
    mount_archive notes.txt.xz mnt
    expect_file mnt/notes.txt 'text\n'
}

test_cut_tar_is_salvaged_up_to_the_cut() {
    make_archive tar whole.tar
    head -c 3000 whole.tar >a.tar
    mount_archive -o salvage a.tar mnt
    expect_contains "$STDERR" "1 of 2 files are lost" "truncated at byte 3000, inside file pds.xmi"
    expect_file mnt/docs/readme.txt 'read me\n'
    expect_error "Input/output error" cat mnt/pds.xmi
}

test_zip_time_in_utc_is_the_same_in_every_zone() {
    make_archive zip-windows a.exe
    TZ=XYZ-9 mount_archive a.exe mnt
    expect_names mnt/d first pds.xmi pds.xmi.d
    expect_equal "$(date -r mnt/d/first '+%F %T.%N')" "2024-03-01 12:00:00.500000000"
    expect_equal "$(date -r mnt/second '+%F %T')" "2024-02-29 04:30:54"
}

test_files_from_the_zip_program_keep_their_time_behind_a_prefix() {
    need zip
    echo text >file
    touch -d @1000000001 file
    for flag in -q -fz; do
        TZ=XYZ+5 zip -q "$flag" plain.zip file
        cat <(echo '#!/bin/sh') plain.zip >joined
        cp joined adjusted.zip
        [[ $flag == -fz ]] || zip -q -A adjusted.zip
        for archive in joined adjusted.zip; do
            xmifs -o force --extract out $archive
            expect_file out/file 'text\n'
            expect_equal "$(stat -c %Y out/file)" 1000000001
        done
        rm plain.zip
    done
}

test_stream_has_statistics_and_aliases_only_with_the_option() {
    make_archive cards-in-xmi a.xmi
    mount_archive a.xmi mnt
    expect_names mnt/TEST.PDS JOB JOB.d STREAM
    unmount mnt
    expect_status 0 xmifs --list a.xmi
    expect_contains "$STDERR" TEST.PDS/STREAM "-o iebupdte"
    expect_quiet xmifs -o iebupdte --list a.xmi
    mount_archive -o iebupdte a.xmi mnt
    local members=mnt/TEST.PDS/STREAM.d
    expect_names $members ONE UNO TWO THREE
    expect_equal "$(readlink $members/UNO)" ONE
    expect_xattrs $members/ONE ispf.version=01.02 ispf.created=1999-01-04 ispf.lines=2 \
        ispf.modified=2020-02-29T09:58:49 ispf.initial_lines=1 ispf.user=USER1 xmi.recfm=FB
    expect_xattrs $members/TWO xmi.ssi=0102ABCD
}

test_edit_in_a_stream_is_kept_and_refused_with_or_without_the_option() {
    mount_cow cards-in-xmi -o iebupdte
    echo more >>mnt/TEST.PDS/STREAM.d/THREE
    remount -o iebupdte
    expect_file mnt/TEST.PDS/STREAM.d/THREE 'THIRD\nmore\n'
    for options in cow cow,iebupdte; do
        expect_not_written --commit -o $options a.xmi
        expect_contains "$STDERR" TEST.PDS/STREAM "cannot write an IEBUPDTE stream"
    done
}

test_hidden_edit_in_a_stream_is_refused_in_a_nested_archive() {
    mkdir LIB
    make_archive cards-in-xmi LIB/INNER
    xmifs --create a.xmi LIB
    mount_archive -o cow,iebupdte a.xmi mnt
    echo more >>mnt/LIB/INNER.d/TEST.PDS/STREAM.d/THREE
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" INNER.d/TEST.PDS/STREAM "cannot write an IEBUPDTE stream"
}

test_hidden_edit_in_a_stream_is_refused_once_the_stream_is_replaced_or_gone() {
    mount_cow cards-in-xmi -o iebupdte
    echo more >>mnt/TEST.PDS/STREAM.d/THREE
    remount
    save_unchanged mnt/TEST.PDS/STREAM
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "cannot write an IEBUPDTE stream"
    rm mnt/TEST.PDS/STREAM
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "STREAM.d: has changes, but STREAM itself"
}

test_edit_in_a_nested_tar_is_refused() {
    mkdir LIB
    make_archive tar-xz LIB/PACKED
    xmifs --create a.xmi LIB
    mount_archive -o cow a.xmi mnt
    echo more >>mnt/LIB/PACKED.d/pds.xmi.d/TEST.PDS/ALPHA
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" LIB/PACKED "cannot write an xz file"
}

test_edit_of_an_xmi_in_a_job_keeps_the_cards_around_it() {
    mount_cow cards-in-xmi
    echo changed >mnt/TEST.PDS/JOB.d/TEST.PDS/ALPHA
    commit
    expect_file out/TEST.PDS/JOB.d/TEST.PDS/ALPHA 'changed\n'
    cmp -n $((21 * 80)) {mnt,out}/.xmifs/binary/TEST.PDS/JOB
    cmp <(tail -c 160 out/.xmifs/binary/TEST.PDS/JOB) <(printf '$$\n//* THE END\n' | fixed_records 80)
}

test_download_is_committed_as_a_data_set() {
    for sample in fixed:FB variable:VB; do
        rm -rf a.xmi a.xmi.changes out.xmi
        mount_cow "download-${sample%:*}" -o "recfm=${sample#*:}"
        sed -i 's/^line 7$/seven/' mnt/A
        commit -o "recfm=${sample#*:}"
        expect_file out/A "$(seq -f 'line %g' 100 | sed 's/^line 7$/seven/')\n"
        expect_xattrs out/A "xmi.recfm=${sample#*:}"
        unmount mnt
    done
}

test_changes_to_stated_records_need_the_same_format() {
    for sample in download-fixed:A tape-unlabelled:FILE0001; do
        rm -rf a.xmi a.xmi.changes out.xmi
        mount_cow "${sample%:*}" -o lrecl=80
        echo more >>"mnt/${sample#*:}"
        expect_not_written --commit -o lrecl=40 a.xmi
        expect_contains "$STDERR" "made with -o recfm=FB,lrecl=80"
        commit -o recfm=fb
        cmp {mnt,out}/"${sample#*:}"
        unmount mnt
    done
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "made with -o recfm=FB,lrecl=80"
    mount_archive -o cow,rebase,recfm=f a.xmi mnt
    expect_equal "$(tail -n 1 mnt/FILE0001)" more
    remount -o recfm=f
}

test_edit_of_an_xmi_in_a_job_does_not_replace_the_job() {
    echo inner >INNER
    xmifs --create inner.xmi INNER
    { echo '//J JOB' | fixed_records 80 && cat inner.xmi; } >a.xmi
    mount_archive -o cow a.xmi mnt
    echo more >>mnt/INNER
    expect_not_written --commit -o recfm=fb a.xmi
    expect_contains "$STDERR" "made without recfm and lrecl"
}

test_tape_is_committed_as_its_data_sets() {
    mount_cow tape-unlabelled -o lrecl=80
    echo changed >mnt/FILE0002/ALPHA
    commit -o lrecl=80
    expect_file out/FILE0002/ALPHA 'changed\n'
    cmp {mnt,out}/.xmifs/rdw/FILE0001
    cmp {mnt,out}/.xmifs/rdw/FILE0002/BETA
}

test_ansi_tape_is_committed_in_ebcdic() {
    mount_cow tape-ansi
    commit
    cmp out/.xmifs/binary/FIXED <(seq -f 'ascii %g' 30 | fixed_records 80)
    cmp {mnt,out}/VARIABLE
}

test_part_of_a_data_set_is_not_committed() {
    make_archive tape-eov a.xmi
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" TEST.SEQ "another volume"
}

test_old_changes_to_a_zip_with_backslashes_stay_with_their_files() {
    cp -r "$ROOT"/tests/fixtures/former-positions/windows.zip{,.changes} .
    for round in 1 2; do
        mount_archive -o cow windows.zip mnt
        expect_names mnt 'd\edited' d e last moved
        expect_names mnt/d kept
        expect_file 'mnt/d\edited' 'd\\edited\nmore\n'
        expect_file mnt/last 'last\nmore\n'
        expect_file mnt/e/kept 'e/kept\nmore\n'
        expect_file mnt/moved 'plain\n'
        echo $round >>mnt/d/kept
        unmount mnt
    done
    xmifs -o cow --extract out windows.zip
    expect_file out/d/kept 'd\\kept\n1\n2\n'
}

test_old_changes_to_a_gzipped_tar_stand_beside_its_files() {
    cp -r "$ROOT"/tests/fixtures/former-positions/files.tar.gz{,.changes} .
    mount_archive -o cow files.tar.gz mnt
    echo more >>mnt/first
    unmount mnt
    mount_archive -o cow files.tar.gz mnt
    expect_names mnt files.tar first new
    expect_file mnt/files.tar 'replaced\n'
    expect_file mnt/first 'first\nmore\n'
}

run_tests "$@"
