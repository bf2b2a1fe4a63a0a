/* Tar files, compressed files, cards, and tapes block by block. */
#pragma once

#include "builder.h"

/* tar.c. Files were changed at SENT_TIME. */

typedef struct {
    const char *name; /* NULL ends a list */
    const Bytes *content;
    char type; /* the header's flag; 0 for a plain file */
    const char *target;
} TarEntry;

Bytes *tar_with(const TarEntry *entries);
#define tar_of(...) tar_with((TarEntry[]){__VA_ARGS__, {0}})
/* The content of a header of type 'x': "key=value" lines become pax records. */
Bytes *pax_records(const char *lines);
void set_tar_checksum(uint8_t *header);

/* `method` is "compress", "bzip2", "xz" or "zstd". */
Bytes *compressed_with(const char *method, const Bytes *content);

/* tape.c */

typedef struct {
    bool is_ansi;
    const char *records; /* columns 5 to 15 of HDR2: format, block size and record length */
    unsigned volume, buffer_offset;
    bool ends_in_eov;
} Volume;

/* One labelled data set, MY.DATA, of exactly these blocks. */
Bytes *volume_of(Volume volume, const Records *blocks);
Records *list_with(const Bytes *const *items);
#define list_of(...) list_with((const Bytes *[]){__VA_ARGS__, NULL})

/* Each line as a card of 80 bytes. */
static inline Bytes *cards_of(const char *text)
{
    return joined(records_of_text(FB80, text, "IBM1047"));
}
