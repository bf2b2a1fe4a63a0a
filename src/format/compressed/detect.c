#include "format/detect.h"

enum {
    MIN_CODE_BITS = 9,
    MAX_CODE_BITS = 16,
    BLOCK_MODE = 0x80
};

bool xmi_compress_matches(XmiSpan head)
{
    uint64_t bits = xmi_span_number(head, 2, 1) & ~(uint64_t)BLOCK_MODE;
    return xmi_span_has(head, 0, XMI_LITERAL("\x1F\x9D")) && bits >= MIN_CODE_BITS &&
           bits <= MAX_CODE_BITS;
}

/* After the block size comes a block, or the end of an empty stream. */
bool xmi_bzip2_matches(XmiSpan head)
{
    return xmi_span_has(head, 0, XMI_LITERAL("BZh")) &&
           (xmi_span_has(head, 4, XMI_LITERAL("1AY&SY")) ||
            xmi_span_has(head, 4, XMI_LITERAL("\x17\x72\x45\x38\x50\x90")));
}

bool xmi_xz_matches(XmiSpan head)
{
    return xmi_span_has(head, 0, XMI_LITERAL("\xFD\x37zXZ\0"));
}

/* pzstd starts with a skippable frame of four bytes. */
bool xmi_zstd_matches(XmiSpan head)
{
    XmiSpan skippable = XMI_LITERAL("\x50\x2A\x4D\x18\x04\0\0\0");
    return xmi_span_has(head, xmi_span_has(head, 0, skippable) ? skippable.size + 4 : 0,
                        XMI_LITERAL("\x28\xB5\x2F\xFD"));
}
