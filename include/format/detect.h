/* The table of formats: those that xmifs reads, and those that it only knows by sight. */
#pragma once

#include "format/archive.h"

enum {
    XMI_HEAD_SIZE = 1024 /* how much of a file its format is told from */
};

struct XmiFormat {
    const char *name;   /* in --info */
    const char *title;  /* "a zip file", in messages */
    const char *suffix; /* with its dot, or NULL */
    XmiSpan signature;  /* its first bytes, if `matches` is NULL */
    bool (*matches)(XmiSpan head);

    /* Fills in the archive; NULL for a format that is not read. */
    bool (*read)(XmiArchive *archive, GError **error);
    /* Completes a folder's children, for formats with entries. */
    bool (*list)(XmiArchive *archive, XmiEntry *folder, GError **error);

    const char *advice; /* what to do with such a file, where it is not read */
    bool is_text;       /* on Linux it is a text file */
};

extern const XmiFormat xmi_format_netdata, xmi_format_unload, xmi_format_tape, xmi_format_zip,
    xmi_format_gzip, xmi_format_folder, xmi_format_translated;

/* NULL if the bytes are nothing that the table knows. */
const XmiFormat *xmi_format_detect(XmiSpan head);

/* The same for the start of a source; a failure to read it also gives NULL. */
const XmiFormat *xmi_format_sniff(XmiSource *source);

static inline bool xmi_format_is_archive(const XmiFormat *format)
{
    return format && format->read;
}

/* A folder on disk as an archive. Takes over `fd`. Nothing is read until it is listed. */
XmiArchive *xmi_folder_open(int fd, GError **error);

/* Leaves a folder on disk out of such an archive, wherever it lies. Call it before any listing. */
void xmi_folder_exclude(XmiArchive *archive, const char *path);
