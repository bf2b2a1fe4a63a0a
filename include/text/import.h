/* A file's bytes back into records: the reverse of each view. */
#pragma once

#include "text/view.h"

typedef enum {
    XMI_REMARK_NOTE,   /* the user should know */
    XMI_REMARK_PROBLEM /* the records are not what the file says */
} XmiRemark;

typedef struct XmiImport XmiImport;
struct XmiImport {
    XmiForm form; /* not XMI_VIEW_AUTO */
    XmiDcb dcb;
    const char *encoding;    /* as in text/line_reader.h */
    const XmiBody *original; /* what the file was made from, or NULL */
    XmiRunSink *sink;        /* or NULL */
    /* May be NULL. `line` counts from 1, and is 0 for the whole file. */
    void (*remark)(const XmiImport *import, XmiRemark kind, uint64_t line, const char *what);
    void *context;

    uint64_t records, changed_records; /* results */
};

/* Settles the view by the file's first bytes. What is not known to be binary is text unless it is
 * evidently not. What was binary becomes text if the user has put text in the place of something
 * else; ASCII text in a member is binary to the mainframe, and stays so. */
bool xmi_import_choose_view(XmiImport *import, XmiSource *file, GError **error);

/* Fails only if something cannot be read. It goes on after a problem, so that all are reported. */
bool xmi_import(XmiImport *import, XmiSource *file, GError **error);

/* For the two halves of the import. */
bool xmi_import_text(XmiImport *import, XmiSource *file, GError **error);
void xmi_import_put(XmiImport *import, XmiRun run);
void xmi_import_remark(const XmiImport *import, XmiRemark kind, uint64_t line, const char *format,
                       ...) G_GNUC_PRINTF(4, 5);
