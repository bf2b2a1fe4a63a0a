/* The four methods, against an encoder that keeps their dictionaries the plain way. */
#include "format/lzw/stream.h"
#include "format/records/framing.h"
#include "io/decoded.h"
#include "support/builder/packed.h"
#include "support/unit.h"

static Bytes *archive_of(Method method, DataSet *file)
{
    return method <= SPACK ? terse_of(method, file) : vmarc_of(method, file);
}

/* Repeats near and far, runs of any length, and the byte that the decoder has to escape. */
static Records *varied_records(Dcb dcb, size_t size, uint32_t seed)
{
    const Bytes *vocabulary = noise(3000, seed);
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    Records *records = new_list();
    for (size_t made = 0; made < size;) {
        Bytes *record = new_bytes();
        size_t length = dcb.recfm & RECFM_V ? (size_t)g_rand_int_range(random, 1, 252) : dcb.lrecl;
        while (record->len < length) {
            size_t count = (size_t)g_rand_int_range(random, 1, 60);
            count = MIN(count, length - record->len);
            int kind = g_rand_int_range(random, 0, 8);
            if (kind < 3)
                pad_to(record, record->len + count, (uint8_t[]){BLANK, XMI_ESCAPE, 0}[kind]);
            else
                put_data(record, vocabulary->data + g_rand_int_range(random, 0, 100) * 20, count);
        }
        g_ptr_array_add(records, record);
        made += length;
    }
    return records;
}

TEST(each_method_gives_back_fixed_and_variable_records)
{
    for (Method method = PACK; method <= ASIS; method++) {
        for (uint32_t i = 0; i < 2; i++) {
            Dcb dcb = i ? VB255 : FB80;
            DataSet *file = new_sequential("A.B", dcb, varied_records(dcb, 450000, method + i));
            g_autoptr(Opened) opened = open_sound(archive_of(method, file));
            assert_holds(data_set_at(opened, 0), file);
        }
    }
}

TEST(long_runs_and_no_records_at_all_come_back)
{
    Bytes *run = new_bytes();
    pad_to(run, 200000, 0xC1);
    const Bytes *contents[] = {run, new_bytes()};
    for (Method method = PACK; method <= ASIS; method++) {
        for (size_t i = 0; i < 4; i++) {
            Dcb dcb = i % 2 ? VB255 : FB80;
            DataSet *file = new_sequential("A.B", dcb, records_of_bytes(dcb, contents[i / 2]));
            g_autoptr(Opened) opened = open_sound(archive_of(method, file));
            assert_holds(data_set_at(opened, 0), file);
        }
    }
}

/* The second stream pushes the first out of the cache, and its start is in no temporary file. */
TEST(decoding_goes_on_from_a_restart_point)
{
    const Records *records = varied_records(FB80, 700000, 1);
    const Bytes *content = joined(records);
    Bytes *zeros = new_bytes();
    pad_to(zeros, 5000000, 0);
    g_autoptr(Opened) other = open_sound(gzip_of(zeros));
    for (Method method = PACK; method <= S2; method++) {
        uint8_t bytes[1000];
        g_autoptr(XmiSource) packed = source_of(lzw_codes(method, records, true));
        g_autoptr(XmiSource) decoded = xmi_lzw_source(packed, 0, (XmiLzwMethod)method, false);
        assert_true(xmi_decoded_finish(decoded, NULL));
        const XmiEntry *entry = other->archive->root->children->pdata[0];
        assert_true(xmi_source_read(entry->source, 0, zeros->data, zeros->len, NULL));
        assert_true(
            xmi_source_read(decoded, content->len - sizeof bytes, bytes, sizeof bytes, NULL));
        assert_true(xmi_span_has(xmi_span_of(content), content->len - sizeof bytes,
                                 xmi_span(bytes, sizeof bytes)));
    }
}

static void assert_fault(Method method, const Bytes *codes, const char *what, uint64_t offset)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(XmiSource) packed = source_of(codes);
    g_autoptr(XmiSource) decoded = xmi_lzw_source(packed, 0, (XmiLzwMethod)method, false);
    assert_false(xmi_decoded_finish(decoded, &error));
    assert_contains(error->message, what);
    assert_int_equal(xmi_lzw_locate(decoded, decoded->size), offset);
}

TEST(wrong_code_is_named_with_its_offset)
{
    assert_fault(PACK, CODES(4095, 0), "being replaced", 0);
    assert_fault(PACK, CODES(1, 2, 257, 0), "record mark", 3);
    assert_fault(PACK, CODES(1, 2, 3, 4), "truncated", 6);
    assert_fault(SPACK, CODES(1, 2, 259, 0), "not defined", 3);
    assert_fault(LZW, CODES(1, 257, 259, 0), "not defined", 3);
    assert_fault(S2, CODES(1, 257, 0), "not defined", 1);
}

TEST(spack_strings_cannot_grow_without_end)
{
    uint16_t codes[64] = {1, 1};
    for (uint16_t i = 2; i < 63; i++)
        codes[i] = (uint16_t)(256 + i);
    assert_fault(SPACK, codes_of(codes, G_N_ELEMENTS(codes)), "longer than any", 34);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(each_method_gives_back_fixed_and_variable_records),
        RUN(long_runs_and_no_records_at_all_come_back),
        RUN(decoding_goes_on_from_a_restart_point),
        RUN(wrong_code_is_named_with_its_offset),
        RUN(spack_strings_cannot_grow_without_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
