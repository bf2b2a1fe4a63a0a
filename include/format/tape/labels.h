/* Standard tape labels: IBM's, in EBCDIC, and ANSI's, in ASCII. */
#pragma once

#include "format/archive.h"

/* NULL if the block is no label. */
XmiHeader *xmi_label_parse(XmiSpan block);

/* The first label with this title, or NULL. */
const XmiHeader *xmi_labels_find(const GPtrArray *labels, const char *title);

/* Takes the name, time and record format from the data set's header labels. */
void xmi_labels_apply(XmiDataSet *data_set);

/* An initialised but unused tape has a HDR1 of zeros. */
bool xmi_label_is_dummy(const XmiHeader *hdr1);
/* Whether two of HDR1, EOF1 and EOV1 are of one data set. */
bool xmi_labels_agree(const XmiHeader *one, const XmiHeader *other);
/* Whether the block count in EOF1 or EOV1 allows for this many. */
bool xmi_label_counts(const XmiHeader *trailer, uint64_t blocks, uint64_t *stated);
