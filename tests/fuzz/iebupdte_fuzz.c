#include "fuzz/fuzz.h"

/* Cards of other lengths than 80 come from the input's last bytes. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    XmiDcb dcb = {XMI_RECFM_F, size % 80 < 60 ? 80 : (uint32_t)(size % 80 - 50), 0};
    fuzz_tree((XmiTreeOptions){.dcb = dcb, .iebupdte = true, .suffixes = size % 3 == 1}, data,
              size - size % dcb.lrecl);
    return 0;
}
