/* The optional sections of a load module's directory entry. */
#include "format/pds/load_module.h"
#include "support/unit.h"

enum {
    IS_LARGE = 0x40,
    HAS_SSI = 0x10,
    HAS_AUTHORIZATION = 0x08,
    IS_PROGRAM_OBJECT = 0x04
};

/* Of 20 MB, with its entries past 16 MB; the basic section has only their low bytes. */
static Bytes *large_entry(unsigned flags, bool is_alias)
{
    Bytes *data = new_bytes();
    pad_to(data, 10, 0);
    put_number(data, 3, 20000000);
    put_number(data, 2, 0);
    put_number(data, 3, is_alias ? 18000000 : 17000000);
    put_number(data, 1, flags | IS_LARGE | IS_PROGRAM_OBJECT);
    pad_to(data, is_alias ? 32 : 21, 0);
    if (flags & HAS_SSI) {
        pad_to(data, data->len + data->len % 2, 0);
        put_number(data, 4, 0xCB123456);
    }
    if (flags & HAS_AUTHORIZATION)
        put_number(data, 2, 0x0101);
    put_number(data, 1, 13);
    put_number(data, 4, 20000000);
    put_number(data, 4, 17000000);
    put_number(data, 4, 18000000);
    return data;
}

static GPtrArray *described(const Bytes *data, bool is_alias)
{
    XmiMember member = {
        .is_alias = is_alias, .user_data = data->data, .user_size = (uint8_t)data->len};
    GPtrArray *headers = xmi_headers_new();
    g_ptr_array_add(headers, xmi_load_describe(&member));
    return headers;
}

TEST(large_program_object_has_its_true_size_and_entry)
{
    static const unsigned sections[] = {0, HAS_AUTHORIZATION, HAS_SSI, HAS_SSI | HAS_AUTHORIZATION};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(sections); i++) {
        bool is_alias = i % 2;
        g_autoptr(GPtrArray) facts = described(large_entry(sections[i / 2], is_alias), is_alias);
        assert_string_equal(fact_named(facts, "load.size"), "20000000");
        assert_string_equal(fact_named(facts, "load.entry"), is_alias ? "18000000" : "17000000");
        assert_string_equal(fact_named(facts, "load.ac"),
                            sections[i / 2] & HAS_AUTHORIZATION ? "1" : "0");
    }
}

TEST(section_that_is_cut_short_is_not_used)
{
    Bytes *data = large_entry(0, false);
    g_byte_array_set_size(data, data->len - 2);
    g_autoptr(GPtrArray) facts = described(data, false);
    assert_string_equal(fact_named(facts, "load.size"), "3222784");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(large_program_object_has_its_true_size_and_entry),
        RUN(section_that_is_cut_short_is_not_used),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
