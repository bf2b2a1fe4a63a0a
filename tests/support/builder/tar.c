#include "containers.h"

#include <archive.h>
#include <archive_entry.h>
#include <string.h>

enum {
    BLOCK = 512,
    CHECKSUM_AT = 148,
    CHECKSUM_SIZE = 8
};

void set_tar_checksum(uint8_t *header)
{
    unsigned sum = 0;
    memset(header + CHECKSUM_AT, ' ', CHECKSUM_SIZE);
    for (size_t i = 0; i < BLOCK; i++)
        sum += header[i];
    g_snprintf((char *)header + CHECKSUM_AT, CHECKSUM_SIZE - 1, "%06o", sum);
}

static void put_field(Bytes *header, size_t size, const char *text)
{
    size_t end = header->len + size;
    put(header, ascii(text));
    pad_to(header, end, 0);
}

static Bytes *header_of(const TarEntry *entry)
{
    Bytes *header = new_bytes();
    put_field(header, 100, entry->name);
    put_field(header, 8, "0000644");
    put_field(header, 8, "0000000");
    put_field(header, 8, "0000000");
    put_field(header, 12, format_text("%011o", entry->content ? entry->content->len : 0));
    put_field(header, 12, format_text("%011o", SENT_TIME));
    put_field(header, CHECKSUM_SIZE, "");
    put_number(header, 1, entry->type ? (uint8_t)entry->type : '0');
    put_field(header, 100, entry->target ? entry->target : "");
    put_field(header, 6, "ustar");
    put_field(header, BLOCK - header->len, "00");
    set_tar_checksum(header->data);
    return header;
}

Bytes *tar_with(const TarEntry *entries)
{
    Bytes *tar = new_bytes();
    for (const TarEntry *entry = entries; entry->name; entry++) {
        put(tar, header_of(entry));
        if (entry->content)
            put(tar, entry->content);
        pad_to(tar, (tar->len + BLOCK - 1UL) / BLOCK * BLOCK, 0);
    }
    pad_to(tar, tar->len + 2UL * BLOCK, 0);
    return tar;
}

/* A record's length counts its own digits, which are two here. */
Bytes *pax_records(const char *lines)
{
    g_auto(GStrv) pairs = g_strsplit(lines, "\n", -1);
    Bytes *records = new_bytes();
    for (char **pair = pairs; *pair; pair++)
        put(records, ascii(format_text("%zu %s\n", strlen(*pair) + 4, *pair)));
    return records;
}

static la_ssize_t collect(struct archive *writer G_GNUC_UNUSED, void *bytes, const void *data,
                          size_t size)
{
    put_data(bytes, data, size);
    return (la_ssize_t)size;
}

Bytes *compressed_with(const char *method, const Bytes *content)
{
    Bytes *packed = new_bytes();
    struct archive *writer = archive_write_new();
    struct archive_entry *entry = archive_entry_new();
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_write_set_format_raw(writer);
    archive_write_set_bytes_in_last_block(writer, 1);
    bool is_written =
        archive_write_add_filter_by_name(writer, method) == ARCHIVE_OK &&
        (g_str_equal(method, "compress") ||
         archive_write_set_filter_option(writer, NULL, "compression-level", "1") == ARCHIVE_OK) &&
        archive_write_open(writer, packed, NULL, collect, NULL) == ARCHIVE_OK &&
        archive_write_header(writer, entry) == ARCHIVE_OK &&
        archive_write_data(writer, content->data, content->len) == (la_ssize_t)content->len &&
        archive_write_close(writer) == ARCHIVE_OK;
    g_assert(is_written);
    archive_entry_free(entry);
    archive_write_free(writer);
    return packed;
}
