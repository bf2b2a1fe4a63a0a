/* A dump needs the blocks of a tape. This target differs from that of tapes in its seeds. */
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_format(&xmi_format_tape, data, size);
}
