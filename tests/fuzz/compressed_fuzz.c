#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    XmiSpan bytes = xmi_span(data, size);
    if (xmi_compress_matches(bytes) || xmi_bzip2_matches(bytes) || xmi_xz_matches(bytes) ||
        xmi_zstd_matches(bytes))
        fuzz_tree((XmiTreeOptions){.salvage = true}, data, size);
    return 0;
}
