/* The IEBCOPY unload: a PDS or PDSE as a sequence of records. */
#pragma once

#include "format/archive.h"
#include "format/iebcopy/disk_blocks.h"
#include "format/plan.h"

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

bool xmi_unload_starts(XmiSpan record);

/* Reads the unload that `records` yields, from its first record, `copyr1`, which has been taken, to
 * its end. Completes the data set's layout, makes its library, and notes damage in the archive.
 * *has_more is false if the damage left nothing more to read in the source. */
bool xmi_unload_read(XmiArchive *archive, XmiDataSet *data_set, XmiSpan copyr1,
                     XmiIterator *records, bool *has_more, GError **error);

/* The address by which the directory knows a block. */
uint32_t xmi_unload_ttr(const XmiLibrary *library, const XmiBlock *block);

/* Writes the data records of a planned PDS, and sets its size. *directory_blocks is set too. */
bool xmi_unload_write(XmiPlannedDataSet *data_set, XmiSink *sink, size_t *directory_blocks,
                      GError **error);
