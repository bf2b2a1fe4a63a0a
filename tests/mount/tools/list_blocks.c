/* list_blocks FILE: reads an XMI of one PDS on a 3390 without any of the product's code. It fails
 * where RECEIVE or IEBCOPY would, and else prints each member block as its TTR and data, in hex.
 * The copy of a note list has "copy" for its TTR. */
#include <glib.h>
#include <stdbool.h>
#include <stdio.h>

enum {
    CARD = 80,
    SEGMENT_IS_LAST = 0x40,
    SEGMENT_IS_CONTROL = 0x20,
    MAX_RECORD = 32764,
    HEADS_AT = 26,
    EXTENTS_AT = 16,
    EXTENT_SIZE = 16,
    MAX_EXTENTS = 16,
    HEADER_SIZE = 12,
    NAME_SIZE = 8,
    NOTE_LIST_COPY = 0xE0,
    TRACK_CELLS = 1729
};

typedef struct {
    unsigned records, heads;
    unsigned first_track[MAX_EXTENTS], tracks[MAX_EXTENTS];
    bool is_past_directory;
    guint64 last_name;
    unsigned last_ttr, cells;
} Unload;

static void require(bool holds, const char *rule)
{
    if (!holds) {
        g_printerr("list_blocks: not true: %s\n", rule);
        exit(1);
    }
}

static unsigned halfword(const guint8 *at)
{
    return (unsigned)at[0] << 8 | at[1];
}

static void read_extents(Unload *unload, const guint8 *record)
{
    for (size_t i = 0; i < MAX_EXTENTS; i++) {
        const guint8 *extent = record + EXTENTS_AT + i * EXTENT_SIZE;
        unsigned first = halfword(extent + 6) * unload->heads + halfword(extent + 8);
        unsigned last = halfword(extent + 10) * unload->heads + halfword(extent + 12);
        unload->first_track[i] = first;
        unload->tracks[i] = halfword(extent + 14);
        require(unload->tracks[i] == 0 || unload->tracks[i] == last - first + 1,
                "an extent has the tracks between its ends");
    }
}

static void read_directory(Unload *unload, const guint8 *key)
{
    const guint8 *block = key + NAME_SIZE;
    const guint8 *last = NULL;
    for (unsigned at = 2; at < halfword(block); at += 12U + (block[at + 11] & 0x1FU) * 2) {
        guint64 name;
        last = block + at;
        memcpy(&name, last, sizeof name);
        require(GUINT64_FROM_BE(name) > unload->last_name, "names are in EBCDIC order");
        unload->last_name = GUINT64_FROM_BE(name);
    }
    require(!last || memcmp(key, last, NAME_SIZE) == 0, "a block's key is its last name");
}

static void print_block(const char *label, const guint8 *header, unsigned size)
{
    printf("%s ", label);
    for (unsigned i = 0; i < size; i++)
        printf("%02X", header[HEADER_SIZE + i]);
    putchar('\n');
}

static void read_member_block(Unload *unload, const guint8 *header, unsigned size)
{
    unsigned extent = header[1] % MAX_EXTENTS;
    unsigned track = halfword(header + 4) * unload->heads + halfword(header + 6);
    track -= unload->first_track[extent];
    require(track < unload->tracks[extent], "the extents cover each block");
    for (unsigned i = 0; i < extent; i++)
        track += unload->tracks[i];

    unsigned ttr = track << 8 | header[8];
    require(ttr > unload->last_ttr, "addresses ascend");
    if (track != unload->last_ttr >> 8)
        unload->cells = 0;
    unload->last_ttr = ttr;
    unload->cells += 19 + (size + 6 * ((size + 6 + 231) / 232) + 6 + 33) / 34;
    require(unload->cells <= TRACK_CELLS, "blocks fit their track");

    g_autofree char *address = g_strdup_printf("%06X", ttr);
    print_block(address, header, size);
}

static void read_blocks(Unload *unload, const GByteArray *record)
{
    for (unsigned at = 0; at < record->len;) {
        const guint8 *header = record->data + at;
        require(at + HEADER_SIZE <= record->len, "a header is within one record");
        unsigned size = halfword(header + 10);
        at += HEADER_SIZE + header[9] + size;
        require(at <= record->len, "a block is within one record");
        require(size > 0 || at == record->len, "a record ends with each end block");
        if (header[0] == NOTE_LIST_COPY)
            print_block("copy", header, size);
        else if (unload->is_past_directory)
            read_member_block(unload, header, size);
        else if (size > 0)
            read_directory(unload, header + HEADER_SIZE);
        else
            unload->is_past_directory = true;
    }
}

static void read_record(Unload *unload, const GByteArray *record)
{
    require(record->len <= MAX_RECORD, "a record has at most 32,764 bytes");
    if (++unload->records == 1)
        unload->heads = halfword(record->data + HEADS_AT);
    else if (unload->records == 2)
        read_extents(unload, record->data);
    else
        read_blocks(unload, record);
}

int main(int argc, char **argv)
{
    static const char trailer[] = "\xC9\xD5\xD4\xD9\xF0\xF6"; /* INMR06 */
    g_autofree char *file = NULL;
    gsize size = 0;
    require(argc == 2 && g_file_get_contents(argv[1], &file, &size, NULL), "the file can be read");
    require(size % CARD == 0, "the file is whole cards");

    Unload unload = {0};
    g_autoptr(GByteArray) record = g_byte_array_new();
    for (gsize at = 0;;) {
        const guint8 *segment = (const guint8 *)file + at;
        require(at < size && segment[0] >= 2 && at + segment[0] <= size, "segments form a chain");
        at += segment[0];
        g_byte_array_append(record, segment + 2, segment[0] - 2U);
        if (!(segment[1] & SEGMENT_IS_LAST))
            continue;
        if (!(segment[1] & SEGMENT_IS_CONTROL))
            read_record(&unload, record);
        else if (memcmp(record->data, trailer, sizeof trailer - 1) == 0)
            break;
        g_byte_array_set_size(record, 0);
    }
    require(unload.last_name == G_MAXUINT64, "the directory has its end entry");
    return 0;
}
