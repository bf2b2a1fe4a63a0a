/* A CMS file as a data set, for the formats that hold them. */
#pragma once

#include "format/archive.h"
#include "format/pds/ispf_stats.h"

enum {
    XMI_CMS_NAME_SIZE = 8, /* of its name, and of its type */
    XMI_CMS_MODE_SIZE = 2,
    XMI_CMS_DATE_SIZE = 6
};

typedef struct {
    XmiSpan name, type, mode; /* EBCDIC, padded with blanks */
    uint8_t recfm;            /* F or V, in EBCDIC */
    uint32_t lrecl;           /* of a V file: its longest record */
    uint64_t date;            /* YYMMDDhhmmss, as six bytes of decimal digits */
    bool is_after_1999;
} XmiCmsFile;

/* Whether records can be read in the file's format. */
bool xmi_cms_file_check(const XmiCmsFile *file, GError **error);

/* Adds the file, as yet without its records, and takes over `header`. */
XmiDataSet *xmi_cms_file_add(XmiArchive *archive, const XmiCmsFile *file, XmiHeader *header,
                             GError **error);

/* Makes the data set's records come from `decoded`, which the archive takes over. */
void xmi_cms_file_set_source(XmiArchive *archive, XmiDataSet *data_set, XmiSource *decoded);
