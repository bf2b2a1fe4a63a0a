/* Bare packed data is sent as a data set first, so that no change to it breaks the envelope. */
#include "fuzz/fuzz.h"
#include "support/builder/builder.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const XmiFormat *format = xmi_format_detect(xmi_span(data, MIN(size, XMI_HEAD_SIZE)));
    const Bytes *archive = bytes_of(data, size);
    if (format && format->is_ispf_packed)
        archive = xmi_of(new_sequential("TEST.SEQ", VB255, records_of_bytes(VB255, archive)));
    int result = fuzz_format(&xmi_format_netdata, archive->data, archive->len);
    release_built();
    return result;
}
