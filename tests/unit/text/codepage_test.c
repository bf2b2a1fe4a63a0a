/* Code pages, against iconv. */
#include "support/pages.h"
#include "support/unit.h"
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

static const char *by_iconv(GIConv converter, const Bytes *bytes)
{
    g_iconv(converter, NULL, NULL, NULL, NULL);
    g_autofree char *text =
        g_convert_with_iconv((char *)bytes->data, bytes->len, converter, NULL, NULL, NULL);
    return format_text("%s", text ? text : "");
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

TEST(what_is_no_ebcdic_page_is_refused_with_examples)
{
    static const char *const names[] = {"",       "9999", "nonsense", "UTF-8",
                                        "UTF-16", "850",  "819",      "037//IGNORE"};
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

TEST(every_double_byte_code_is_that_of_iconv_or_is_kept)
{
    for (size_t i = 0; i < G_N_ELEMENTS(mixed_pages); i++) {
        const XmiCodepage *page = page_named(mixed_pages[i]);
        GIConv converter = g_iconv_open("UTF-8", format_text("IBM%s", mixed_pages[i]));
        for (unsigned code = 0x4040; code <= 0xFEFE; code++) {
            Bytes *record = new_bytes();
            put_number(record, 4, 0x0E00000F | code << 8);
            const char *wanted = (code & 0xFF) >= BLANK ? by_iconv(converter, record) : "";
            if (*wanted && !strstr("␀␍␤␊", wanted))
                assert_string_equal(decoded(page, record), wanted);
            else if ((code & 0xFF) != XMI_SHIFT_IN)
                assert_bytes_equal(encoded_again(page, decoded(page, record)), record);
        }
        g_iconv_close(converter);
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

TEST(broken_shifts_lose_no_data)
{
    const XmiCodepage *page = page_named("930");
    assert_string_equal(decoded(page, LITERAL("\x0E\x45\x62")), "日");
    assert_string_equal(decoded(page, LITERAL("\x0E\x45\x62\x45\x0F\xC1")), "日\U000F0045A");
    assert_string_equal(decoded(page, LITERAL("\x0F\xC1\x0E")), "\017A\016");
    for (uint32_t seed = 0; seed < 2000; seed++)
        assert_true(*decoded(page, spliced(noise(seed % 40, seed), 0, 0, LITERAL("\x0E"))) != '\0');
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(every_ebcdic_name_of_iconv_is_accepted),
        RUN(usual_spellings_name_one_page),
        RUN(what_is_no_ebcdic_page_is_refused_with_examples),
        RUN(every_byte_of_every_page_is_one_character_that_gives_it_back),
        RUN(every_graphic_character_of_every_page_is_that_of_iconv),
        RUN(line_ends_and_nul_are_pictures_in_every_page),
        RUN(every_double_byte_code_is_that_of_iconv_or_is_kept),
        RUN(mixed_text_goes_both_ways),
        RUN(broken_shifts_lose_no_data),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
