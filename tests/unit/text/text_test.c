/* The text view: its lines, its size, and what is decided for a whole file. */
#include "support/unit.h"

static const XmiTextOptions automatic = {0}, unnumbered = {.unnum = true};

static void assert_shown(DataSet *model, XmiTextOptions options, const char *text)
{
    g_autoptr(Opened) opened = open_sound(xmi_of(model));
    assert_bytes_equal(text_of(data_set_at(opened, 0)->body, options), ascii(text));
}

static const XmiTextIndex *index_of(Dcb dcb, Records *records)
{
    g_autoptr(Opened) opened = open_sound(xmi_of(new_sequential("A", dcb, records)));
    const XmiTextIndex *index = xmi_text_index(data_set_at(opened, 0)->body, &automatic, NULL);
    return memcpy(pool_alloc(sizeof *index), index, sizeof *index);
}

static bool is_text(Dcb dcb, const char *text)
{
    return index_of(dcb, records_of_text(dcb, text, "IBM1047"))->is_text;
}

static const char *page_chosen_for(const Bytes *bytes)
{
    return index_of(FB80, records_of_bytes(FB80, bytes))->page->name;
}

TEST(blank_and_empty_records_are_empty_lines)
{
    assert_shown(new_text_file("A", FB80, "\n   \nx \n"), automatic, "\n\nx\n");
    assert_shown(new_text_file("A", VB255, "\n   \nx \n"), automatic, "\n   \nx \n");
    assert_shown(new_text_file("A", FB80, ""), automatic, "");
}

TEST(short_last_record_of_a_fixed_file_is_a_line)
{
    DataSet *model = new_text_file("A", FB80, "whole\n");
    g_ptr_array_add(model->records, ebcdic("short "));
    model->is_packed = true;
    assert_shown(model, automatic, "whole\nshort\n");
}

TEST(few_control_bytes_do_not_make_text_binary)
{
    assert_true(
        is_text(FB80, format_text("\x01\x02\x03\n%s", counted_lines("a panel's line", 40))));
    assert_true(is_text(FB80, "\x01x\n"));
    assert_true(is_text(VB255, "\ta\tb\tc\n"));
    assert_true(is_text(FB80, ""));
}

TEST(machine_carriage_control_does_not_make_a_listing_binary)
{
    Dcb dcb = {RECFM_V | RECFM_B | RECFM_M, 137, 1000};
    Records *records = new_list();
    for (size_t i = 0; i < 100; i++)
        g_ptr_array_add(records, LITERAL("\x09\xC1\xC2"));
    assert_true(index_of(dcb, records)->is_text);
}

TEST(noise_and_zeros_are_binary)
{
    Bytes *zeros = new_bytes();
    pad_to(zeros, 800, 0);
    assert_false(index_of(FB80, records_of_bytes(FB80, zeros))->is_text);
    for (uint32_t seed = 0; seed < 100; seed++)
        assert_false(index_of(VB255, records_of_bytes(VB255, noise(100, seed)))->is_text);
}

TEST(page_037_needs_both_of_its_brackets_and_none_of_the_others)
{
    assert_string_equal(page_chosen_for(LITERAL("\xBA\xBB")), "037");
    assert_string_equal(page_chosen_for(LITERAL("\xBA")), "1047");
    assert_string_equal(page_chosen_for(LITERAL("\xBB")), "1047");
    assert_string_equal(page_chosen_for(LITERAL("\xBA\xBB\xAD")), "1047");
    assert_string_equal(page_chosen_for(LITERAL("\xBA\xBB\xBD")), "1047");
    assert_string_equal(page_chosen_for(LITERAL("\xC1")), "1047");
}

TEST(bracket_at_the_far_end_decides_for_the_whole_file)
{
    const char *text = format_text("^[\n%s]\n", counted_lines("^", 60000));
    assert_shown(new_sequential("A", FB80, records_of_text(FB80, text, "IBM037")), automatic, text);
}

TEST(one_line_without_a_number_keeps_all_numbers)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_autoptr(GString) bare = g_string_new(NULL);
    for (unsigned i = 0; i < 50000; i++) {
        g_string_append_printf(text, "%-72u%08u\n", i, i);
        g_string_append_printf(bare, "%u\n", i);
    }
    assert_shown(new_text_file("A", FB80, text->str), unnumbered, bare->str);
    g_string_append_printf(text, "%-72s0000000X\n", "last");
    assert_shown(new_text_file("A", FB80, text->str), unnumbered, text->str);
}

TEST(records_too_short_for_a_number_have_none)
{
    assert_shown(new_text_file("A", VB255, "00000100a\n1234567\n"), unnumbered,
                 "00000100a\n1234567\n");
    assert_shown(new_text_file("A", VB255, "00000100a\n00000200\n"), unnumbered, "a\n\n");
    assert_shown(new_text_file("A", (Dcb){RECFM_F, 8, 8}, "12345678\n"), unnumbered, "12345678\n");
}

static const char *random_text(GRand *random, const char *alphabet, size_t lines)
{
    g_autoptr(GString) text = g_string_new(NULL);
    int count = (int)g_utf8_strlen(alphabet, -1);
    for (size_t line = 0; line < lines; line++) {
        int letters = line % 9 == 0 ? count : 3; /* most lines are plain */
        for (int left = g_rand_int_range(random, 0, 18); left > 0; left--)
            g_string_append_unichar(text, g_utf8_get_char(g_utf8_offset_to_pointer(
                                              alphabet, g_rand_int_range(random, 0, letters))));
        g_string_append(text, ".\n");
    }
    return format_text("%s", text->str);
}

static void assert_read_anywhere(GRand *random, const XmiBody *body, XmiTextOptions options,
                                 const char *text)
{
    size_t size = strlen(text);
    const XmiTextIndex *index = xmi_text_index(body, &options, NULL);
    assert_int_equal(xmi_text_index_size(index, body), size);
    for (unsigned round = 0; round < 150; round++) {
        size_t offset = (size_t)g_rand_int_range(random, 0, (int)size);
        size_t length = (size_t)g_rand_int_range(random, 1, round % 10 ? 100 : 70000);
        length = MIN(length, size - offset);
        g_autofree char *buffer = g_malloc(length);
        assert_true(xmi_text_index_read(index, body, offset, buffer, length, NULL));
        assert_memory_equal(buffer, text + offset, length);
    }
}

TEST(read_at_any_offset_gives_that_part_of_the_text)
{
    static const char *const pages[][2] = {
        {"IBM1047", "A1 ¬é["}, {"IBM1141", "A1 €ß"}, {"IBM939", "A1 日本ｱ"}};
    const Dcb formats[] = {FB80, VB255, {RECFM_V | RECFM_B | RECFM_S, 255, 33}};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (size_t i = 0; i < G_N_ELEMENTS(pages) * G_N_ELEMENTS(formats); i++) {
        const char *const *page = pages[i / G_N_ELEMENTS(formats)];
        Dcb dcb = formats[i % G_N_ELEMENTS(formats)];
        const char *text = random_text(random, page[1], 12000);
        DataSet *pds = new_pds("A", dcb);
        add_member(pds, "M", records_of_text(dcb, text, page[0]));
        g_autoptr(Opened) opened = open_sound(i % 2 ? tape_of((Tape){0}, pds) : xmi_of(pds));
        const XmiBody *body = member_named(data_set_at(opened, 0), "M")->body;
        assert_true(xmi_body_part_count(body) > 2);
        assert_read_anywhere(random, body,
                             (XmiTextOptions){.page = xmi_codepage_find(page[0], NULL)}, text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(blank_and_empty_records_are_empty_lines),
        RUN(short_last_record_of_a_fixed_file_is_a_line),
        RUN(few_control_bytes_do_not_make_text_binary),
        RUN(machine_carriage_control_does_not_make_a_listing_binary),
        RUN(noise_and_zeros_are_binary),
        RUN(page_037_needs_both_of_its_brackets_and_none_of_the_others),
        RUN(bracket_at_the_far_end_decides_for_the_whole_file),
        RUN(one_line_without_a_number_keeps_all_numbers),
        RUN(records_too_short_for_a_number_have_none),
        RUN(read_at_any_offset_gives_that_part_of_the_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
