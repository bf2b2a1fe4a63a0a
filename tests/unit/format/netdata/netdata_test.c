/* The NETDATA envelope: segments, control records and text units. */
#include "format/netdata/control_records.h"
#include "support/unit.h"

static const char *fact_of_unit(unsigned key, const Bytes *value, const char *name)
{
    Bytes *record = ebcdic("INMR01");
    put_unit(record, key, value);
    g_autoptr(GPtrArray) headers = xmi_headers_new();
    g_ptr_array_add(headers, xmi_control_parse(xmi_span_of(record), NULL));
    assert_non_null(headers->pdata[0]);
    const char *fact = fact_named(headers, name);
    return fact ? fact : "absent";
}

TEST(files_of_one_transmission_keep_their_order_and_kind)
{
    DataSet *models[] = {new_message("hello\n"), small_pds(FB80), small_file(VB255)};
    g_autoptr(Opened) opened = open_sound(xmi_with(NULL, models, G_N_ELEMENTS(models)));
    assert_int_equal(opened->archive->data_sets->len, G_N_ELEMENTS(models));
    for (size_t i = 0; i < G_N_ELEMENTS(models); i++) {
        assert_holds(data_set_at(opened, i), models[i]);
        assert_int_equal(data_set_at(opened, i)->is_message, i == 0);
        assert_int_equal(data_set_at(opened, i)->time, SENT_TIME);
    }
}

TEST(records_of_every_length_survive_being_cut_into_segments)
{
    Records *records = new_list();
    for (uint32_t size = 0; size <= 800; size++)
        g_ptr_array_add(records, noise(size, size));
    g_ptr_array_add(records, noise(32756, 1));
    DataSet *model = new_sequential("A", (Dcb){RECFM_V | RECFM_B, 32760, 32760}, records);
    g_autoptr(Opened) opened = open_sound(xmi_of(model));
    assert_holds(data_set_at(opened, 0), model);
}

TEST(packed_fixed_records_are_taken_apart)
{
    DataSet *model = small_file(FB80);
    model->is_packed = true;
    g_autoptr(Opened) opened = open_sound(xmi_of(model));
    assert_holds(data_set_at(opened, 0), model);
}

TEST(record_numbers_are_skipped)
{
    DataSet *model = small_file(FB80);
    const Bytes *archive = xmi_of(model);
    size_t at = offset_of(archive, ebcdic("line 7")) - 2;
    g_autoptr(Opened) opened = open_sound(spliced(archive, at, 0, LITERAL("\x06\xD0\0\0\0\7")));
    assert_holds(data_set_at(opened, 0), model);
}

TEST(first_segment_of_a_record_may_be_empty)
{
    DataSet *model = new_text_file("A", VB255, "text\n");
    const Bytes *archive = xmi_of(model);
    size_t at = offset_of(archive, ebcdic("text")) - 2;
    g_autoptr(Opened) opened = open_sound(spliced(archive, at, 2, LITERAL("\x02\x80\x06\x40")));
    assert_holds(data_set_at(opened, 0), model);
}

TEST(any_padding_or_none_may_follow_the_trailer)
{
    DataSet *model = small_file(FB80);
    const Bytes *archive = xmi_of(model);
    size_t end = offset_of(archive, ebcdic("INMR06")) + 6;
    const Bytes *paddings[] = {NULL, LITERAL("\0\0\0\0"), LITERAL("\x1A"), noise(50000, 1)};
    for (size_t i = 0; i < G_N_ELEMENTS(paddings); i++) {
        g_autoptr(Opened) opened = open_sound(spliced(archive, end, SIZE_MAX, paddings[i]));
        assert_holds(data_set_at(opened, 0), model);
    }
}

TEST(many_separator_cards_may_come_first)
{
    DataSet *model = small_file(FB80);
    const Bytes *cards = joined(records_of_text(FB80, counted_lines("*** CARD", 60), "IBM1047"));
    g_autoptr(Opened) opened = open_sound(spliced(xmi_of(model), 0, 0, cards));
    assert_holds(data_set_at(opened, 0), model);
}

TEST(archive_sent_as_data_is_not_taken_for_a_joined_one)
{
    DataSet *model = new_sequential("A", FB80, records_of_bytes(FB80, build_sample("joined")));
    g_autoptr(Opened) opened = open_sound(xmi_of(model));
    assert_int_equal(opened->archive->data_sets->len, 1);
    assert_holds(data_set_at(opened, 0), model);
}

TEST(output_of_an_unknown_utility_is_kept_and_explained)
{
    DataSet *model = small_file(FB80);
    model->utility = "IEHMOVE";
    g_autoptr(Opened) opened = open_sound(xmi_of(model));
    assert_contains(data_set_at(opened, 0)->opaque_because, "IEHMOVE");
    assert_holds(data_set_at(opened, 0), model);
}

TEST(described_file_without_data_is_damage)
{
    const Bytes *archive = xmi_of(small_file(FB80));
    size_t start = offset_of(archive, ebcdic("INMR03")) - 2;
    size_t end = offset_of(archive, ebcdic("INMR06")) - 2;
    g_autoptr(Opened) opened = open_bytes(spliced(archive, start, end - start, NULL));
    assert_int_equal(opened->archive->damage_count, 1);
    assert_null(data_set_at(opened, 0)->body);
}

TEST(numbers_have_one_to_eight_bytes)
{
    for (size_t size = 1; size <= 8; size++) {
        Bytes *number = new_bytes();
        put_number(number, size, UINT64_C(0xFE) << 8 * (size - 1));
        assert_string_equal(fact_of_unit(XMI_INMSIZE, number, "xmi.size"),
                            format_text("%" G_GUINT64_FORMAT, UINT64_C(0xFE) << 8 * (size - 1)));
    }
}

TEST(dates_have_as_many_digits_as_the_sender_knew)
{
    static const char *const cases[][2] = {{"2024", "2024"},
                                           {"202402", "2024-02"},
                                           {"20240229", "2024-02-29"},
                                           {"20240229133055", "2024-02-29T13:30:55Z"},
                                           {"2024022913305599", "2024-02-29T13:30:55Z"},
                                           {"20240229133055123456", "2024-02-29T13:30:55Z"},
                                           {"20230229", "20230229"},
                                           {"SOON", "SOON"},
                                           {"", ""}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_string_equal(fact_of_unit(XMI_INMFTIME, ebcdic(cases[i][0]), "xmi.sent"),
                            cases[i][1]);
}

TEST(record_format_is_named_from_its_bits)
{
    static const struct {
        unsigned bits;
        const char *name;
    } cases[] = {{0x8000, "F"},   {0x9400, "FBA"}, {0x9200, "FBM"}, {0x5002, "VB"},
                 {0x5802, "VBS"}, {0xC000, "U"},   {0x0002, "V"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Bytes *value = new_bytes();
        put_number(value, 2, cases[i].bits);
        assert_string_equal(fact_of_unit(XMI_INMRECFM, value, "xmi.recfm"), cases[i].name);
    }
}

TEST(every_documented_text_unit_has_a_name)
{
    static const unsigned keys[] = {0x0001, 0x0002, 0x0003, 0x000B, 0x000C, 0x0022, 0x0028, 0x0030,
                                    0x003C, 0x0042, 0x0049, 0x1001, 0x1002, 0x1011, 0x1012, 0x1020,
                                    0x1021, 0x1022, 0x1023, 0x1024, 0x1025, 0x1026, 0x1027, 0x1028,
                                    0x1029, 0x102A, 0x102C, 0x102D, 0x102F, 0x8012, 0x8018, 0x8028};
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        assert_string_equal(
            fact_of_unit(keys[i], ebcdic("1"), format_text("xmi.unit_%04X", keys[i])), "absent");
}

TEST(unknown_text_unit_is_shown_in_hex)
{
    assert_string_equal(fact_of_unit(0x7ABC, LITERAL("\x00\xFF"), "xmi.unit_7ABC"), "00FF");
}

TEST(text_unit_that_overruns_its_record_is_damage)
{
    g_autoptr(GError) error = NULL;
    Bytes *record = ebcdic("INMR01");
    put(record, LITERAL("\x10\x11\xFF\xFF\x00\x01\xC1"));
    assert_null(xmi_control_parse(xmi_span_of(record), &error));
    assert_error(error, XMI_ERROR_DAMAGED, "overruns");
}

static uint32_t lrecl_of_units(const unsigned keys[4], unsigned dsorg, unsigned recfm)
{
    Bytes *record = ebcdic("INMR02");
    put_number(record, 4, 1);
    for (size_t i = 0; i < 4; i++)
        put_number_unit(record, keys[i], 2,
                        keys[i] == XMI_INMDSORG   ? dsorg
                        : keys[i] == XMI_INMRECFM ? recfm
                        : keys[i] == XMI_INMLRECL ? 251
                                                  : 3120);
    g_autoptr(XmiHeader) descriptor = xmi_control_parse(xmi_span_of(record), NULL);
    return xmi_control_dcb(descriptor).lrecl;
}

TEST(rdw_is_added_to_the_lrecl_only_where_the_sender_left_it_out)
{
    static const unsigned tso[] = {XMI_INMDSORG, XMI_INMLRECL, XMI_INMBLKSZ, XMI_INMRECFM};
    static const unsigned nje38[] = {XMI_INMLRECL, XMI_INMDSORG, XMI_INMBLKSZ, XMI_INMRECFM};
    static const unsigned cms[] = {XMI_INMDSORG, XMI_INMLRECL, XMI_INMRECFM, XMI_INMFFM};
    assert_int_equal(lrecl_of_units(tso, XMI_DSORG_PS, 0x5002), 255);
    assert_int_equal(lrecl_of_units(tso, XMI_DSORG_PS, 0x9000), 251);
    assert_int_equal(lrecl_of_units(tso, XMI_DSORG_PO, 0x5000), 251);
    assert_int_equal(lrecl_of_units(nje38, XMI_DSORG_PS, 0x5002), 251);
    assert_int_equal(lrecl_of_units(cms, XMI_DSORG_PS, 0x0002), 251);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(files_of_one_transmission_keep_their_order_and_kind),
        RUN(records_of_every_length_survive_being_cut_into_segments),
        RUN(packed_fixed_records_are_taken_apart),
        RUN(record_numbers_are_skipped),
        RUN(first_segment_of_a_record_may_be_empty),
        RUN(any_padding_or_none_may_follow_the_trailer),
        RUN(many_separator_cards_may_come_first),
        RUN(archive_sent_as_data_is_not_taken_for_a_joined_one),
        RUN(output_of_an_unknown_utility_is_kept_and_explained),
        RUN(described_file_without_data_is_damage),
        RUN(rdw_is_added_to_the_lrecl_only_where_the_sender_left_it_out),
        RUN(numbers_have_one_to_eight_bytes),
        RUN(dates_have_as_many_digits_as_the_sender_knew),
        RUN(record_format_is_named_from_its_bits),
        RUN(every_documented_text_unit_has_a_name),
        RUN(unknown_text_unit_is_shown_in_hex),
        RUN(text_unit_that_overruns_its_record_is_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
