/* All fields are as z/OS writes them, but for the addresses in storage that COPYR2 happens to hold,
 * which are 0, and the unload's block size: z/OS always says 3,120, which is too little for the
 * IEBCOPY of MVS 3.8. */
#include "format/iebcopy/copyr.h"

#include "format/pds/directory.h"

enum {
    FIRST_CYLINDER = 1,
    /* A directory block with its key, and the header that ends the directory. */
    LEAST_BLOCK = XMI_MEMBER_NAME_SIZE + XMI_DIRECTORY_BLOCK_SIZE + XMI_BLOCK_HEADER_SIZE,

    SMS_FLAGS_AT = 13,
    HEADER_COUNT_AT = 36,
    REFERENCED_AT = 39,
    SECONDARY_AT = 45,
    LAST_BLOCK_AT = 49,
    TRACK_BALANCE_AT = 52,
    IN_TRACKS = 0x80,
    SECONDARY_SHARE = 4, /* of the primary space */
    FIRST_YEAR = 1900,

    FILE_MASK = 0x58
};

/* What every data extent block that is open for reading ends with, after its count of extents. */
static const uint8_t extent_block[XMI_COPYR2_EXTENTS_AT - 1] = {0, 0,    0, 0xFF, 0, 0,
                                                                0, 0x8F, 0, 0,    0, 0x04};

uint32_t xmi_unload_blksize(size_t longest_block)
{
    size_t size = MAX(longest_block, LEAST_BLOCK) + XMI_BLOCK_HEADER_SIZE + 2UL * XMI_WORD_SIZE;
    return (uint32_t)MIN(size, XMI_MAX_BLKSIZE);
}

/* What a PDS has in its label, and neither a PDSE nor an unload by MVS 3.8 tells. */
static void put_label_fields(uint8_t *copyr1, const XmiCopyr *library)
{
    g_autoptr(GDateTime) day = g_date_time_new_from_unix_utc(library->time);
    int year = day ? g_date_time_get_year(day) - FIRST_YEAR : -1;
    if (year >= 0 && year <= UINT8_MAX) {
        copyr1[REFERENCED_AT] = (uint8_t)year;
        xmi_put_number(copyr1 + REFERENCED_AT + 1, 2, (unsigned)g_date_time_get_day_of_year(day));
    }
    copyr1[SECONDARY_AT] = IN_TRACKS;
    xmi_put_number(copyr1 + SECONDARY_AT + 1, 3, library->end.track / SECONDARY_SHARE + 1);
}

void xmi_copyr1_append(GByteArray *record, const XmiCopyr *library)
{
    uint8_t copyr1[XMI_COPYR1_SIZE] = {0};
    xmi_put_number(copyr1 + XMI_COPYR1_MAGIC_AT, 3, XMI_COPYR1_MAGIC);
    xmi_put_number(copyr1 + XMI_COPYR1_DSORG_AT, 2, XMI_DSORG_PO);
    xmi_span_copy(xmi_span_slice(library->old_copyr1, 0, sizeof copyr1), copyr1);
    if (copyr1[0] & XMI_COPYR1_IS_PDSE)
        copyr1[0] = copyr1[SMS_FLAGS_AT] = 0;
    if (copyr1[SECONDARY_AT] == 0)
        put_label_fields(copyr1, library);
    xmi_put_number(copyr1 + XMI_COPYR1_BLKSIZE_AT, 2, library->dcb.blksize);
    xmi_put_number(copyr1 + XMI_COPYR1_LRECL_AT, 2, library->dcb.lrecl);
    copyr1[XMI_COPYR1_RECFM_AT] = library->dcb.recfm;
    xmi_put_number(copyr1 + XMI_COPYR1_UNLOAD_BLKSIZE_AT, 2, library->unload_blksize);
    xmi_span_copy(xmi_device_3390(), copyr1 + XMI_COPYR1_DEVICE_AT);
    xmi_put_number(copyr1 + HEADER_COUNT_AT, 2, 2);
    xmi_put_number(copyr1 + LAST_BLOCK_AT, XMI_TTR_SIZE, xmi_place_ttr(library->end));
    xmi_put_number(copyr1 + TRACK_BALANCE_AT, 2, XMI_3390_TRACK_SIZE - library->end.used);
    xmi_append(record, xmi_span(copyr1, sizeof copyr1));
}

void xmi_copyr2_append(GByteArray *record, const XmiCopyr *library)
{
    XmiBlock last = xmi_copyr_block(xmi_place_ttr(library->end), (XmiSpan){0});
    const uint32_t extent[] = {FIRST_CYLINDER, 0, last.cylinder, last.head, library->end.track + 1};
    size_t end = record->len + XMI_COPYR2_SIZE;
    xmi_append_number(record, 1, 1); /* the count of extents */
    xmi_append(record, xmi_span(extent_block, sizeof extent_block));
    xmi_append_number(record, 1, FILE_MASK);
    xmi_append_fill(record, XMI_EXTENT_START_AT - 1, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(extent); i++)
        xmi_append_number(record, 2, extent[i]);
    xmi_append_fill(record, end - record->len, 0);
}

XmiBlock xmi_copyr_block(uint32_t ttr, XmiSpan data)
{
    uint32_t track = ttr >> 8;
    return (XmiBlock){.cylinder = (uint16_t)(FIRST_CYLINDER + track / XMI_3390_HEADS),
                      .head = (uint16_t)(track % XMI_3390_HEADS),
                      .record = (uint8_t)ttr,
                      .data = data};
}
