#include "builder.h"

#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

enum {
    RAW = -MAX_WBITS,
    GZIP = MAX_WBITS + 16,
    MADE_ON_UNIX = 3,
    LZ77_METHOD = 19, /* IBM's, which no library reads */
    /* 2024-02-29 13:30:54 */
    DOS_TIME = 13 << 11 | 30 << 5 | 27,
    DOS_DATE = 44 << 9 | 2 << 5 | 29
};

static Bytes *deflated(const Bytes *content, int window_bits)
{
    z_stream stream = {.next_in = content->data, .avail_in = content->len};
    int result = deflateInit2(&stream, 6, Z_DEFLATED, window_bits, 8, Z_DEFAULT_STRATEGY);
    g_assert(result == Z_OK);
    Bytes *packed = g_byte_array_set_size(new_bytes(), (guint)deflateBound(&stream, content->len));
    stream.next_out = packed->data;
    stream.avail_out = packed->len;
    result = deflate(&stream, Z_FINISH);
    g_assert(result == Z_STREAM_END);
    deflateEnd(&stream);
    return g_byte_array_set_size(packed, (guint)stream.total_out);
}

Bytes *gzip_of(const Bytes *content)
{
    return deflated(content, GZIP);
}

/* The fields that an entry's header and its line in the index share. */
static Bytes *description(const ZipEntry *entry, const Bytes *stored)
{
    uLong checksum = crc32(0, entry->content->data, entry->content->len);
    Bytes *fields = new_bytes();
    put_little(fields, 2, 20);
    put_little(fields, 2, entry->kind == ENCRYPTED);
    put_little(fields, 2,
               entry->kind == DEFLATED         ? Z_DEFLATED
               : entry->kind == UNKNOWN_METHOD ? LZ77_METHOD
                                               : 0);
    put_little(fields, 2, DOS_TIME);
    put_little(fields, 2, DOS_DATE);
    put_little(fields, 4, entry->kind == WRONG_CHECKSUM ? ~checksum : checksum);
    put_little(fields, 4, stored->len);
    put_little(fields, 4, entry->content->len);
    put_little(fields, 2, strlen(entry->name));
    return fields;
}

static Bytes *extra_fields(const ZipEntry *entry)
{
    Bytes *extra = new_bytes();
    if (entry->kind != WINDOWS)
        return extra;
    put(extra,
        LITERAL("\x0A\0\x20\0\0\0\0\0\1\0\x18\0")); /* NTFS: three times, in ticks from 1601 */
    for (int i = 0; i < 3; i++)
        put_little(extra, 8, (SENT_TIME + 11644473600ULL) * 10000000 + 5000000);
    return extra;
}

Bytes *zip_with(const ZipEntry *entries)
{
    Bytes *zip = new_bytes();
    Bytes *index = new_bytes();
    size_t count = 0;
    for (const ZipEntry *entry = entries; entry->name; entry++, count++) {
        const Bytes *stored =
            entry->kind == DEFLATED ? deflated(entry->content, RAW) : entry->content;
        const Bytes *fields = description(entry, stored);
        put(index, LITERAL("PK\1\2\x14"));
        put_little(index, 1, entry->kind == WINDOWS ? 0 : MADE_ON_UNIX);
        put(index, fields);
        put_little(index, 2, extra_fields(entry)->len);
        put_little(index, 8, 0);
        put_little(index, 2, (entry->kind == SYMLINK ? S_IFLNK : S_IFREG) | 0644);
        put_little(index, 4, zip->len);
        put(index, ascii(entry->name));
        put(index, extra_fields(entry));

        put(zip, LITERAL("PK\3\4"));
        put(zip, fields);
        put_little(zip, 2, 0);
        put(zip, ascii(entry->name));
        put(zip, stored);
    }
    size_t index_at = zip->len;
    put(zip, index);
    put(zip, LITERAL("PK\5\6\0\0\0\0"));
    put_little(zip, 2, count);
    put_little(zip, 2, count);
    put_little(zip, 4, index->len);
    put_little(zip, 4, index_at);
    put_little(zip, 2, 0);
    return zip;
}
