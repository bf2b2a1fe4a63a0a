/* The data blocks of one file in a CMS dump, joined without their prefixes. */
#pragma once

#include "format/records/body.h"

typedef struct {
    XmiMark start; /* of the first block among the holder's items */
    uint64_t count;
    uint64_t reach; /* as in XmiCheckpoint */
} XmiCmsBlocks;

/* A decoded source; see io/decoded.h. `holder` is the layout of the tape file, and is borrowed. */
XmiSource *xmi_cms_data_source(const XmiLayout *holder, XmiCmsBlocks blocks);
