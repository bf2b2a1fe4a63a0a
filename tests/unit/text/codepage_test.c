/* Code pages, against iconv. */
#include "support/pages.h"
#include "support/unit.h"
#include "text/codepage_tables.h"
#include "text/translate.h"

static const char *const mixed_pages[] = {"930", "933", "935", "937", "939", "1390", "1399"};

static const XmiCodepage *page_named(const char *name)
{
    g_autoptr(GError) error = NULL;
    const XmiCodepage *page = xmi_codepage_find(name, &error);
    if (!page)
        fail_msg("%s", error->message);
    return page;
}

static const char *decoded(const XmiCodepage *page, const Bytes *record)
{
    uint8_t *text = pool_alloc((size_t)record->len * XMI_MAX_EXPANSION + 1);
    size_t size = xmi_translate_decode(page, xmi_span_of(record), text);
    text[size] = '\0';
    assert_true(g_utf8_validate((char *)text, (gssize)size, NULL));
    assert_null(strpbrk((char *)text, "\r\n"));
    return (char *)text;
}

static Bytes *encoded_again(const XmiCodepage *page, const char *text)
{
    gunichar lacking;
    Bytes *record = new_bytes();
    assert_true(xmi_translate_encode(page, xmi_span_of_text(text), record, &lacking));
    return record;
}

/* Not g_convert(), whose tight buffer makes glibc 2.31 abort in page 1390. */
static const char *by_iconv(GIConv converter, const Bytes *bytes)
{
    char text[64] = "", *from = (char *)bytes->data, *to = text;
    gsize size = bytes->len, room = sizeof text - 1;
    g_iconv(converter, NULL, NULL, NULL, NULL);
    bool is_converted = g_iconv(converter, &from, &size, &to, &room) != (gsize)-1 &&
                        g_iconv(converter, NULL, NULL, &to, &room) != (gsize)-1;
    return format_text("%s", is_converted ? text : "");
}

static Bytes *single(unsigned byte)
{
    return bytes_of(&(uint8_t){(uint8_t)byte}, 1);
}

TEST(every_ebcdic_name_of_iconv_is_accepted)
{
    assert_true(ebcdic_names()->len > 100);
    for (guint i = 0; i < ebcdic_names()->len; i++)
        assert_string_equal(decoded(page_named(ebcdic_names()->pdata[i]), LITERAL("\x40\xF7")),
                            " 7");
}

TEST(usual_spellings_name_one_page)
{
    static const char *const spellings[] = {"37",     "0037",    "cp037", "CP37",
                                            "IBM037", "ibm-037", "IBM-37"};
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++)
        assert_ptr_equal(page_named(spellings[i]), page_named("037"));
}

TEST(other_pages_are_refused_with_examples)
{
    static const char *const names[] = {"",       "9999", "nonsense", "UTF-7",
                                        "UTF-16", "850",  "1252",     "037//IGNORE"};
    assert_non_null(xmi_codepage_latin1());
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autoptr(GError) error = NULL;
        assert_null(xmi_codepage_find(names[i], &error));
        assert_error(error, XMI_ERROR_INVALID, "1047");
    }
}

TEST(every_byte_of_every_page_is_one_character_that_gives_it_back)
{
    for (guint i = 0; i < distinct_ebcdic_names()->len; i++) {
        const XmiCodepage *page = page_named(distinct_ebcdic_names()->pdata[i]);
        for (unsigned byte = 0; byte <= UINT8_MAX; byte++) {
            const char *text = decoded(page, single(byte));
            assert_int_equal(g_utf8_strlen(text, -1), 1);
            assert_bytes_equal(encoded_again(page, text), single(byte));
        }
    }
}

TEST(every_graphic_character_of_every_page_is_that_of_iconv)
{
    for (guint i = 0; i < distinct_ebcdic_names()->len; i++) {
        const char *name = distinct_ebcdic_names()->pdata[i];
        GIConv converter = g_iconv_open("UTF-8", name);
        for (unsigned byte = BLANK; byte < UINT8_MAX; byte++) {
            const char *wanted = by_iconv(converter, single(byte));
            g_autofree char *back = g_convert(wanted, -1, name, "UTF-8", NULL, NULL, NULL);
            if (back && (uint8_t)*back == byte)
                assert_string_equal(decoded(page_named(name), single(byte)), wanted);
        }
        g_iconv_close(converter);
    }
}

TEST(line_ends_and_nul_are_pictures_in_every_page)
{
    for (guint i = 0; i < distinct_ebcdic_names()->len; i++)
        assert_string_equal(
            decoded(page_named(distinct_ebcdic_names()->pdata[i]), LITERAL("\x00\x0D\x15\x25")),
            "␀␍␤␊");
}

TEST(every_double_byte_code_comes_back_and_is_that_of_iconv_if_iconv_writes_it)
{
    for (size_t i = 0; i < G_N_ELEMENTS(mixed_pages); i++) {
        const XmiCodepage *page = page_named(mixed_pages[i]);
        const char *name = format_text("IBM%s", mixed_pages[i]);
        GIConv converter = g_iconv_open("UTF-8", name), back = g_iconv_open(name, "UTF-8");
        for (unsigned code = 0x4040; code <= 0xFEFE; code++) {
            Bytes *record = new_bytes();
            put_number(record, 4, 0x0E00000F | code << 8);
            const char *wanted = (code & 0xFF) >= BLANK ? by_iconv(converter, record) : "";
            const char *shown = decoded(page, record);
            assert_bytes_equal(encoded_again(page, shown), record);
            if (*wanted && !g_str_equal(shown, wanted) && !strstr("␀␍␤␊", wanted))
                assert_string_not_equal(by_iconv(back, ascii(wanted)),
                                        format_text("%.4s", (char *)record->data));
        }
        g_iconv_close(converter);
        g_iconv_close(back);
        release_built();
    }
}

TEST(mixed_text_goes_both_ways)
{
    for (size_t i = 0; i < G_N_ELEMENTS(mixed_pages); i++) {
        const char *text = "A日本 1 中";
        const Bytes *record = encoded(text, format_text("IBM%s", mixed_pages[i]));
        assert_string_equal(decoded(page_named(mixed_pages[i]), record), text);
        assert_bytes_equal(encoded_again(page_named(mixed_pages[i]), text), record);
    }
}

TEST(broken_shifts_are_marked_and_leave_the_text_readable)
{
    const XmiCodepage *page = page_named("930");
    assert_string_equal(decoded(page, LITERAL("\x0E\x45\x62")), "日\U000F0201");
    assert_string_equal(decoded(page, LITERAL("\x0E\x45\x62\x45\x0F\xC1")), "日\U000F0145A");
    assert_string_equal(decoded(page, LITERAL("\x0E\x45\x62\x0F\x0E\x45\x62\x0F")),
                        "日\U000F0200日");
    assert_string_equal(decoded(page, LITERAL("\x0F\xC1\x0E")), "\017A\016");
    assert_bytes_equal(encoded_again(page, "日\U000F0201A"), LITERAL("\x0E\x45\x62\x0F\xC1"));
}

static void assert_any_record_comes_back(const XmiCodepage *page, const Bytes *pieces, size_t size)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (unsigned round = 0; round < 4000; round++) {
        Bytes *record = new_bytes();
        for (int left = g_rand_int_range(random, 0, 9); left > 0; left--) {
            size_t at = (size_t)g_rand_int_range(random, 0, (int)pieces->len);
            xmi_append(record, xmi_span_slice(xmi_span_of(pieces), at,
                                              (size_t)g_rand_int_range(random, 1, (int)size + 1)));
        }
        assert_bytes_equal(encoded_again(page, decoded(page, record)), record);
    }
}

TEST(any_mixture_of_shifts_and_codes_comes_back)
{
    const Bytes *pieces = LITERAL("\x0E\x0F\x0E\x45\x62\x0F\x40\x40\x0E\x00\x25\xC1\xFF\x0F\x0E");
    for (size_t i = 0; i < G_N_ELEMENTS(mixed_pages); i++)
        assert_any_record_comes_back(page_named(mixed_pages[i]), pieces, 4);
}

TEST(two_codes_that_spell_a_third_stay_two)
{
    const XmiCodepage *page = page_named("1390");
    size_t found = 0;
    for (unsigned code = 0x4040; code <= 0xFEFE; code++) {
        unsigned first, second;
        if (page->doubles[code][1] == 0 ||
            !xmi_translate_find(page, page->doubles[code][0], 0, &first) ||
            !xmi_translate_find(page, page->doubles[code][1], 0, &second))
            continue;
        Bytes *record = new_bytes();
        put_number(record, 6, UINT64_C(0x0E000000000F) | (uint64_t)first << 24 | second << 8);
        assert_bytes_equal(encoded_again(page, decoded(page, record)), record);
        found++;
    }
    assert_true(found > 0);
}

TEST(windows_spellings_give_the_codes_of_the_standard_ones)
{
    static const char *const japanese[] = {"930", "939"};
    const Bytes *codes = LITERAL("\x0E\x43\xA1\x42\x60\x44\x7C\x44\x4A\x42\x6A\x0F");
    for (size_t i = 0; i < G_N_ELEMENTS(japanese); i++) {
        const XmiCodepage *page = page_named(japanese[i]);
        assert_bytes_equal(encoded_again(page, "\u301C\u2212\u2016\u2014\uFFE4"), codes);
        assert_bytes_equal(encoded_again(page, "\uFF5E\uFF0D\u2225\u2015\uFFE4"), codes);
    }
}

TEST(utf8_records_show_as_they_are_and_any_bytes_come_back)
{
    const XmiCodepage *page = page_named("UTF8");
    assert_string_equal(decoded(page, ascii("é日😀\xFF\n")), "é日😀\U000F00FF␊");
    assert_any_record_comes_back(
        page, LITERAL("a\0\r\n␊␀␤é😀\U000F0041\U00104562\xED\xA0\x80\xC0\x80"), 5);
}

TEST(latin1_is_a_page_apart_from_that_of_ansi_tapes)
{
    assert_ptr_equal(page_named("ISO-8859-1"), page_named("iso8859-1"));
    assert_ptr_not_equal(page_named("819"), xmi_codepage_latin1());
    assert_string_equal(decoded(page_named("latin1"), LITERAL("A\xE9")), "Aé");
}

TEST(page_037_can_be_made_from_1047)
{
    bool is_known;
    static const XmiCodepage *volatile made; /* pages are never freed */
    made = xmi_codepage_build("IBM1047", "037", true, &is_known);
    assert_memory_equal(made->characters, page_named("037")->characters, sizeof made->characters);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(every_ebcdic_name_of_iconv_is_accepted),
        RUN(usual_spellings_name_one_page),
        RUN(other_pages_are_refused_with_examples),
        RUN(every_byte_of_every_page_is_one_character_that_gives_it_back),
        RUN(every_graphic_character_of_every_page_is_that_of_iconv),
        RUN(line_ends_and_nul_are_pictures_in_every_page),
        RUN(every_double_byte_code_comes_back_and_is_that_of_iconv_if_iconv_writes_it),
        RUN(mixed_text_goes_both_ways),
        RUN(broken_shifts_are_marked_and_leave_the_text_readable),
        RUN(any_mixture_of_shifts_and_codes_comes_back),
        RUN(two_codes_that_spell_a_third_stay_two),
        RUN(windows_spellings_give_the_codes_of_the_standard_ones),
        RUN(utf8_records_show_as_they_are_and_any_bytes_come_back),
        RUN(latin1_is_a_page_apart_from_that_of_ansi_tapes),
        RUN(page_037_can_be_made_from_1047),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
