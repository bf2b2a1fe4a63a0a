/* The two records that start an unload, which describe the library and its disk. */
#pragma once

#include "format/iebcopy/disk_blocks.h"
#include "format/iebcopy/tracks.h"
#include "format/records/dcb.h"

/* The first record, COPYR1. */
enum {
    XMI_COPYR1_SIZE = 56,
    XMI_COPYR1_MIN_SIZE = 52,
    XMI_COPYR1_MAGIC_AT = 1,
    XMI_COPYR1_MAGIC = 0xCA6D0F,
    XMI_COPYR1_DSORG_AT = 4,
    XMI_COPYR1_BLKSIZE_AT = 6,
    XMI_COPYR1_LRECL_AT = 8,
    XMI_COPYR1_RECFM_AT = 10,
    XMI_COPYR1_UNLOAD_BLKSIZE_AT = 14,
    XMI_COPYR1_DEVICE_AT = 16,
    XMI_COPYR1_HEADS_AT = 26,
    XMI_COPYR1_IS_PDSE = 0x01
};

/* The second, COPYR2. */
enum {
    XMI_COPYR2_SIZE = 276,
    XMI_COPYR2_EXTENTS_AT = 16,
    XMI_EXTENT_SIZE = 16,
    XMI_EXTENT_START_AT = 6,
    XMI_MAX_EXTENTS = 16
};

static inline bool xmi_unload_starts(XmiSpan record)
{
    return record.size >= XMI_COPYR1_MIN_SIZE &&
           xmi_span_number(record, XMI_COPYR1_MAGIC_AT, 3) == XMI_COPYR1_MAGIC;
}

/* The block size of an unload in which every record has a block to itself, as far as the limit on
 * block sizes allows. Its LRECL is XMI_WORD_SIZE less. */
uint32_t xmi_unload_blksize(size_t longest_block);

/* A PDS that is being written, as if it lay in one extent of a 3390. */
typedef struct {
    XmiDcb dcb;
    uint32_t unload_blksize;
    XmiPlace end;
    int64_t time;
    XmiSpan old_copyr1; /* whose other fields it keeps; may be empty */
} XmiCopyr;

void xmi_copyr1_append(GByteArray *record, const XmiCopyr *library);
void xmi_copyr2_append(GByteArray *record, const XmiCopyr *library);

/* A block at an address in that extent. */
XmiBlock xmi_copyr_block(uint32_t ttr, XmiSpan data);
