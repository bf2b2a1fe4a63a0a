/* Builds TERSE files, VMARC archives, CMS tape dumps and ISPF's packed data; see builder.h. */
#pragma once

#include "builder.h"

/* Streams of 12-bit codes: lzw.c */

typedef enum {
    PACK,
    SPACK,
    LZW,
    S2,
    ASIS /* VMARC's stored files, which have no codes */
} Method;

/* The records, with the marks and the end that the method's format puts among them. */
Bytes *lzw_codes(Method method, const Records *records, bool is_fixed);
/* Codes as they are given. */
Bytes *codes_of(const uint16_t *codes, size_t count);
#define CODES(...)                                                                                 \
    codes_of((uint16_t[]){__VA_ARGS__}, sizeof((uint16_t[]){__VA_ARGS__}) / sizeof(uint16_t))

/* The formats: packed.c. A CMS file is named NAME.TYPE, and dated 2024-02-29 13:30:55 on disk A1.
 * Its dcb is that of a data set, so a V file's has room for descriptor words. */

/* An alias in a library has no blocks of its own. */
Bytes *terse_of(Method method, const DataSet *data_set);
/* The same from the parts: a header for `dcb`, the codes, and a stamp. */
Bytes *terse_around(Method method, Dcb dcb, bool is_library, const Bytes *codes);
Records *terse_library_records(const DataSet *library);

Bytes *vmarc_with(Method method, DataSet *const *files, size_t count);
#define vmarc_of(method, ...) vmarc_with(method, COUNTED(__VA_ARGS__))

typedef enum {
    VMFPLC2,
    TAPE_DUMP,
    OLD_TAPE_DUMP /* of VM/370: blocks of 800 bytes, and stale bytes for the longer fields */
} Dumper;

/* A tape file, for tape_of(). */
DataSet *cms_dump_with(Dumper dumper, DataSet *const *files, size_t count);
#define cms_dump_of(dumper, ...) cms_dump_with(dumper, COUNTED(__VA_ARGS__))

/* The records that ISPF saves for these with PACK ON. */
Records *ispf_packed(Dcb dcb, const Records *records);
