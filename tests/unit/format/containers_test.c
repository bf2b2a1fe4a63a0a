/* Downloads, bare unloads, ANSI tapes, IEBUPDTE streams, tar files and compressed files. */
#include "support/builder/containers.h"
#include "support/trees.h"
#include "support/unit.h"

static const char *const methods[] = {"compress", "bzip2", "xz", "zstd"};
static const XmiTreeOptions plain = {0};
static const XmiTreeOptions as_cards = {.dcb.lrecl = 80, .iebupdte = true};
static const XmiTreeOptions as_variable = {.dcb.recfm = XMI_RECFM_V | XMI_RECFM_BLOCKED};

static XmiTree *open_tree(const Bytes *bytes, XmiTreeOptions options)
{
    g_autoptr(GError) error = NULL;
    XmiTree *tree = tree_of(xmi_span_of(bytes), options, &error);
    if (!tree)
        fail_msg("refused: %s", error->message);
    return tree;
}

static void assert_file(const Bytes *bytes, XmiTreeOptions options, const char *path,
                        const Bytes *expected)
{
    g_autoptr(XmiTree) tree = open_tree(bytes, options);
    const XmiNode *file = node_at(tree, path);
    g_autoptr(GBytes) content = file ? content_of(tree, file) : NULL;
    if (!content)
        fail_msg("%s cannot be read", path);
    assert_bytes_equal(bytes_of(g_bytes_get_data(content, NULL), g_bytes_get_size(content)),
                       expected);
}

static void assert_text(const Bytes *bytes, XmiTreeOptions options, const char *path,
                        const char *text)
{
    assert_file(bytes, options, path, ascii(text));
}

static void assert_refused(const Bytes *bytes, XmiTreeOptions options, const char *part)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(XmiTree) tree = tree_of(xmi_span_of(bytes), options, &error);
    assert_null(tree);
    assert_contains(error->message, part);
}

static Bytes *padded(const Bytes *bytes, size_t count, uint8_t byte)
{
    Bytes *copy = spliced(bytes, 0, 0, NULL);
    pad_to(copy, copy->len + count, byte);
    return copy;
}

TEST(download_has_the_same_records_however_it_came)
{
    const char *text = counted_lines("line", 9000);
    Dcb spanned = {RECFM_V | RECFM_B | RECFM_S, 255, 50};
    const Records *cards = records_of_text(FB80, text, "IBM1047");
    const Records *lines = records_of_text(VB255, text, "IBM1047");
    assert_text(joined(cards), as_cards, "TEST", text);
    assert_text(joined_with_rdws(cards), as_cards, "TEST", text);
    assert_text(gzip_of(joined(cards)), as_cards, "TEST", text);
    assert_text(joined_with_rdws(lines), as_variable, "TEST", text);
    assert_text(joined(blocks_of(VB255, lines)), as_variable, "TEST", text);
    assert_text(joined(blocks_of(spanned, lines)), as_variable, "TEST", text);
    assert_text(ebcdic(text), as_variable, "TEST", text);
}

TEST(download_that_does_not_suit_its_format_is_refused)
{
    const Bytes *cards = build_sample("download-fixed");
    const Bytes *lines = build_sample("download-variable");
    assert_refused(cards, plain, "-o recfm=fb,lrecl=80");
    assert_refused(cards, (XmiTreeOptions){.dcb.lrecl = 133},
                   "cut short at byte 7980; check recfm");
    assert_refused(cards, as_variable, "quote site rdw");
    assert_refused(bytes_of(lines->data, 25), as_variable, "truncated at byte 20");
    assert_refused(spliced(lines, 15, 1, NULL), as_variable, "lengths breaks at byte 10");
}

TEST(variable_download_gets_an_lrecl_that_holds_its_records)
{
    g_autoptr(XmiTree) tree = open_tree(joined_with_rdws(list_of(noise(900, 1))), as_variable);
    assert_int_equal(node_at(tree, "TEST")->data_set->layout.dcb.lrecl, 904);
}

TEST(stated_format_leaves_an_archive_alone)
{
    assert_text(build_sample("pds"), as_variable, "TEST.PDS/ALPHA", counted_lines("alpha", 3));
    assert_text(build_sample("tape"), as_variable, "TEST.SEQ", counted_lines("line", 100));
}

TEST(tape_without_labels_takes_the_stated_format)
{
    const char *text = counted_lines("line", 100);
    const Bytes *tape =
        tape_of((Tape){.labels = NO_LABELS}, small_file(FB80), small_pds(FB80), small_file(VB255));
    assert_text(tape, as_cards, "FILE0001", text);
    assert_text(tape, as_cards, "FILE0002/ALPHA", counted_lines("alpha", 3));
    assert_file(tape, (XmiTreeOptions){.dcb.lrecl = 80, .view = XMI_VIEW_RDW}, "FILE0003",
                joined_with_rdws(blocks_of(VB255, small_file(VB255)->records)));
    assert_text(tape, as_variable, "FILE0003", text);
    assert_text(gzip_of(tape), as_cards, "FILE0001", text);
    assert_text(tar_of({"t", .content = tape}), as_cards, "t.d/FILE0001", text);
}

TEST(unload_opens_with_any_of_its_descriptor_words)
{
    for (int kind = 0; kind < 4; kind++) {
        DataSet *pds = small_pds(kind < 2 ? FB80 : VB255);
        pds->is_pdse = kind % 2;
        add_text(pds, "LARGE", counted_lines("large", 9000));
        Records *records = unload(pds);
        const Bytes *forms[] = {
            joined(records), padded(joined(records), 70, BLANK), padded(joined(records), 70, 0),
            joined(blocks_of((Dcb){RECFM_V | RECFM_S, 32756, 1000}, records)),
            joined(blocks_of((Dcb){RECFM_V | RECFM_B | RECFM_S, 32756, 6000}, records))};
        for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
            g_autoptr(Opened) opened = open_sound(forms[i]);
            assert_holds(data_set_at(opened, 0), pds);
        }
        assert_text(xmi_of(new_sequential("SENT", (Dcb){RECFM_V | RECFM_S, 32756, 3120}, records)),
                    plain, "SENT.d/SENT/LARGE", counted_lines("large", 9000));
    }
}

TEST(unload_with_descriptor_words_may_fill_up_its_last_card)
{
    DataSet *pds = small_pds(FB80);
    const Records *records = unload(pds);
    const Bytes *forms[] = {joined_with_rdws(records),
                            joined(blocks_of((Dcb){RECFM_V | RECFM_S, 32756, 1000}, records))};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(forms); i++) {
        const Bytes *form = forms[i / 2];
        size_t count = 80 - form->len % 80;
        g_autoptr(Opened) opened = open_sound(padded(form, count, i % 2 ? BLANK : 0));
        assert_holds(data_set_at(opened, 0), pds);
        assert_refused(padded(form, count + 80, 0), plain, "the chain of record lengths breaks");
    }
}

TEST(ansi_blocks_lose_their_prefix_and_padding)
{
    assert_text(volume_of((Volume){true, "F0002200004", .buffer_offset = 2},
                          list_of(ascii("##one two^^^^^^^^^^"), ascii("##^a^^"), ascii("##^^^^"),
                                  ascii("##last^^"))),
                plain, "MY.DATA", "one\ntwo^\n^a^^\nlast\n");
    assert_text(volume_of((Volume){true, "D0010000020", .buffer_offset = 4},
                          list_of(ascii("00170007one0004^^"), ascii("00110007two"))),
                plain, "MY.DATA", "one\n\ntwo\n");
    assert_text(volume_of((Volume){true, "U0010000000", .buffer_offset = 1},
                          list_of(ascii("#one^"), ascii("#two"))),
                plain, "MY.DATA", "one^\ntwo\n");
    assert_refused(
        volume_of((Volume){true, "U0010000000", .buffer_offset = 9}, list_of(ascii("#one"))), plain,
        "shorter than its prefix");
}

TEST(ansi_format_s_joins_segments)
{
    Volume volume = {true, "S0010000020", .volume = 1};
    assert_text(
        volume_of(volume, list_of(ascii("00008one10006t^"), ascii("20006w"), ascii("30006o00005"))),
        plain, "MY.DATA", "one\ntwo\n\n");
    assert_refused(volume_of(volume, list_of(ascii("10006t00006w"))), plain, "lacks a segment");
    assert_refused(volume_of(volume, list_of(ascii("40006t"))), plain, "wrong length");
}

TEST(only_a_later_volume_may_start_inside_a_record)
{
    const Records *blocks = list_of(LITERAL("\0\x09\0\0\0\5\3\0\xC1"),
                                    LITERAL("\0\x13\0\0\0\5\2\0\xC2\0\5\0\0\xC3\0\5\1\0\xC4"));
    Volume volume = {false, "V0010000080", .volume = 2, .ends_in_eov = true};
    assert_text(volume_of(volume, blocks), plain, "MY.DATA", "C\n");
    assert_text(build_sample("tape-ansi-spanned"), plain, "MY.DATA", "one\ntwo\n");
    volume.volume = 1;
    assert_refused(volume_of(volume, blocks), plain, "lacks a segment");
}

TEST(stream_members_end_where_the_job_ends_their_data)
{
    const Bytes *stream = build_sample("stream");
    assert_text(stream, as_cards, "TEST.d/ONE", "FIRST\n./ ADD NAME=INNER\n");
    assert_text(stream, as_cards, "TEST.d/TWO", "/* REXX */\n");
    assert_text(stream, as_cards, "TEST.d/THREE", "THIRD\n");
    assert_text(stream, (XmiTreeOptions){.iebupdte = true}, "TEST.d/THREE", "THIRD\n");
    assert_text(zip_of({"s", stream, DEFLATED}), as_cards, "s.d/THREE", "THIRD\n");
}

TEST(delimiter_may_be_long_or_quoted)
{
    static const char *const forms[][2] = {{"ENDX", "ENDX"}, {"',,'", ",,"},  {"'E '", "E "},
                                           {"'&&E'", "&E"},  {"'''E'", "'E"}, {"'EX',DCB=X", "EX"}};
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++)
        assert_text(cards_of(format_text(
                        "//IN DD DATA,DLM=%s DON'T\n./ ADD NAME=A\nENTRY\n/*\n&&\n%s\nAFTER\n",
                        forms[i][0], forms[i][1])),
                    as_cards, "TEST.d/A", "ENTRY\n/*\n&&\n");
}

TEST(stream_without_a_job_keeps_every_data_card)
{
    const char *text =
        "./ ADD NAME=A\n//JOB\n/*\n./configure\n./ CHANGE NAME=OLD\nEDIT\n./ ALIAS NAME=NO\n"
        "./ ADD NAME=A\n./ ENDUP\nAFTER\n./ ADD MEMBER=LAST\nEND\n";
    const Bytes *archive = xmi_of(new_text_file("F", FB80, text), new_text_file("V", VB255, text));
    for (const char *name = "FV"; *name; name++) {
        g_autoptr(XmiTree) tree = open_tree(archive, as_cards);
        assert_int_equal(
            xmi_listing_count(xmi_tree_list(tree, node_at(tree, format_text("%c.d", *name)), NULL)),
            3);
        assert_text(archive, as_cards, format_text("%c.d/A", *name), "//JOB\n/*\n./configure\n");
        assert_text(archive, as_cards, format_text("%c.d/A~2", *name), "");
        assert_text(archive, as_cards, format_text("%c.d/LAST", *name), "END\n");
    }
}

TEST(jcl_in_data_that_makes_no_member_is_not_the_jobs)
{
    static const char *const starts[] = {"./ CHANGE NAME=OLD", "./ ADD LIST=ALL"};
    for (size_t i = 0; i < G_N_ELEMENTS(starts); i++) {
        assert_text(cards_of(format_text("%s\n//IN DD *\n./ ADD NAME=A\n//A JOB\n/*\n", starts[i])),
                    as_cards, "TEST.d/A", "//A JOB\n/*\n");
        assert_text(cards_of(format_text(
                        "//IN DD *\n%s\n//IN DD DATA\n./ ADD NAME=A\n//A JOB\n/*\n", starts[i])),
                    as_cards, "TEST.d/A", "//A JOB\n");
    }
}

TEST(large_stream_member_is_unescaped_in_every_part)
{
    const Bytes *cards = cards_of(format_text("./ ADD NAME=A\n%s./ NUMBER INCR=1\n%s",
                                              counted_lines("><", 3000), counted_lines("x", 3000)));
    assert_text(cards, as_cards, "TEST.d/A",
                format_text("%s%s", counted_lines("./", 3000), counted_lines("x", 3000)));
}

TEST(xmi_is_found_on_any_card_of_a_job)
{
    Bytes *job = cards_of(counted_lines("//* CARD", 3000));
    put(job, build_sample("pds"));
    const char *text = counted_lines("alpha", 3);
    assert_text(job, plain, "TEST.PDS/ALPHA", text);
    assert_text(job, as_cards, "TEST.d/TEST.PDS/ALPHA", text);
    assert_text(zip_of({"j", job, DEFLATED}), plain, "j.d/TEST.PDS/ALPHA", text);
    assert_text(xmi_of(new_sequential("J", FB80, records_of_bytes(FB80, job))), plain,
                "J.d/TEST.PDS/ALPHA", text);
}

TEST(stream_in_an_xmi_in_a_job_is_not_the_jobs)
{
    Bytes *job = cards_of(counted_lines("//* CARD", 20));
    put(job, xmi_of(new_text_file("IN", VB255, counted_lines("./ ADD NAME=A", 400))));
    assert_text(job, as_cards, "TEST.d/IN.d/A", "");
}

TEST(tar_has_long_names_sparse_files_and_ebcdic_text)
{
    const Bytes *pax = build_sample("pax");
    Bytes *sparse = padded(spliced(padded(new_bytes(), 10, 0), 10, 0, ascii("ab")), 7988, 0);
    put(sparse, padded(ascii("cde"), 997, 0));
    assert_file(pax, plain, "sparse", sparse);
    assert_text(pax, plain, "grüße.c", "int a[2];\n\n/* end */  \n");
    assert_file(pax, (XmiTreeOptions){.view = XMI_VIEW_BINARY}, "grüße.c",
                ebcdic("int a[2];\302\205\302\205/* end */  \302\205"));
    assert_text(tar_of({"a", .content = ascii("100%")}), plain, "a", "100%");
    assert_text(build_sample("tar"), plain, "again", "read me\n");
}

TEST(tar_link_that_could_lead_out_is_a_file)
{
    static const char *const targets[] = {"/etc", "../..", "up/..", "./../../x"};
    for (size_t i = 0; i < G_N_ELEMENTS(targets); i++)
        assert_text(tar_of({"d/up", .type = '2', .target = ".."},
                           {"d/link", .type = '2', .target = targets[i]}),
                    plain, "d/link", targets[i]);
}

TEST(hard_link_to_a_symbolic_link_is_one_from_its_own_folder)
{
    const Bytes *tar =
        tar_of({"d/up", .type = '2', .target = "../a"}, {"d/again", .type = '1', .target = "d/up"},
               {"top", .type = '1', .target = "d/again"});
    g_autoptr(XmiTree) tree = open_tree(tar, plain);
    assert_int_equal(xmi_node_type(node_at(tree, "d/again")), S_IFLNK);
    assert_string_equal(xmi_node_target(node_at(tree, "d/again")), "../a");
    assert_text(tar, plain, "top", "../a");
}

TEST(tar_tells_its_end_from_a_lost_sector)
{
    const Bytes *one = tar_of({"a", .content = ascii("a")});
    const Bytes *three = tar_of({"a", .content = ascii("a")}, {"b", .content = noise(3000, 1)},
                                {"c", .content = ascii("c")});
    const Bytes *zeroed = spliced(three, 1024, 2048, padded(new_bytes(), 2048, 0));
    assert_text(spliced(three, 0, 0, one), plain, "c", "c");
    assert_text(padded(one, 5000, BLANK), plain, "a", "a");
    assert_refused(zeroed, plain, "headers breaks at byte 1024");
    assert_refused(padded(zeroed, 10240 - zeroed->len, 0), plain, "headers breaks at byte 1024");
    assert_refused(spliced(three, 1024, 3584, padded(new_bytes(), 3584, 0)), plain, "at byte 1024");
    assert_refused(spliced(zeroed, 4608, 1024, NULL), plain, "at byte 1024");
    assert_text(zeroed, (XmiTreeOptions){.salvage = true}, "c", "c");
    assert_refused(bytes_of(three->data, 2000), plain, "truncated at byte 2000, inside file b");
    assert_refused(bytes_of(three->data, 1024), plain, "truncated at byte 1024");
}

TEST(small_tar_cannot_stand_for_a_huge_sparse_file)
{
    assert_refused(
        tar_of({"x", pax_records("GNU.sparse.size=900000000\nGNU.sparse.map=0,1"), .type = 'x'},
               {"a", .content = ascii("a")}),
        plain, "expands past the limit");
}

TEST(compressed_file_may_be_padded_to_a_record)
{
    for (size_t i = 0; i < G_N_ELEMENTS(methods); i++) {
        const Bytes *packed = compressed_with(methods[i], build_sample("tar"));
        for (size_t count = 0; count < 80; count += 13) {
            assert_text(padded(packed, count, 0), plain, "again", "read me\n");
            assert_text(padded(packed, count, BLANK), plain, "again", "read me\n");
        }
    }
}

TEST(damage_to_a_stream_with_a_checksum_is_named)
{
    for (size_t i = 1; i < G_N_ELEMENTS(methods); i++) {
        const Bytes *packed = compressed_with(methods[i], noise(3000, 2));
        Bytes *twice = spliced(packed, 0, 0, packed);
        assert_file(twice, plain, "test.xmi", spliced(noise(3000, 2), 0, 0, noise(3000, 2)));
        assert_refused(bytes_of(packed->data, 2000), plain, "truncated at byte 2000");
        twice->data[packed->len + 1] ^= 1;
        assert_refused(twice, plain, format_text("the %s stream", methods[i]));
    }
}

TEST(zstd_stream_with_a_huge_window_is_not_called_damaged)
{
    assert_text(LITERAL("\x28\xB5\x2F\xFD\0\x50\x09\0\0x"), plain, "test.xmi", "x");
    assert_refused(LITERAL("\x28\xB5\x2F\xFD\0\xA0\x09\0\0x"), plain, "limit of 128 MiB");
}

TEST(what_is_known_but_not_read_is_named)
{
    assert_refused(padded(ascii("CKD_C370"), 500, 0), plain, "a Hercules disk image");
    assert_refused(padded(ascii("FBA_C370"), 500, 0), plain, "a Hercules disk image");
    Bytes *tape = spliced(cards_of("VOL1TAPE01\n"), 0, 0, ascii("000000500050"));
    put(tape, ascii("005000000050"));
    assert_refused(tape, plain, "a FAKETAPE image");
    assert_null(xmi_format_detect(XMI_LITERAL("000000500050 is a number\n")));
}

TEST(zip_is_found_behind_a_prefix)
{
    const Bytes *zip = build_sample("zip-windows");
    assert_text(zip, plain, "d/first", "text\n");
    assert_text(spliced(zip, 0, 0, noise(70000, 3)), plain, "second", "text\n");
    assert_text(xmi_of(new_sequential("EXE", FB80, records_of_bytes(FB80, zip))), plain,
                "EXE.d/d/first", "text\n");
    assert_text(zip_of({"unix\\name", ascii("x"), STORED}), plain, "unix\\name", "x");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(download_has_the_same_records_however_it_came),
        RUN(download_that_does_not_suit_its_format_is_refused),
        RUN(variable_download_gets_an_lrecl_that_holds_its_records),
        RUN(stated_format_leaves_an_archive_alone),
        RUN(tape_without_labels_takes_the_stated_format),
        RUN(unload_opens_with_any_of_its_descriptor_words),
        RUN(unload_with_descriptor_words_may_fill_up_its_last_card),
        RUN(ansi_blocks_lose_their_prefix_and_padding),
        RUN(ansi_format_s_joins_segments),
        RUN(only_a_later_volume_may_start_inside_a_record),
        RUN(stream_members_end_where_the_job_ends_their_data),
        RUN(delimiter_may_be_long_or_quoted),
        RUN(stream_without_a_job_keeps_every_data_card),
        RUN(jcl_in_data_that_makes_no_member_is_not_the_jobs),
        RUN(large_stream_member_is_unescaped_in_every_part),
        RUN(xmi_is_found_on_any_card_of_a_job),
        RUN(stream_in_an_xmi_in_a_job_is_not_the_jobs),
        RUN(tar_has_long_names_sparse_files_and_ebcdic_text),
        RUN(tar_link_that_could_lead_out_is_a_file),
        RUN(hard_link_to_a_symbolic_link_is_one_from_its_own_folder),
        RUN(tar_tells_its_end_from_a_lost_sector),
        RUN(small_tar_cannot_stand_for_a_huge_sparse_file),
        RUN(compressed_file_may_be_padded_to_a_record),
        RUN(damage_to_a_stream_with_a_checksum_is_named),
        RUN(zstd_stream_with_a_huge_window_is_not_called_damaged),
        RUN(what_is_known_but_not_read_is_named),
        RUN(zip_is_found_behind_a_prefix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
