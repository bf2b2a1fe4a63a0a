#include "format/detect.h"
#include "format/cms/blocks.h"

bool xmi_cms_matches(XmiSpan head)
{
    return xmi_cms_block_kind(head) != XMI_CMS_BLOCK_OTHER;
}
