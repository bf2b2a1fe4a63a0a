#include "format/detect.h"
#include "format/terse/header.h"

bool xmi_terse_matches(XmiSpan head)
{
    XmiTerseHeader header;
    return xmi_terse_header_parse(head, &header);
}
