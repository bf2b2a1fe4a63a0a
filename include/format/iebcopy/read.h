/* The IEBCOPY unload: a PDS or PDSE as a sequence of records. */
#pragma once

#include "format/archive.h"
#include "format/iebcopy/copyr.h"
#include "format/iebcopy/disk_blocks.h"

/* Reads the unload that `records` yields, from its first record, `copyr1`, which has been taken, to
 * its end. Completes the data set's layout, makes its library, and notes damage in the archive.
 * *has_more is false if the damage left nothing more to read in the source. */
bool xmi_unload_read(XmiArchive *archive, XmiDataSet *data_set, XmiSpan copyr1,
                     XmiIterator *records, bool *has_more, GError **error);

/* The address by which the directory knows a block. */
uint32_t xmi_unload_ttr(const XmiLibrary *library, const XmiBlock *block);
