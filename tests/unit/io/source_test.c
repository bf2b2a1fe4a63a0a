/* The checked cursor, and the sources of bytes under everything else. */
#include <fcntl.h>
#include <unistd.h>

#include "format/detect.h"
#include "io/fd.h"
#include "io/file.h"
#include "io/inflated.h"
#include "io/window.h"
#include "support/unit.h"

typedef struct {
    const Bytes *content;
    unsigned runs;
    bool fails_at_end;
} Stream;

static bool put_stream(void *context, XmiInflation *inflation, GError **error)
{
    Stream *stream = context;
    stream->runs++;
    for (size_t at = 0; at < stream->content->len; at += 70001)
        if (!xmi_inflation_put(inflation, xmi_span_slice(xmi_span_of(stream->content), at, 70001),
                               error))
            return false;
    return !stream->fails_at_end || xmi_fail(error, XMI_ERROR_DAMAGED, "wrong checksum");
}

static void assert_random_reads(XmiSource *source, const Bytes *content)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    assert_int_equal(source->size, content->len);
    for (size_t round = 0; round < 100; round++) {
        size_t offset = (size_t)g_rand_int_range(random, 0, (int)content->len);
        size_t size = MIN(content->len - offset, 200000);
        g_autofree uint8_t *buffer = g_malloc(size);
        assert_true(xmi_source_read(source, offset, buffer, size, NULL));
        assert_true(memcmp(buffer, content->data + offset, size) == 0);
    }
}

TEST(cursor_past_its_end_gives_nothing_and_remembers_it)
{
    XmiCursor cursor = xmi_cursor(XMI_LITERAL("\1\2\3"), 0);
    assert_int_equal(xmi_cursor_u16(&cursor), 0x0102);
    assert_false(cursor.overrun);
    assert_int_equal(xmi_cursor_u16(&cursor), 0);
    assert_int_equal(xmi_cursor_take(&cursor, SIZE_MAX).size, 0);
    assert_true(cursor.overrun);
    assert_true(xmi_cursor(XMI_LITERAL("\1"), 2).overrun);
}

TEST(read_outside_a_source_fails)
{
    g_autoptr(XmiSource) source = source_of(ascii("abc"));
    char buffer[4];
    assert_true(xmi_source_read(source, 3, buffer, 0, NULL));
    assert_false(xmi_source_read(source, 0, buffer, 4, NULL));
    assert_false(xmi_source_read(source, UINT64_MAX, buffer, 2, NULL));
}

TEST(window_gives_what_is_needed_wherever_it_is_moved)
{
    const Bytes *content = noise(700000, 1);
    const uint64_t hints[] = {XMI_NO_HINT, 0, 1000, 300000, 800000};
    g_autoptr(XmiSource) source = source_of(content);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (size_t i = 0; i < G_N_ELEMENTS(hints); i++) {
        g_auto(XmiWindow) window = xmi_window(source, hints[i]);
        for (size_t round = 0, offset = 0; round < 500; round++) {
            offset = (offset + (size_t)g_rand_int_range(random, 0, round % 8 ? 50000 : 700000)) %
                     (content->len + 100);
            size_t need = (size_t)g_rand_int_range(random, 1, XMI_WINDOW_MAX_NEED + 1);
            XmiSpan bytes = {0};
            assert_true(xmi_window_get(&window, offset, need, &bytes, NULL));
            assert_true(bytes.size >= xmi_span_slice(xmi_span_of(content), offset, need).size);
            assert_true(xmi_span_has(xmi_span_of(content), offset, bytes));
        }
    }
}

TEST(stream_is_inflated_once_whether_it_is_kept_in_memory_or_spilled)
{
    static const size_t sizes[] = {1, 300000, 10000000};
    g_autoptr(XmiSource) packed = source_of(new_bytes());
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(sizes); i++) {
        Stream stream = {.content = noise(sizes[i / 2], 1)};
        g_autoptr(XmiSource) source = xmi_inflated_new(
            packed, i % 2 ? sizes[i / 2] : XMI_SIZE_UNKNOWN, put_stream, &stream, NULL);
        assert_random_reads(source, stream.content);
        assert_int_equal(stream.runs, 1);
    }
}

TEST(no_byte_is_served_from_a_stream_with_a_wrong_checksum_or_size)
{
    g_autoptr(XmiSource) packed = source_of(new_bytes());
    for (uint64_t size = 999; size <= 1001; size++) {
        Stream stream = {noise(1000, 1), .fails_at_end = size == 1000};
        g_autoptr(XmiSource) source = xmi_inflated_new(packed, size, put_stream, &stream, NULL);
        assert_false(xmi_source_read(source, 0, &(char){0}, 1, NULL));
        assert_false(xmi_source_read(source, 0, &(char){0}, 1, NULL));
    }
}

TEST(file_is_read_until_its_bytes_change_and_not_after)
{
    const Bytes *content = noise(300000, 1);
    g_auto(XmiFd) fd = xmi_fd_temporary(NULL);
    assert_true(xmi_fd_write(fd, 0, xmi_span_of(content)));
    assert_int_equal(futimens(fd, (struct timespec[]){{1, 0}, {1, 0}}), 0);
    g_autoptr(XmiSource) source = xmi_file_adopt(dup(fd), NULL);
    assert_random_reads(source, content);
    assert_int_equal(fchmod(fd, 0400), 0);
    assert_random_reads(source, content);

    g_autoptr(GError) error = NULL;
    assert_true(xmi_fd_write(fd, 200000, XMI_LITERAL("changed")));
    assert_false(xmi_source_read(source, 200000, &(char){0}, 1, &error));
    assert_error(error, XMI_ERROR_CHANGED, "rewritten");
}

TEST(text_and_noise_are_not_taken_for_archives)
{
    const Bytes *texts[] = {ascii("An XMI file starts with INMR01.\n"),
                            ebcdic("INMR01 is a record"), joined(small_file(FB80)->records),
                            joined_with_rdws(small_file(VB255)->records)};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        assert_null(xmi_format_detect(xmi_span_of(texts[i])));
    for (uint32_t seed = 0; seed < 5000; seed++)
        assert_false(
            xmi_format_is_archive(xmi_format_detect(xmi_span_of(noise(XMI_HEAD_SIZE, seed)))));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(cursor_past_its_end_gives_nothing_and_remembers_it),
        RUN(read_outside_a_source_fails),
        RUN(window_gives_what_is_needed_wherever_it_is_moved),
        RUN(stream_is_inflated_once_whether_it_is_kept_in_memory_or_spilled),
        RUN(no_byte_is_served_from_a_stream_with_a_wrong_checksum_or_size),
        RUN(file_is_read_until_its_bytes_change_and_not_after),
        RUN(text_and_noise_are_not_taken_for_archives),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
