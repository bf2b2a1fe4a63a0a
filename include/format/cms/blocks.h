/* The blocks that TAPE DUMP and VMFPLC2 write. Each starts with X'02' and four letters. */
#pragma once

#include "format/ebcdic.h"

enum {
    XMI_CMS_PREFIX_SIZE = 5
};

typedef enum {
    XMI_CMS_BLOCK_OTHER,
    XMI_CMS_BLOCK_PLC_HEADER, /* describes the data after it */
    XMI_CMS_BLOCK_PLC_DATA,
    XMI_CMS_BLOCK_DUMP_DATA,
    XMI_CMS_BLOCK_DUMP_TRAILER /* describes the data before it */
} XmiCmsBlockKind;

static inline XmiCmsBlockKind xmi_cms_block_kind(XmiSpan block)
{
    if (xmi_span_number(block, 0, 1) != 0x02)
        return XMI_CMS_BLOCK_OTHER;
    if (xmi_ebcdic_has(block, 1, "CMS ") || xmi_ebcdic_has(block, 1, "CMSF") ||
        xmi_ebcdic_has(block, 1, "CMSV"))
        return XMI_CMS_BLOCK_DUMP_DATA;
    if (xmi_ebcdic_has(block, 1, "CMSN"))
        return XMI_CMS_BLOCK_DUMP_TRAILER;
    if (xmi_ebcdic_has(block, 1, "PLCD"))
        return XMI_CMS_BLOCK_PLC_DATA;
    return xmi_ebcdic_has(block, 1, "PLCH") ? XMI_CMS_BLOCK_PLC_HEADER : XMI_CMS_BLOCK_OTHER;
}
