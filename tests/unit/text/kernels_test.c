/* Each set of kernels against the plainest loop that does the same. Buffers end at a page that
 * cannot be touched, so that an overrun shows without a sanitizer. */
#include <sys/mman.h>

#include "support/pages.h"
#include "support/unit.h"

enum {
    MAX_LENGTH = 200,
    ALIGNMENTS = 32,
    ROOM = 64 * 1024,
    UNTOUCHED = 0xA5
};

static const XmiKernels *kernels;
static uint8_t *input_end, *output_end;

static uint8_t *guarded_end(void)
{
    uint8_t *start =
        mmap(NULL, 2 * ROOM, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    g_assert(start != MAP_FAILED);
    mprotect(start + ROOM, ROOM, PROT_NONE);
    return start + ROOM;
}

static const XmiCodepage *page_at(guint index)
{
    const GPtrArray *names = distinct_ebcdic_names();
    return index < names->len ? xmi_codepage_find(names->pdata[index], NULL) : NULL;
}

static void check_translation(const uint8_t *table, const uint8_t *bytes, size_t length, size_t gap)
{
    uint8_t wanted[MAX_LENGTH + 1];
    uint8_t *input = memcpy(input_end - gap - length, bytes, length);
    uint8_t *output = output_end - gap * 7 % ALIGNMENTS - length;
    for (size_t i = 0; i < length; i++)
        wanted[i] = table[bytes[i]];
    output[-1] = UNTOUCHED;
    kernels->translate(table, xmi_span(input, length), output);
    kernels->translate(table, xmi_span(input, length), input);
    if (memcmp(output, wanted, length) != 0 || memcmp(input, wanted, length) != 0 ||
        output[-1] != UNTOUCHED)
        fail_msg("length %zu, %zu bytes before the end", length, gap);
}

TEST(translation_is_right_on_every_page_length_and_alignment)
{
    const Bytes *bytes = noise(4096, 1);
    for (guint i = 0; page_at(i); i++) {
        const XmiCodepage *page = page_at(i);
        for (size_t length = 0; length <= MAX_LENGTH; length++)
            for (size_t gap = 0; gap < ALIGNMENTS; gap++)
                check_translation(gap % 2 == i % 2 ? page->to_ascii : page->from_ascii,
                                  bytes->data + length * 16 + gap, length, gap);
    }
}

TEST(every_byte_is_sorted_into_or_out_of_the_sets_of_every_page)
{
    uint8_t *bytes = input_end - 64;
    for (guint i = 0; page_at(i); i++) {
        const XmiCodepage *page = page_at(i);
        g_assert(page);
        const XmiByteSet *sets[] = {&page->ascii, &page->encodable};
        for (size_t k = 0; k < G_N_ELEMENTS(sets); k++) {
            for (unsigned byte = 0; byte <= UINT8_MAX; byte++) {
                memset(bytes, k == 0 ? BLANK : ' ', 64);
                bytes[byte % 64] = (uint8_t)byte;
                assert_int_equal(kernels->find_outside(sets[k], xmi_span(bytes, 64)),
                                 xmi_byte_set_has(sets[k], (uint8_t)byte) ? 64 : byte % 64);
            }
        }
    }
}

TEST(first_outsider_is_found_at_every_place_length_and_alignment)
{
    XmiByteSet set = {0};
    xmi_byte_set_add(&set, BLANK);
    for (size_t length = 0; length <= MAX_LENGTH; length++) {
        for (size_t gap = 0; gap < ALIGNMENTS; gap++) {
            uint8_t *bytes = input_end - gap - length;
            memset(bytes - 1, 0, 1 + length + gap);
            for (size_t place = 0; place <= length; place++) {
                assert_int_equal(kernels->find_outside(&set, xmi_span(bytes, length)), place);
                if (place < length)
                    bytes[place] = BLANK;
            }
        }
    }
}

/* One record for each length of text, with blanks inside it, and numbers after `width`. */
static void check_trimming(size_t width, size_t hidden)
{
    size_t length = width + hidden;
    size_t count = width + 1;
    uint8_t *records = memset(input_end - length * count, 0xF0, length * count);
    Bytes *wanted = new_bytes();
    for (size_t size = 0; size < count; size++) {
        uint8_t *record = memset(records + size * length, BLANK, width);
        if (size > 0)
            record[size / 3] = record[size - 1] = (uint8_t)(0x80 | size);
        put_data(wanted, record, size);
        put_number(wanted, 1, '\n');
    }
    XmiTrimming trimming = {{records, length, count}, width, BLANK};
    uint8_t *output = output_end - (width + 1) * count;
    assert_int_equal(kernels->measure(&trimming), wanted->len - count);
    assert_bytes_equal(bytes_of(output, kernels->pack(&trimming, '\n', output)), wanted);
}

TEST(trimming_is_right_for_every_width_and_length_of_text)
{
    for (size_t width = 1; width <= MAX_LENGTH; width++) {
        check_trimming(width, 0);
        check_trimming(width, XMI_SEQUENCE_SIZE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(translation_is_right_on_every_page_length_and_alignment),
        RUN(every_byte_is_sorted_into_or_out_of_the_sets_of_every_page),
        RUN(first_outsider_is_found_at_every_place_length_and_alignment),
        RUN(trimming_is_right_for_every_width_and_length_of_text),
    };
    const XmiKernels *all[] = {&xmi_kernels_portable, xmi_kernels_avx2()};
    int failed = 0;
    input_end = guarded_end();
    output_end = guarded_end();
    for (size_t i = 0; i < G_N_ELEMENTS(all) && all[i]; i++) {
        kernels = all[i];
        print_message("%s kernels\n", kernels->name);
        failed += cmocka_run_group_tests(tests, NULL, NULL);
    }
    return failed;
}
