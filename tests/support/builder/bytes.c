#include "builder.h"

#include <string.h>

enum {
    WORD_SIZE = 4,
    IS_CONTINUED = 1,
    IS_CONTINUATION = 2
};

static GPtrArray *pooled_memory, *pooled_lists, *pooled_bytes;

static void *keep(GPtrArray **pool, void *item, GDestroyNotify release)
{
    if (!*pool)
        *pool = g_ptr_array_new_with_free_func(release);
    g_ptr_array_add(*pool, item);
    return item;
}

void release_built(void)
{
    g_clear_pointer(&pooled_memory, g_ptr_array_unref);
    g_clear_pointer(&pooled_lists, g_ptr_array_unref);
    g_clear_pointer(&pooled_bytes, g_ptr_array_unref);
}

void *pool_alloc(size_t size)
{
    return keep(&pooled_memory, g_malloc0(size), g_free);
}

GPtrArray *new_list(void)
{
    return keep(&pooled_lists, g_ptr_array_new(), (GDestroyNotify)g_ptr_array_unref);
}

const char *format_text(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return keep(&pooled_memory, text, g_free);
}

/* With room from the start, so that its data is never NULL. */
Bytes *new_bytes(void)
{
    return keep(&pooled_bytes, g_byte_array_sized_new(1), (GDestroyNotify)g_byte_array_unref);
}

Bytes *bytes_of(const void *data, size_t size)
{
    Bytes *bytes = new_bytes();
    put_data(bytes, data, size);
    return bytes;
}

Bytes *ascii(const char *text)
{
    return bytes_of(text, strlen(text));
}

Bytes *encoded(const char *text, const char *charset)
{
    g_autoptr(GError) error = NULL;
    size_t size;
    g_autofree char *data = g_convert(text, -1, charset, "UTF-8", NULL, &size, &error);
    g_assert_no_error(error);
    return bytes_of(data, size);
}

Bytes *ebcdic(const char *text)
{
    return encoded(text, "IBM1047");
}

Bytes *noise(size_t size, uint32_t seed)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    Bytes *bytes = new_bytes();
    pad_to(bytes, size, 0);
    for (size_t i = 0; i < size; i++)
        bytes->data[i] = (uint8_t)g_rand_int(random);
    return bytes;
}

Bytes *spliced(const Bytes *bytes, size_t offset, size_t removed, const Bytes *inserted)
{
    g_assert(offset <= bytes->len);
    size_t rest = offset + MIN(removed, bytes->len - offset);
    Bytes *copy = bytes_of(bytes->data, offset);
    if (inserted)
        put(copy, inserted);
    put_data(copy, bytes->data + rest, bytes->len - rest);
    return copy;
}

size_t offset_of(const Bytes *bytes, const Bytes *wanted)
{
    const uint8_t *found = memmem(bytes->data, bytes->len, wanted->data, wanted->len);
    g_assert(found);
    return (size_t)(found - bytes->data);
}

void put(Bytes *target, const Bytes *bytes)
{
    put_data(target, bytes->data, bytes->len);
}

void put_data(Bytes *target, const void *data, size_t size)
{
    g_byte_array_append(target, data, (guint)size);
}

void put_number(Bytes *target, size_t size, uint64_t value)
{
    pad_to(target, target->len + size, 0);
    set_number(target, target->len - size, size, value);
}

void put_little(Bytes *target, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++, value >>= 8)
        put_number(target, 1, value);
}

void pad_to(Bytes *target, size_t size, uint8_t byte)
{
    size_t before = target->len;
    g_assert(before <= size);
    g_byte_array_set_size(target, (guint)size);
    memset(target->data + before, byte, size - before);
}

void set_number(Bytes *target, size_t offset, size_t size, uint64_t value)
{
    g_assert(offset + size <= target->len);
    for (size_t i = size; i > 0; i--, value >>= 8)
        target->data[offset + i - 1] = (uint8_t)value;
}

static bool is_kind(Dcb dcb, uint8_t kind)
{
    return (dcb.recfm & RECFM_U) == kind;
}

Records *records_of_text(Dcb dcb, const char *text, const char *charset)
{
    Records *records = new_list();
    uint8_t blank = encoded(" ", charset)->data[0];
    for (const char *end; (end = strchr(text, '\n')); text = end + 1) {
        g_autofree char *line = g_strndup(text, (size_t)(end - text));
        Bytes *record = encoded(line, charset);
        if (is_kind(dcb, RECFM_F))
            pad_to(record, dcb.lrecl, blank);
        g_ptr_array_add(records, record);
    }
    return records;
}

Records *records_of_bytes(Dcb dcb, const Bytes *bytes)
{
    Records *records = new_list();
    size_t size = is_kind(dcb, RECFM_U)   ? dcb.blksize
                  : is_kind(dcb, RECFM_V) ? dcb.lrecl - WORD_SIZE
                                          : dcb.lrecl;
    for (size_t at = 0; at < bytes->len; at += size) {
        Bytes *record = bytes_of(bytes->data + at, MIN(size, bytes->len - at));
        if (is_kind(dcb, RECFM_F))
            pad_to(record, size, 0);
        g_ptr_array_add(records, record);
    }
    return records;
}

Bytes *joined(const Records *records)
{
    Bytes *bytes = new_bytes();
    for (guint i = 0; i < records->len; i++)
        put(bytes, records->pdata[i]);
    return bytes;
}

static void put_segment(Bytes *target, const uint8_t *data, size_t size, unsigned flags)
{
    put_number(target, 2, size + WORD_SIZE);
    put_number(target, 2, flags << 8);
    put_data(target, data, size);
}

Bytes *joined_with_rdws(const Records *records)
{
    Bytes *bytes = new_bytes();
    for (guint i = 0; i < records->len; i++) {
        const Bytes *record = records->pdata[i];
        put_segment(bytes, record->data, record->len, 0);
    }
    return bytes;
}

/* The last block if it has room for `size` more bytes, or else a new one. */
static Bytes *block_with_room(Dcb dcb, Records *blocks, size_t size)
{
    Bytes *block = blocks->len > 0 ? blocks->pdata[blocks->len - 1] : NULL;
    if (!block || !(dcb.recfm & RECFM_B) || block->len + size > dcb.blksize) {
        block = new_bytes();
        pad_to(block, is_kind(dcb, RECFM_V) ? WORD_SIZE : 0, 0);
        g_ptr_array_add(blocks, block);
    }
    g_assert(block->len + size <= dcb.blksize);
    return block;
}

static void put_variable(Dcb dcb, Records *blocks, const Bytes *record)
{
    size_t done = 0;
    do {
        size_t left = record->len - done;
        size_t least = dcb.recfm & RECFM_S ? MIN(left, 1) : left;
        Bytes *block = block_with_room(dcb, blocks, WORD_SIZE + least);
        size_t size = MIN(left, dcb.blksize - block->len - WORD_SIZE);
        put_segment(block, record->data + done, size,
                    (size < left ? IS_CONTINUED : 0U) | (done > 0 ? IS_CONTINUATION : 0U));
        set_number(block, 0, 2, block->len);
        done += size;
    } while (done < record->len);
}

Records *blocks_of(Dcb dcb, const Records *records)
{
    Records *blocks = new_list();
    for (guint i = 0; i < records->len; i++) {
        const Bytes *record = records->pdata[i];
        if (is_kind(dcb, RECFM_V))
            put_variable(dcb, blocks, record);
        else
            put(block_with_room(dcb, blocks, record->len), record);
    }
    return blocks;
}

const char *counted_lines(const char *prefix, unsigned count)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (unsigned i = 1; i <= count; i++)
        g_string_append_printf(text, "%s %u\n", prefix, i);
    return format_text("%s", text->str);
}
