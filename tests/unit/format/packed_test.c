/* TERSE, VMARC, CMS dumps and ISPF's packed data, around their codes. */
#include "format/ispf/packed.h"
#include "format/records/rendering.h"
#include "support/builder/packed.h"
#include "support/unit.h"

static void assert_damage(const XmiArchive *archive, const char *part)
{
    assert_non_null(archive);
    assert_true(archive->damage_count > 0);
    g_autofree char *message = xmi_archive_describe_damage(archive, 0);
    assert_contains(message, part);
}

static void assert_file_lost(const Bytes *bytes, const char *part)
{
    g_autoptr(Opened) opened = open_bytes(bytes);
    assert_damage(opened->archive, part);
    assert_null(data_set_at(opened, 0)->body);
}

TEST(terse_keeps_the_record_format_and_empty_records)
{
    const Dcb dcbs[] = {FB80,
                        VB255,
                        UNDEFINED,
                        {RECFM_F | RECFM_B | RECFM_A, 133, 1330},
                        {RECFM_V, 84, 88},
                        {RECFM_F, 80, 80}};
    for (size_t i = 0; i < G_N_ELEMENTS(dcbs); i++) {
        DataSet *file = new_text_file(NULL, dcbs[i], i == 1 ? "\na\n\n\nb\n\n" : "a\nb\n");
        g_autoptr(Opened) opened = open_sound(terse_of(i % 2 ? SPACK : PACK, file));
        XmiDcb found = data_set_at(opened, 0)->layout.dcb;
        assert_int_equal(found.recfm, dcbs[i].recfm);
        assert_int_equal(found.lrecl, dcbs[i].lrecl);
        assert_int_equal(found.blksize, dcbs[i].blksize);
        assert_holds(data_set_at(opened, 0), file);
    }
}

TEST(tersed_library_has_members_and_aliases_in_any_order)
{
    const Dcb dcbs[] = {FB80, VB255, UNDEFINED};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(dcbs); i++) {
        DataSet *library = new_pds(NULL, dcbs[i / 2]);
        add_text(library, "LARGE", counted_lines("line", 2000));
        add_text(library, "EMPTY", "");
        Member *alias = add_alias(library, "ALIAS", "LARGE");
        if (i % 2) {
            g_ptr_array_remove(library->members, alias);
            g_ptr_array_insert(library->members, 0, alias);
        }
        g_autoptr(Opened) opened = open_sound(terse_of(i % 2 ? SPACK : PACK, library));
        assert_holds(data_set_at(opened, 0), library);
        assert_int_equal(member_named(data_set_at(opened, 0), "ALIAS")->primary, i % 2);
    }
}

TEST(terse_damage_is_named)
{
    const Records *lines = records_of_text(VB255, "short\nrather longer\n", "IBM1047");
    const Bytes *sound =
        terse_of(PACK, new_sequential(NULL, FB80, records_of_bytes(FB80, noise(4000, 1))));
    assert_file_lost(terse_around(PACK, FB80, false, lzw_codes(PACK, lines, true)),
                     "ends inside a record at byte 12");
    assert_file_lost(
        terse_around(SPACK, (Dcb){RECFM_V, 10, 14}, false, lzw_codes(SPACK, lines, false)),
        "longer than the stated 6 bytes at byte 21");
    assert_file_lost(spliced(sound, 999, SIZE_MAX, NULL), "truncated at byte 999");
    assert_file_lost(
        spliced(terse_of(PACK, new_sequential(NULL, UNDEFINED,
                                              records_of_bytes(UNDEFINED, noise(4000, 1)))),
                1002, 3, LITERAL("\0\0\0")),
        "goes on after an end code at byte 1002");
}

TEST(tersed_library_with_an_unknown_record_or_no_end_gives_nothing)
{
    for (int has_end = 0; has_end <= 1; has_end++) {
        Records *records = terse_library_records(small_pds(FB80));
        if (has_end)
            g_ptr_array_insert(records, (int)records->len - 1, LITERAL("\0\0\3\0"));
        else
            g_ptr_array_set_size(records, (int)records->len - 1);
        g_autoptr(Opened) opened =
            open_bytes(terse_around(PACK, FB80, true, lzw_codes(PACK, records, false)));
        assert_damage(opened->archive, has_end ? "unknown type 3" : "has no end");
        assert_null(member_named(data_set_at(opened, 0), "ALPHA")->body);
    }
}

static void assert_right_or_lost(const XmiBody *body, const Records *records, size_t *served)
{
    if (body)
        assert_records(body, records);
    *served += body != NULL;
}

TEST(no_cut_gives_wrong_bytes)
{
    DataSet *library = small_pds(VB255);
    DataSet *files[] = {new_text_file("A.B", FB80, "one\ntwo\n"),
                        new_text_file("C.D", VB255, "three\n")};
    const Bytes *terse = terse_of(SPACK, library);
    size_t served = 0;
    for (size_t size = 12; size < 600; size += 3) {
        g_autoptr(Opened) opened = open_bytes(spliced(terse, size, SIZE_MAX, NULL));
        const GArray *members = data_set_at(opened, 0)->library->members;
        for (guint i = 0; i < members->len; i++)
            assert_right_or_lost(g_array_index(members, XmiMember, i).body,
                                 ((Member *)library->members->pdata[i])->records, &served);
    }
    assert_true(served > 100);
    for (Method method = LZW; method <= ASIS; method++) {
        const Bytes *vmarc = vmarc_with(method, files, 2);
        for (size_t size = 8; size < vmarc->len; size++) {
            g_autoptr(Opened) opened = open_bytes(spliced(vmarc, size, SIZE_MAX, NULL));
            for (guint i = 0; i < opened->archive->data_sets->len; i++)
                assert_right_or_lost(data_set_at(opened, i)->body, files[i]->records, &served);
            assert_true(opened->archive->damage_count > 0 || size % 80 == 0);
        }
    }
}

TEST(vmarc_file_that_seems_to_end_early_is_lost_and_the_next_is_found)
{
    DataSet *next = new_text_file("C.D", VB255, "next\n");
    const Bytes *sound =
        vmarc_of(LZW,
                 new_sequential("A.B", (Dcb){RECFM_F, 1, 1},
                                records_of_bytes((Dcb){RECFM_F, 1, 1}, noise(500, 1))),
                 next);
    g_autoptr(Opened) opened = open_bytes(spliced(sound, 128, 3, LITERAL("\0\0\0")));
    assert_damage(opened->archive, "no header follows");
    assert_null(data_set_at(opened, 0)->body);
    assert_holds(data_set_at(opened, 1), next);
}

TEST(last_vmarc_file_is_lost_with_a_byte_or_with_its_end)
{
    for (Method method = LZW; method <= ASIS; method++) {
        for (int is_fixed = 0; is_fixed <= 1; is_fixed++) {
            const Bytes *sound = vmarc_of(
                method, new_text_file("A.B", is_fixed ? FB80 : VB255, counted_lines("line", 300)));
            Bytes *unfinished = spliced(sound, 500, SIZE_MAX, NULL);
            pad_to(unfinished, sound->len, 0);
            assert_file_lost(unfinished, "zeros have replaced the data");
        }
    }
    const Bytes *stored = vmarc_of(ASIS, new_text_file("A.B", VB255, "some text\n"));
    assert_file_lost(spliced(stored, 42, 1, NULL), "truncated at byte 79");
}

TEST(vmarc_may_fill_up_a_long_record_of_its_holder)
{
    Dcb wide = {RECFM_F, 4000, 4000};
    Bytes *vmarc = vmarc_of(LZW, new_text_file("A.B", FB80, "one\n"));
    pad_to(vmarc, wide.lrecl, 0);
    g_autoptr(Opened) outer =
        open_sound(xmi_of(new_sequential("HOLDER", wide, records_of_bytes(wide, vmarc))));
    XmiHints hints = {.holder = data_set_at(outer, 0)->body};
    g_autoptr(XmiSource) source = xmi_body_source(hints.holder, false);
    g_autoptr(XmiArchive) archive = xmi_archive_open_with(source, &hints, NULL);
    assert_non_null(archive);
    assert_int_equal(archive->damage_count, 0);
}

TEST(vmarc_may_fill_up_a_disk_block)
{
    DataSet *file = new_text_file("A.B", FB80, "one\n");
    for (size_t block = 512; block <= 4096; block *= 2) {
        Bytes *vmarc = vmarc_of(LZW, file);
        pad_to(vmarc, block, 0);
        g_autoptr(Opened) opened = open_sound(vmarc);
        assert_holds(data_set_at(opened, 0), file);
    }
}

TEST(vmarc_may_end_in_a_short_fixed_record)
{
    DataSet *file = new_text_file("A.B", FB80, "whole\n");
    g_ptr_array_add(file->records, ascii("short"));
    for (Method method = LZW; method <= ASIS; method++) {
        g_autoptr(Opened) opened = open_sound(vmarc_of(method, file));
        assert_holds(data_set_at(opened, 0), file);
    }
}

TEST(vmarc_that_was_translated_says_so)
{
    g_autoptr(Opened) opened = open_bytes(LITERAL(":CFF    \1\0PROFILE EXEC    A1"));
    assert_error(opened->error, XMI_ERROR_FOREIGN, "text mode");
}

TEST(vmarc_has_records_past_64_kib_and_may_be_padded)
{
    Dcb wide = {RECFM_F, 70000, 70000};
    DataSet *file = new_sequential("A.B", wide, records_of_bytes(wide, ascii("wide")));
    Bytes *archive = vmarc_of(S2, file);
    pad_to(archive, archive->len + 100, BLANK);
    g_autoptr(Opened) opened = open_sound(archive);
    assert_int_equal(data_set_at(opened, 0)->body->records, 1);
    assert_int_equal(data_set_at(opened, 0)->body->bytes, 70000);
}

typedef struct {
    Opened *tape;
    XmiSource *source;
    XmiArchive *archive;
} Dump;

static Dump open_dump(DataSet *blocks)
{
    Dump dump = {.tape = open_sound(tape_of((Tape){.labels = NO_LABELS}, blocks))};
    XmiHints hints = {.holder = data_set_at(dump.tape, 0)->body};
    dump.source = xmi_body_source(hints.holder, false);
    dump.archive = xmi_archive_open_with(dump.source, &hints, NULL);
    assert_non_null(dump.archive);
    return dump;
}

static void close_dump(Dump *dump)
{
    xmi_archive_free(dump->archive);
    xmi_source_free(dump->source);
    opened_free(dump->tape);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Dump, close_dump)

TEST(cms_dump_ends_each_file_by_its_count)
{
    for (Dumper dumper = VMFPLC2; dumper <= OLD_TAPE_DUMP; dumper++) {
        DataSet *files[] = {
            new_text_file("A.B", FB80, counted_lines("fixed", 2001)),
            new_text_file("C.D", VB255, counted_lines("v", dumper == VMFPLC2 ? 66000 : 999)),
            new_sequential("E.F", VB255, records_of_bytes(VB255, ebcdic("\2PLCH\2CMSN")))};
        g_auto(Dump) dump = open_dump(cms_dump_with(dumper, files, G_N_ELEMENTS(files)));
        assert_int_equal(dump.archive->damage_count, 0);
        assert_int_equal(dump.archive->data_sets->len, G_N_ELEMENTS(files));
        for (size_t i = 0; i < G_N_ELEMENTS(files); i++)
            assert_holds(dump.archive->data_sets->pdata[i], files[i]);
    }
}

TEST(cms_dump_without_any_one_block_is_damaged_and_gives_no_wrong_bytes)
{
    DataSet *files[] = {new_text_file("A.B", FB80, counted_lines("a", 70)),
                        new_text_file("C.D", FB80, counted_lines("c", 70))};
    for (Dumper dumper = VMFPLC2; dumper <= TAPE_DUMP; dumper++) {
        for (guint lost = 0; lost < 6; lost++) {
            DataSet *blocks = cms_dump_with(dumper, files, G_N_ELEMENTS(files));
            size_t served = 0;
            g_ptr_array_remove_index(blocks->records, lost);
            g_auto(Dump) dump = open_dump(blocks);
            assert_true(dump.archive->damage_count > 0);
            for (guint i = 0; i < dump.archive->data_sets->len; i++) {
                const XmiDataSet *file = dump.archive->data_sets->pdata[i];
                bool is_second =
                    xmi_span_equal(xmi_span_of_bytes(file->name), xmi_span_of(ebcdic("C.D")));
                assert_right_or_lost(file->body, files[is_second]->records, &served);
            }
        }
    }
}

TEST(ispf_items_of_every_form_are_unpacked)
{
    const Dcb dcbs[] = {{RECFM_F, 700, 700}, {RECFM_V, 704, 708}};
    for (size_t i = 0; i < G_N_ELEMENTS(dcbs); i++) {
        Records *records =
            records_of_text(dcbs[i], "\nab      cd******\nblanks      \n", "IBM1047");
        for (size_t count = 200; count <= 700; count += 250) {
            for (size_t kind = 0; kind < 3; kind++) {
                Bytes *line = noise(kind == 0 ? count : 0, 1);
                pad_to(line, count, kind == 1 ? BLANK : 0x5C);
                put(line, noise(count == 200 ? 1 : 0, 2));
                pad_to(line, i == 0 ? 700 : line->len, BLANK);
                g_ptr_array_add(records, line);
            }
        }
        g_autoptr(Opened) opened =
            open_sound(xmi_of(new_sequential("A.B", dcbs[i], ispf_packed(dcbs[i], records))));
        assert_records(xmi_ispf_unpack(data_set_at(opened, 0)->body, NULL), records);
    }
}

TEST(ispf_damage_is_named)
{
    const struct {
        const Bytes *items;
        const char *message;
    } cases[] = {{LITERAL("\x7C\x09"), "has no end at byte 10"},
                 {LITERAL("\x0A\xFF"), "wrong width at byte 8"},
                 {LITERAL("\x01\x7C\x01\xFF"), "wrong width at byte 9"},
                 {LITERAL("\x01\xFF"), "unfinished at byte 9"},
                 {LITERAL("\xFA\x00\x00\xFF"), "unknown item at byte 8"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        const Bytes *packed = spliced(cases[i].items, 0, 0, LITERAL("\0\1\x40\xE5\0\0\0\x0A"));
        g_autoptr(Opened) opened =
            open_sound(xmi_of(new_sequential("A.B", VB255, records_of_bytes(VB255, packed))));
        assert_null(xmi_ispf_unpack(data_set_at(opened, 0)->body, &error));
        assert_error(error, XMI_ERROR_DAMAGED, cases[i].message);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(terse_keeps_the_record_format_and_empty_records),
        RUN(tersed_library_has_members_and_aliases_in_any_order),
        RUN(terse_damage_is_named),
        RUN(tersed_library_with_an_unknown_record_or_no_end_gives_nothing),
        RUN(no_cut_gives_wrong_bytes),
        RUN(vmarc_file_that_seems_to_end_early_is_lost_and_the_next_is_found),
        RUN(last_vmarc_file_is_lost_with_a_byte_or_with_its_end),
        RUN(vmarc_may_fill_up_a_long_record_of_its_holder),
        RUN(vmarc_may_fill_up_a_disk_block),
        RUN(vmarc_may_end_in_a_short_fixed_record),
        RUN(vmarc_that_was_translated_says_so),
        RUN(vmarc_has_records_past_64_kib_and_may_be_padded),
        RUN(cms_dump_ends_each_file_by_its_count),
        RUN(cms_dump_without_any_one_block_is_damaged_and_gives_no_wrong_bytes),
        RUN(ispf_items_of_every_form_are_unpacked),
        RUN(ispf_damage_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
