/* Streams that are decoded on demand: restart points, the budget, faults, and several threads. */
#include "io/decoded.h"

#include <zlib.h>

#include "io/deflate.h"
#include "io/parallel.h"
#include "support/unit.h"

enum {
    MIB = 1 << 20,
    PIECE = 50000,
    STATE_SIZE = 64 * 1024 /* as large as a real one, so that the points are thinned */
};

/* Its byte at each offset follows from that. */
typedef struct {
    uint64_t size;
    bool fails_at_end;
    _Atomic uint64_t decoded;
} Stream;

typedef struct {
    uint64_t at;
    Stream *stream;
    uint8_t bytes[STATE_SIZE];
} Counter;

static uint8_t byte_at(uint64_t offset)
{
    return (uint8_t)(offset / PIECE % 251);
}

static void *counter_open(void *stream, XmiSpan state, GError **error G_GNUC_UNUSED)
{
    Counter *self = g_new0(Counter, 1);
    xmi_span_copy(state, self);
    self->stream = stream;
    return self;
}

static bool counter_next(void *counter, XmiSpan *bytes, GError **error)
{
    Counter *self = counter;
    *bytes = xmi_span(self->bytes, (size_t)MIN(PIECE, self->stream->size - self->at));
    memset(self->bytes, byte_at(self->at), bytes->size);
    self->at += bytes->size;
    self->stream->decoded += bytes->size;
    return bytes->size > 0 || !self->stream->fails_at_end ||
           xmi_fail(error, XMI_ERROR_DAMAGED, "wrong checksum");
}

static GBytes *counter_save(void *counter)
{
    return g_bytes_new(counter, sizeof(Counter));
}

static XmiSource *counted(XmiSource *packed, uint64_t size, bool is_slow, Stream **stream)
{
    static const XmiCodec codecs[] = {{counter_open, counter_next, counter_save, g_free, false},
                                      {counter_open, counter_next, counter_save, g_free, true}};
    *stream = g_new0(Stream, 1);
    (*stream)->size = size;
    return xmi_decoded_new(packed, size, &codecs[is_slow], *stream);
}

static bool reads_right(XmiSource *source, uint64_t offset)
{
    uint8_t bytes[4096];
    size_t size = (size_t)MIN(sizeof bytes, source->size - offset);
    bool is_right = xmi_source_read(source, offset, bytes, size, NULL);
    for (size_t i = 0; i < size; i++)
        is_right &= bytes[i] == byte_at(offset + i);
    return is_right;
}

TEST(stream_is_not_decoded_until_it_is_read_and_then_once_for_each_pass)
{
    Stream *stream;
    g_autoptr(XmiSource) packed = source_of(new_bytes());
    g_autoptr(XmiSource) source = counted(packed, 20 * MIB, false, &stream);
    assert_int_equal(stream->decoded, 0);
    for (uint64_t offset = 0; offset < source->size; offset += 100000)
        assert_true(reads_right(source, offset));
    assert_in_range(stream->decoded, source->size, 2 * source->size);
}

TEST(seek_in_a_large_stream_decodes_a_small_part_of_it)
{
    Stream *stream;
    g_autoptr(XmiSource) packed = source_of(new_bytes());
    g_autoptr(XmiSource) source = counted(packed, 200 * MIB, false, &stream);
    assert_true(xmi_decoded_finish(source, NULL));
    for (uint64_t offset = source->size; offset > 7777777; offset -= 7777777) {
        stream->decoded = 0;
        assert_true(reads_right(source, offset - 1));
        assert_in_range(stream->decoded, 0, source->size / 20);
    }
}

TEST(slow_stream_is_decoded_again_only_at_its_start)
{
    Stream *stream;
    g_autoptr(XmiSource) packed = source_of(new_bytes());
    g_autoptr(XmiSource) source = counted(packed, 12 * MIB, true, &stream);
    for (uint64_t offset = 0; offset < source->size; offset += 100000)
        assert_true(reads_right(source, offset));
    assert_in_range(stream->decoded, source->size, source->size + 2 * MIB);
}

TEST(bytes_are_charged_once_and_the_limit_holds)
{
    Stream *stream;
    g_autoptr(XmiSource) packed = source_of(new_bytes());
    g_autoptr(XmiSource) first = counted(packed, 8 * MIB, false, &stream);
    g_autoptr(XmiSource) second = counted(packed, 8 * MIB, false, &stream);
    g_autoptr(GError) error = NULL;
    packed->budget->left = 9 * MIB;
    assert_true(reads_right(first, 0));
    assert_int_equal(packed->budget->left, MIB);
    assert_false(xmi_source_read(second, 0, &(char){0}, 1, &error));
    assert_error(error, XMI_ERROR_LIMIT, "expands");
    assert_in_range(stream->decoded, 0, 2 * MIB);
}

TEST(bytes_before_a_fault_are_lent_but_never_read)
{
    Stream *stream;
    XmiSpan bytes;
    g_autoptr(GBytes) owner = NULL;
    g_autoptr(XmiSource) packed = source_of(new_bytes());
    g_autoptr(XmiSource) source = counted(packed, 1000, false, &stream);
    stream->fails_at_end = true;
    assert_false(xmi_source_read(source, 0, &(char){0}, 1, NULL));
    assert_true(xmi_decoded_lend(source, 10, &bytes, &owner, NULL));
    assert_int_equal(bytes.size, 990);
    assert_false(xmi_decoded_lend(source, 1000, &bytes, &owner, NULL));
}

static bool read_somewhere(size_t index, void *sources, GError **error)
{
    XmiSource *source = ((XmiSource **)sources)[index / 8 % 2];
    return reads_right(source, (index / 16 * 2654435761U + index % 8 * 70000) % source->size) ||
           xmi_fail(error, XMI_ERROR_DAMAGED, "wrong bytes");
}

TEST(threads_read_near_and_far_from_each_other)
{
    Stream *stream;
    g_autoptr(XmiSource) packed = source_of(new_bytes());
    g_autoptr(XmiSource) fast = counted(packed, 12 * MIB, false, &stream);
    g_autoptr(XmiSource) slow = counted(packed, 6 * MIB, true, &stream);
    assert_true(xmi_parallel_for(800, read_somewhere, (XmiSource *[]){fast, slow}, NULL));
}

/* Deflate makes blocks of it that end at any bit, and refers far back. */
static Bytes *words(size_t size)
{
    const Bytes *vocabulary = noise(20000, 1);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    Bytes *bytes = new_bytes();
    while (bytes->len < size)
        put_data(bytes, vocabulary->data + g_rand_int_range(random, 0, 19900), 100);
    return bytes;
}

static void assert_reads_backwards(XmiSource *source, const Bytes *content)
{
    uint8_t bytes[40000];
    assert_int_equal(source->size, content->len);
    for (size_t end = content->len; end > 600000; end -= 600000) {
        assert_true(xmi_source_read(source, end - sizeof bytes, bytes, sizeof bytes, NULL));
        assert_true(memcmp(bytes, content->data + end - sizeof bytes, sizeof bytes) == 0);
    }
}

TEST(deflate_restarts_in_gzip_members_and_zip_entries)
{
    const Bytes *half = words(4 * MIB);
    Bytes *content = spliced(half, 0, 0, half);
    const Bytes *member = gzip_of(half);
    g_autoptr(XmiSource) gzipped = source_of(spliced(member, 0, 0, member));
    g_autoptr(XmiSource) gzip = xmi_deflate_gzip(gzipped, NULL);
    assert_reads_backwards(gzip, content);

    XmiZipData data = {0, true, content->len, (uint32_t)crc32(0, content->data, content->len)};
    g_autoptr(XmiSource) plain = source_of(content);
    g_autoptr(XmiSource) stored = xmi_deflate_zip(plain, data);
    assert_reads_backwards(stored, content);
    data.crc++;
    g_autoptr(XmiSource) wrong = xmi_deflate_zip(plain, data);
    assert_false(xmi_source_read(wrong, 0, &(char){0}, 1, NULL));
}

TEST(gzip_with_a_changed_or_cut_trailer_is_refused)
{
    const Bytes *sound = gzip_of(ascii("content"));
    for (size_t back = 1; back <= 8; back++) {
        Bytes *changed = spliced(sound, 0, 0, NULL);
        changed->data[sound->len - back] ^= 1;
        g_autoptr(XmiSource) wrong = source_of(changed);
        g_autoptr(XmiSource) cut = source_of(spliced(sound, sound->len - back, back, NULL));
        assert_null(xmi_deflate_gzip(wrong, NULL));
        assert_null(xmi_deflate_gzip(cut, NULL));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(stream_is_not_decoded_until_it_is_read_and_then_once_for_each_pass),
        RUN(seek_in_a_large_stream_decodes_a_small_part_of_it),
        RUN(slow_stream_is_decoded_again_only_at_its_start),
        RUN(bytes_are_charged_once_and_the_limit_holds),
        RUN(bytes_before_a_fault_are_lent_but_never_read),
        RUN(threads_read_near_and_far_from_each_other),
        RUN(deflate_restarts_in_gzip_members_and_zip_entries),
        RUN(gzip_with_a_changed_or_cut_trailer_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
