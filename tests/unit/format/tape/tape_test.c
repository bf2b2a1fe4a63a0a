/* Tape images: chunks, compression, labels, and what damage costs. */
#include "support/unit.h"

static DataSet *noise_file(const char *name, Dcb dcb, size_t size)
{
    return new_sequential(name, dcb, records_of_bytes(dcb, noise(size, g_str_hash(name))));
}

TEST(every_compression_and_chunk_size_gives_the_same_records)
{
    static const unsigned chunk_sizes[] = {0, 1, 79, 80, 4096};
    DataSet *models[] = {small_file(FB80), small_pds(VB255), noise_file("U", UNDEFINED, 20000),
                         noise_file("VBS", (Dcb){RECFM_V | RECFM_B | RECFM_S, 5000, 800}, 20000)};
    for (unsigned compression = UNCOMPRESSED; compression <= BZIP2; compression++) {
        for (size_t i = 0; i < G_N_ELEMENTS(chunk_sizes); i++) {
            Tape tape = {.compression = compression, .chunk_size = chunk_sizes[i]};
            g_autoptr(Opened) opened = open_sound(tape_with(tape, models, G_N_ELEMENTS(models)));
            assert_int_equal(opened->archive->data_sets->len, G_N_ELEMENTS(models));
            for (size_t k = 0; k < G_N_ELEMENTS(models); k++)
                assert_holds(data_set_at(opened, k), models[k]);
        }
    }
}

TEST(block_may_be_longer_than_any_chunk)
{
    DataSet *model = noise_file("BIG", (Dcb){RECFM_F | RECFM_B, 80, 96000}, 200000);
    g_autoptr(Opened) opened = open_sound(tape_of((Tape){0}, model));
    assert_holds(data_set_at(opened, 0), model);
}

TEST(labels_give_the_record_format)
{
    static const uint8_t formats[] = {
        RECFM_F,           RECFM_F | RECFM_B | RECFM_A, RECFM_V | RECFM_M,
        RECFM_V | RECFM_S, RECFM_V | RECFM_B | RECFM_S, RECFM_U};
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_autoptr(Opened) opened =
            open_sound(tape_of((Tape){0}, small_file((Dcb){formats[i], 100, 200})));
        const XmiDcb *dcb = &data_set_at(opened, 0)->layout.dcb;
        assert_int_equal(dcb->recfm, formats[i]);
        assert_int_equal(dcb->lrecl, 100);
        assert_int_equal(dcb->blksize, 200);
    }
}

TEST(without_labels_each_block_is_a_record)
{
    DataSet *model = small_file(FB80);
    g_autoptr(Opened) opened = open_sound(tape_of((Tape){.labels = NO_LABELS}, model));
    assert_records(data_set_at(opened, 0)->body, blocks_of(FB80, model->records));
}

TEST(data_that_looks_like_labels_is_data)
{
    DataSet *model = new_text_file("A", (Dcb){RECFM_F, 80, 80}, "HDR1FAKE\nEOF1FAKE\nVOL1FAKE\n");
    g_autoptr(Opened) opened = open_sound(tape_of((Tape){0}, model, small_file(FB80)));
    assert_int_equal(opened->archive->data_sets->len, 2);
    assert_holds(data_set_at(opened, 0), model);
}

TEST(ansi_records_lose_their_lengths_and_padding)
{
    Dcb dcb = {RECFM_V | RECFM_B, 40, 64};
    DataSet *model =
        new_sequential("A", dcb, records_of_text(dcb, "one\n\n^two^\n0008\n", "ASCII"));
    g_autoptr(Opened) opened = open_sound(tape_of((Tape){.labels = ANSI_LABELS}, model));
    assert_holds(data_set_at(opened, 0), model);
}

TEST(only_the_data_set_before_eov_is_partial)
{
    g_autoptr(Opened) opened = open_sound(build_sample("tape-eov"));
    assert_false(data_set_at(opened, 0)->is_partial);
    assert_true(data_set_at(opened, 1)->is_partial);
}

TEST(padding_after_the_last_tape_mark_is_no_damage)
{
    DataSet *model = small_file(FB80);
    for (size_t size = 1; size < 80; size++) {
        Bytes *tape = tape_of((Tape){0}, model);
        pad_to(tape, tape->len + size, size % 2 ? BLANK : 0);
        g_autoptr(Opened) opened = open_sound(tape);
        assert_holds(data_set_at(opened, 0), model);
    }
}

TEST(block_whose_end_is_replaced_by_zeros_is_lost)
{
    const Bytes *sound = tape_of((Tape){.labels = NO_LABELS}, small_file(FB80));
    Bytes *tape = spliced(sound, offset_of(sound, ebcdic("line 50")), SIZE_MAX, NULL);
    pad_to(tape, sound->len, 0);
    g_autoptr(Opened) opened = open_bytes(tape);
    assert_int_equal(opened->archive->damage_count, 1);
    assert_null(data_set_at(opened, 0)->body);
}

TEST(missing_block_is_found_by_the_count)
{
    DataSet *second = small_pds(FB80);
    const Bytes *tape = tape_of((Tape){0}, small_file(FB80), second);
    g_autoptr(Opened) opened =
        open_bytes(spliced(tape, offset_of(tape, ebcdic("line 40")) - 6, 6 + 3120, NULL));
    assert_int_equal(opened->archive->damage_count, 1);
    assert_null(data_set_at(opened, 0)->body);
    assert_holds(data_set_at(opened, 1), second);
}

TEST(lost_byte_costs_the_member_that_it_was_in)
{
    DataSet *pds = small_pds(FB80);
    DataSet *after = small_file(FB80);
    const Bytes *tape = tape_of((Tape){0}, pds, after);
    g_autoptr(Opened) opened =
        open_bytes(spliced(tape, offset_of(tape, ebcdic("beta 20")), 1, NULL));
    const XmiDataSet *found = data_set_at(opened, 0);
    assert_null(member_named(found, "BETA")->body);
    assert_records(member_named(found, "ALPHA")->body, find_member(pds, "ALPHA")->records);
    assert_records(member_named(found, "GAMMA")->body, find_member(pds, "GAMMA")->records);
    assert_holds(data_set_at(opened, 1), after);
}

TEST(no_changed_byte_in_a_compressed_block_is_served)
{
    DataSet *model = new_text_file("A", FB80, counted_lines("line", 30));
    for (unsigned compression = ZLIB; compression <= BZIP2; compression++) {
        Tape kind = {NO_LABELS, .compression = compression};
        Bytes *tape = tape_of(kind, model);
        for (size_t at = 6; at < tape->len - 12; at++) {
            tape->data[at] ^= 0x10;
            g_autoptr(Opened) opened = open_bytes(tape);
            if (opened->archive->damage_count == 0) /* as in a bit that only fills a byte */
                assert_records(data_set_at(opened, 0)->body, blocks_of(FB80, model->records));
            else
                assert_null(data_set_at(opened, 0)->body);
            tape->data[at] ^= 0x10;
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(every_compression_and_chunk_size_gives_the_same_records),
        RUN(block_may_be_longer_than_any_chunk),
        RUN(labels_give_the_record_format),
        RUN(without_labels_each_block_is_a_record),
        RUN(data_that_looks_like_labels_is_data),
        RUN(ansi_records_lose_their_lengths_and_padding),
        RUN(only_the_data_set_before_eov_is_partial),
        RUN(padding_after_the_last_tape_mark_is_no_damage),
        RUN(block_whose_end_is_replaced_by_zeros_is_lost),
        RUN(missing_block_is_found_by_the_count),
        RUN(lost_byte_costs_the_member_that_it_was_in),
        RUN(no_changed_byte_in_a_compressed_block_is_served),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
