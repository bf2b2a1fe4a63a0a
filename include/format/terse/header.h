/* The header of a TERSE file, which has all that it says of its one data set. */
#pragma once

#include "format/lzw/stream.h"
#include "format/records/dcb.h"

enum {
    XMI_TERSE_HEADER_SIZE = 12
};

typedef struct {
    size_t size;
    XmiLzwMethod method;
    bool is_library;
    bool is_native; /* of the PC program, for a file without records */
    XmiDcb dcb;     /* of a sequential data set */
} XmiTerseHeader;

/* There is no signature, so this is false unless all the fields and the first codes make sense. */
bool xmi_terse_header_parse(XmiSpan head, XmiTerseHeader *header);
