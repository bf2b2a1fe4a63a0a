/* Turns the 12-bit codes of TERSE and VMARC into bytes, a buffer at a time. */
#pragma once

#include "io/cursor.h"

typedef enum {
    XMI_LZW_TERSE_PACK,
    XMI_LZW_TERSE_SPACK,
    XMI_LZW_VMARC_LZW,
    XMI_LZW_VMARC_S2
} XmiLzwMethod;

typedef struct XmiLzwDecoder XmiLzwDecoder;

typedef struct {
    uint64_t offset; /* of the next code, or of the one that has ended the data */
    bool has_ended;
    const char *fault; /* what is wrong with that code, or NULL */
} XmiLzwStatus;

/* For the codes from `start` on; or, if `state` is not empty, from where that was saved.
 * With `has_marks` the bytes are records of XMI_FRAMED_MARKED. */
XmiLzwDecoder *xmi_lzw_decoder_new(XmiLzwMethod method, bool has_marks, uint64_t start,
                                   XmiSpan state);
void xmi_lzw_decoder_free(XmiLzwDecoder *decoder);

/* Decodes from `input`, which starts at the status's offset, until it has `most` bytes or more.
 * They are valid until the next call. None means an end, a fault, or too little input. */
XmiSpan xmi_lzw_decode(XmiLzwDecoder *decoder, XmiSpan input, uint64_t most);

XmiLzwStatus xmi_lzw_decoder_status(const XmiLzwDecoder *decoder);
GBytes *xmi_lzw_decoder_save(const XmiLzwDecoder *decoder);
