#include "fuzz/fuzz.h"
#include "support/builder/containers.h"

/* Half of the inputs get sound checksums, or no changed header would be read. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree uint8_t *copy = g_memdup2(data, size);
    for (size_t at = 0; size % 2 == 0 && at + 512 <= size; at += 512)
        if (memcmp(copy + at + 257, "ustar", 5) == 0)
            set_tar_checksum(copy + at);
    return fuzz_format(&xmi_format_tar, copy, size);
}
