#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    XmiDcb dcb = {.recfm = size % 80 == 0 || size % 9 == 0 ? XMI_RECFM_F : XMI_RECFM_V};
    fuzz_tree((XmiTreeOptions){.dcb = dcb, .salvage = true}, data, size);
    return 0;
}
