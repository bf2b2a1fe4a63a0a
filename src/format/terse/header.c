#include "format/terse/header.h"

#include "format/lzw/dictionary.h"

enum {
    PACK = 2,
    SPACK = 5,
    PACK_LIBRARY = 7,
    SPACK_LIBRARY = 9,
    NATIVE_SIZE = 4,

    IS_UNDEFINED = 0x80,
    HAS_ASA = 0x40,
    HAS_MACHINE = 0x20,
    IS_SPANNED = 0x10,
    IS_BLOCKED = 0x08,
    IS_FROM_MVS = 0x04,

    CODES_TRIED = 16
};

/* SPACK can name no entry before it has made it. Zeros alone are an empty data set if MVS says so,
 * but otherwise too weak a sign, and so is PACK that ends at once. */
static bool has_first_codes(XmiSpan head, const XmiTerseHeader *header, bool is_from_mvs)
{
    for (size_t i = 0; i < CODES_TRIED && header->size + i * 3 / 2 + 2 <= head.size; i++) {
        uint64_t code = xmi_span_number(head, header->size + i * 3 / 2, 2) >> (i % 2 ? 0 : 4) &
                        (XMI_CODE_COUNT - 1);
        if (code == 0)
            return is_from_mvs || i > 0;
        if (header->method == XMI_LZW_TERSE_SPACK && code >= XMI_FIRST_TERSE_ENTRY + i)
            return false;
    }
    return true;
}

static XmiDcb dcb_of(bool is_variable, uint8_t flags, uint32_t length, uint32_t blksize)
{
    if (is_variable && (flags & IS_UNDEFINED))
        return (XmiDcb){XMI_RECFM_U, 0, MAX(length, blksize)};
    XmiDcb dcb = {is_variable ? XMI_RECFM_V : XMI_RECFM_F,
                  is_variable ? length + XMI_WORD_SIZE : length, blksize};
    if ((flags & IS_BLOCKED) || (!is_variable && blksize > length))
        dcb.recfm |= XMI_RECFM_BLOCKED;
    if (is_variable && ((flags & IS_SPANNED) || (blksize > 0 && dcb.lrecl > blksize)))
        dcb.recfm |= XMI_RECFM_SPANNED;
    if (flags & (HAS_ASA | HAS_MACHINE))
        dcb.recfm |= flags & HAS_ASA ? XMI_RECFM_ASA : XMI_RECFM_MACHINE;
    return dcb;
}

bool xmi_terse_header_parse(XmiSpan head, XmiTerseHeader *header)
{
    XmiCursor cursor = xmi_cursor(head, 0);
    uint8_t kind = xmi_cursor_u8(&cursor);
    if ((kind == 1 || kind == PACK_LIBRARY) && xmi_span_has(head, 1, XMI_LITERAL("\x89\x69\xA5"))) {
        *header = (XmiTerseHeader){NATIVE_SIZE, XMI_LZW_TERSE_SPACK, .is_native = true};
        return true;
    }
    if (kind != PACK && kind != SPACK && kind != PACK_LIBRARY && kind != SPACK_LIBRARY)
        return false;
    uint8_t is_variable = xmi_cursor_u8(&cursor);
    uint32_t short_length = xmi_cursor_u16(&cursor);
    uint8_t flags = xmi_cursor_u8(&cursor);
    uint8_t ratio = xmi_cursor_u8(&cursor);
    uint32_t blksize = xmi_cursor_u16(&cursor);
    uint32_t long_length = xmi_cursor_u32(&cursor);
    uint32_t length = MAX(short_length, long_length);
    *header = (XmiTerseHeader){.size = XMI_TERSE_HEADER_SIZE,
                               .method = kind == PACK || kind == PACK_LIBRARY ? XMI_LZW_TERSE_PACK
                                                                              : XMI_LZW_TERSE_SPACK,
                               .is_library = kind == PACK_LIBRARY || kind == SPACK_LIBRARY,
                               .dcb = dcb_of(is_variable, flags, length, blksize)};
    bool is_from_mvs = flags & IS_FROM_MVS;
    return !cursor.overrun && is_variable <= 1 && length > 0 && length <= XMI_MAX_RECORD &&
           (short_length == 0 || long_length == 0 || short_length == long_length) &&
           (is_from_mvs || (flags == 0 && ratio == 0 && blksize == 0 && !header->is_library)) &&
           has_first_codes(head, header, is_from_mvs);
}
